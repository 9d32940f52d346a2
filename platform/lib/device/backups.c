/* Reads a key's backups, by the operations BACKUP and SLOT. */
#include "platform/lib/device/backups.h"
#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/home.h"
#include "platform/lib/device/operation.h"
#include "util/text.h"

static enum prs_platform_result
read_backup(struct pf_paired_backup *paired, struct prs_dev *key, enum prs_op op, size_t index)
{
	enum prs_platform_result r;
	struct prs_reader result;

	prs_write_uint(pf_op(key, op, 1), index);
	if ((r = pf_op_tuple(&result, key, op == PRS_OP_SLOT ? 9 : 7)) != PF_OK)
		return r;
	prs_read_fixed(paired->id, &result, PRS_DEVICE_ID_LEN);
	pf_read_home(&paired->home, &result);
	pf_read_name(paired->key_name, &result);
	paired->serial = prs_read_u32(&result);
	paired->stored = prs_read_u32(&result);
	paired->retired = op == PRS_OP_SLOT && prs_read_bool(&result);
	prs_text_escape(paired->custodian, sizeof(paired->custodian),
	    op == PRS_OP_SLOT ? prs_read_bytes(&result, PRS_MAX_SERVICE) : PRS_NOTHING);
	return pf_dev_parsed(key, &result);
}

/* A key of the first release lacks SLOT. It retires no backup, so BACKUP gives the same list. */
enum prs_platform_result
pf_slot_read(struct pf_paired_backup *paired, struct prs_dev *key, uint8_t slot)
{
	enum prs_platform_result r;

	if (slot == PRS_MAX_SLOTS)
		return pf_dev_fail(key, PRS_ERR_NOT_FOUND);
	r = read_backup(paired, key, PRS_OP_SLOT, slot);
	return key->status == PRS_ERR_UNSUPPORTED ? read_backup(paired, key, PRS_OP_BACKUP, slot) :
						    r;
}

enum prs_platform_result
pf_backups_read(struct pf_backups *backups, struct prs_dev *key)
{
	enum prs_platform_result r;

	for (backups->count = 0; backups->count < PRS_MAX_BACKUPS; backups->count++)
		if ((r = read_backup(&backups->backup[backups->count], key, PRS_OP_BACKUP,
			 backups->count)) != PF_OK)
			return key->status == PRS_ERR_NOT_FOUND ? PF_OK : r;
	return PF_OK;
}

enum prs_platform_result
pf_backups_need(struct pf_backups *backups, struct prs_dev *key)
{
	enum prs_platform_result r = pf_backups_read(backups, key);

	if (r == PF_OK && backups->count == 0)
		return PF_FAIL(key->platform, PRS_PLATFORM_ERR_NOT_PAIRED,
		    "This key has no backup, so nothing on it can be recovered. %s",
		    PF_ADVICE(key->platform, ADVICE_PLUG_IN_BACKUP));
	return r;
}

const struct pf_paired_backup *
pf_backups_find(const struct pf_backups *backups, const uint8_t id[PRS_DEVICE_ID_LEN])
{
	for (size_t i = 0; i < backups->count; i++)
		if (prs_same_id(backups->backup[i].id, id))
			return &backups->backup[i];
	return NULL;
}
