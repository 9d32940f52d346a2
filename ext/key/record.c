/* Writes the parts of a record, and seals them for a backup. */
#include "record.h"
#include "../common/seal.h"
#include "../common/signed.h"
#include "credential.h"
#include "part.h"

#define ARRAY_HEAD_ROOM 2 /* for an array of at most PRS_MAX_PARTS parts */

/* A credential that a transfer took still has its details stored, but its record is a deletion. */
static struct prs_bytes
load_part(struct prs_call *c, const struct prs_entry *entry, uint8_t index)
{
	return prs_is_deletion(entry->traits) ? PRS_NO_DETAILS :
						prs_part_load(c, entry->number, index);
}

static void
write_signed_core(struct prs_writer *w, struct prs_call *c, const struct prs_device *device,
    const struct prs_entry *entry, const struct prs_offer *offer)
{
	struct prs_core core = {
		.number = entry->number,
		.id = prs_entry_id(entry),
		.traits = entry->traits,
		.protect = entry->protect,
		.hops = entry->hops,
		.offer = *offer,
	};
	uint8_t delegation_hash[PRS_HASH_LEN];
	const size_t mark = w->len;

	memcpy(core.rp_hash, entry->rp_hash, PRS_HASH_LEN);
	memcpy(core.point, entry->point, PRS_POINT_LEN);
	for (uint8_t index = PART_ABOUT; index < PART_COUNT(entry->hops); index++)
		prs_rest_add(core.rest, c, load_part(c, entry, index));
	if (offer->serial != 0) {
		prs_hash_delegation(delegation_hash, c, core.rp_hash, core.id, offer->point);
		prs_credential_sign(core.delegation, c, device, entry, delegation_hash);
	}
	prs_write_core(w, &core);
	prs_sign_item(w, mark, c, device, SIGNED_RECORD);
}

void
prs_write_part(struct prs_writer *w, struct prs_call *c, const struct prs_device *device,
    const struct prs_entry *entry, const struct prs_offer *offer, uint8_t index)
{
	if (index == PART_CORE)
		write_signed_core(w, c, device, entry, offer);
	else
		prs_write_raw(w, load_part(c, entry, index));
}

/* The tag is the same each time, so the service can tell a repeat from a new record. */
static void
write_tag(struct prs_writer *w, struct prs_call *c, const uint8_t pair_secret[PRS_SECRET_LEN],
    const struct prs_entry *entry)
{
	uint8_t buffer[sizeof(entry->number) + PRS_MAX_KEY_ID], tag[PRS_SECRET_LEN];
	struct prs_writer context = PRS_WRITER(buffer);

	prs_write_be(&context, entry->number, sizeof(entry->number));
	prs_write_raw(&context, prs_entry_id(entry));
	prs_derive(tag, c, pair_secret, LABEL("tag"), prs_written(&context));
	prs_write_fixed(w, tag, PRS_TAG_LEN);
}

void
prs_write_record(struct prs_writer *w, struct prs_call *c, const struct prs_device *device,
    const struct prs_paired_backup *backup, const struct prs_entry *entry,
    const struct prs_offer *offer, uint8_t first)
{
	const struct prs_seal seal = { .kind = SEALED_PART, .secret = backup->pair_secret };
	size_t start, written = 0;

	prs_write_array(w, 4);
	write_tag(w, c, backup->pair_secret, entry);
	prs_write_u32(w, offer->serial);
	prs_write_u32(w, PART_COUNT(entry->hops));
	if (w->failed)
		return;
	start = w->len;
	for (uint8_t index = first; index < PART_COUNT(entry->hops) && prs_ok(c); index++) {
		const size_t mark = w->len;

		prs_write_part(w, c, device, entry, offer, index);
		prs_seal(w, mark, c, &seal);
		prs_wrap_bytes(w, mark);
		if (!prs_keep_if_fits(w, mark, ARRAY_HEAD_ROOM))
			break;
		written++;
	}
	prs_wrap_array(w, start, written);
}
