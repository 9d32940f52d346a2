/* Reads hops by the operations HOP and LINEAGE, and encodes them as a chain. */
#include <string.h>

#include "platform/lib/device/errors.h"
#include "platform/lib/device/hops.h"
#include "platform/lib/device/operation.h"

/* Reads the newest hops of the note about a backup or, if backup is NULL, of the numbered entry. */
static enum prs_platform_result
read_hops(
    struct pf_hops *hops, struct prs_dev *key, const uint8_t *backup, uint32_t number, size_t most)
{
	struct prs_writer kept = PRS_WRITER(hops->buffer);
	enum prs_platform_result r;
	struct prs_reader result;

	for (hops->count = 0; hops->count < most; hops->count++) {
		struct prs_writer *args =
		    pf_op(key, backup != NULL ? PRS_OP_LINEAGE : PRS_OP_HOP, 2);
		size_t mark = kept.len;

		if (backup != NULL)
			prs_write_bytes(args, PRS_BYTES(backup, PRS_DEVICE_ID_LEN));
		else
			prs_write_uint(args, number);
		prs_write_uint(args, hops->count);
		if ((r = pf_op_tuple(&result, key, 1)) != PF_OK)
			return key->status == PRS_ERR_NOT_FOUND ||
				key->status == PRS_ERR_UNSUPPORTED ?
			    PF_OK :
			    r;
		prs_write_raw(&kept, prs_read_bytes(&result, PRS_MAX_PART));
		memmove(&hops->hop[1], &hops->hop[0], hops->count * sizeof(hops->hop[0]));
		prs_read_require(
		    &result, prs_hop_parse(&hops->hop[0], prs_written_since(&kept, mark)));
		if ((r = pf_dev_parsed(key, &result)) != PF_OK)
			return r;
	}
	return PF_OK;
}

enum prs_platform_result
pf_hops_read(struct pf_hops *hops, struct prs_dev *key, uint32_t number)
{
	return read_hops(hops, key, NULL, number, PRS_MAX_HOPS);
}

void
pf_write_chain(struct prs_writer *w, const struct prs_hop *hops, size_t count)
{
	prs_write_chain_head(w, hops[0].from_id, count);
	for (size_t i = 0; i < count; i++)
		prs_write_raw(w, hops[i].step);
}

enum prs_platform_result
pf_lineage_write(struct prs_writer *w, struct prs_dev *key, const uint8_t backup[PRS_DEVICE_ID_LEN])
{
	struct pf_hops hops;
	enum prs_platform_result r = read_hops(&hops, key, backup, 0, PRS_MAX_STEPS);

	if (r == PF_OK && hops.count > 0)
		pf_write_chain(w, hops.hop, hops.count);
	return r;
}
