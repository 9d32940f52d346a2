/* Reads and sets a home, by the operations HOME and SET_HOME. */
#include "platform/lib/device/home.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/operation.h"
#include "util/text.h"

void
pf_read_name(char out[PF_NAME_SIZE], struct prs_reader *r)
{
	prs_text_escape(out, PF_NAME_SIZE, prs_read_text(r, PRS_MAX_NAME));
}

void
pf_read_home(struct pf_home *home, struct prs_reader *r)
{
	pf_read_name(home->name, r);
	prs_text_escape(home->service, sizeof(home->service), prs_read_bytes(r, PRS_MAX_SERVICE));
	prs_read_fixed(home->account, r, PRS_DEVICE_ID_LEN);
}

enum prs_platform_result
pf_home_read(struct pf_home *home, uint32_t *serial, struct prs_dev *backup)
{
	enum prs_platform_result r;
	struct prs_reader result;
	uint32_t last;

	pf_op(backup, PRS_OP_HOME, 0);
	if ((r = pf_op_tuple(&result, backup, 4)) != PF_OK)
		return r;
	pf_read_home(home, &result);
	last = prs_read_u32(&result);
	if (serial != NULL)
		*serial = last;
	return pf_dev_parsed(backup, &result);
}

enum prs_platform_result
pf_home_set(struct prs_dev *backup, const char *name, const char *service,
    const uint8_t account[PRS_DEVICE_ID_LEN])
{
	struct prs_writer *args = pf_op(backup, PRS_OP_SET_HOME, 3);

	prs_write_string(args, name);
	prs_write_bytes(args, prs_string(service));
	prs_write_bytes(args, PRS_BYTES(account, PRS_DEVICE_ID_LEN));
	return pf_op_run(backup);
}
