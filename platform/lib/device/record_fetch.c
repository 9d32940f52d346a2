/* Gets one sealed record out of a key, in as many replies as it takes. */
#include "platform/lib/device/record_fetch.h"
#include "platform/lib/base/message.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/operation.h"
#include "prs/record.h"

static enum prs_platform_result
ask(struct prs_reader *result, struct prs_dev *key, const uint8_t backup[PRS_DEVICE_ID_LEN],
    uint32_t number, size_t first, struct prs_bytes offer)
{
	struct prs_writer *args = pf_op(key, PRS_OP_RECORD, 4);

	prs_write_bytes(args, PRS_BYTES(backup, PRS_DEVICE_ID_LEN));
	prs_write_uint(args, number);
	prs_write_uint(args, first);
	prs_write_bytes(args, offer);
	return pf_op_call(result, key);
}

/* A record's form changes if its credential is settled or deleted between two replies. */
struct form {
	uint8_t tag[PRS_TAG_LEN];
	uint32_t serial;
	size_t parts;
};

static struct form
read_form(struct prs_reader *result)
{
	struct form form;

	prs_read_tuple(result, 4);
	prs_read_fixed(form.tag, result, sizeof(form.tag));
	form.serial = prs_read_u32(result);
	form.parts = prs_read_u8(result, PRS_MAX_PARTS);
	return form;
}

enum prs_platform_result
pf_record_complete(struct prs_writer *w, struct prs_dev *key,
    const uint8_t backup[PRS_DEVICE_ID_LEN], uint32_t number, struct prs_reader result)
{
	const struct form form = read_form(&result);
	enum prs_platform_result r;
	size_t done = 0;

	prs_write_array(w, 4);
	prs_write_uint(w, number);
	prs_write_bytes(w, PRS_ARRAY(form.tag));
	prs_write_uint(w, form.serial);
	prs_write_array(w, form.parts);
	for (bool first = true;; first = false) {
		size_t count = prs_read_array(&result, form.parts - done);
		struct form now;

		prs_read_require(&result, first || count > 0);
		for (size_t i = 0; i < count; i++)
			prs_write_bytes(w, prs_read_bytes(&result, PRS_MAX_SEALED));
		if ((r = pf_dev_parsed(key, &result)) != PF_OK || (done += count) == form.parts ||
		    (r = ask(&result, key, backup, number, done, PRS_NOTHING)) != PF_OK)
			return r;
		now = read_form(&result);
		if (!result.failed && (now.parts != form.parts || now.serial != form.serial))
			return PF_FAIL(key->platform, PRS_PLATFORM_ERR_DEVICE,
			    "A credential changed while its record was being read. Nothing is "
			    "lost: run the command again.");
	}
}

enum prs_platform_result
pf_record_fetch(struct prs_writer *w, struct prs_dev *key, const uint8_t backup[PRS_DEVICE_ID_LEN],
    uint32_t number, struct prs_bytes offer)
{
	struct prs_reader result;
	enum prs_platform_result r = ask(&result, key, backup, number, 0, offer);

	return r == PF_OK ? pf_record_complete(w, key, backup, number, result) : r;
}

enum prs_platform_result
pf_record_stored(struct prs_dev *key, const uint8_t backup[PRS_DEVICE_ID_LEN], uint32_t below)
{
	struct prs_writer *args = pf_op(key, PRS_OP_STORED, 2);

	prs_write_bytes(args, PRS_BYTES(backup, PRS_DEVICE_ID_LEN));
	prs_write_uint(args, below);
	return pf_op_run(key);
}
