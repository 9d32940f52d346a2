/* Loads and saves the key's backups. */
#include "paired.h"
#include "../common/storage.h"

bool
prs_paired_load(struct prs_paired_backup *backup, struct prs_call *c, uint8_t slot)
{
	const struct prs_storage_name name = prs_name_numbered(STORED_BACKUP, 0, slot);
	struct prs_reader value;

	memset(backup, 0, sizeof(*backup));
	backup->slot = slot;
	if (!prs_load(&value, c, &name))
		return false;
	prs_read_device_id(backup->id, &value);
	prs_read_fixed(backup->identity, &value, PRS_POINT_LEN);
	prs_read_fixed(backup->pair_secret, &value, PRS_SECRET_LEN);
	prs_read_fixed(backup->offer_secret, &value, PRS_SECRET_LEN);
	backup->serial = prs_read_u32(&value);
	backup->stored = prs_read_u32(&value);
	if (prs_load_has_more(&value)) {
		backup->note = prs_read_u32(&value);
		backup->retired = prs_read_bool(&value);
	}
	return prs_load_end(c, &value);
}

bool
prs_slot_is_taken(struct prs_call *c, uint8_t slot)
{
	struct prs_paired_backup backup;
	const bool taken = prs_paired_load(&backup, c, slot);

	WIPE(backup);
	return taken;
}

bool
prs_paired_find(
    struct prs_paired_backup *backup, struct prs_call *c, const uint8_t id[PRS_DEVICE_ID_LEN])
{
	for (uint8_t slot = 0; prs_paired_load(backup, c, slot); slot++)
		if (prs_same_id(backup->id, id))
			return true;
	return false;
}

void
prs_paired_need(
    struct prs_paired_backup *backup, struct prs_call *c, const uint8_t id[PRS_DEVICE_ID_LEN])
{
	prs_require(c, prs_paired_find(backup, c, id) && !backup->retired, PRS_ERR_NOT_PAIRED);
}

bool
prs_paired_in_use(struct prs_paired_backup *backup, struct prs_call *c, uint8_t index)
{
	for (uint8_t slot = 0; prs_paired_load(backup, c, slot); slot++)
		if (!backup->retired && index-- == 0)
			return true;
	return false;
}

/* A known backup keeps its last serial, so that none of its offers can be taken twice. */
void
prs_paired_prepare(struct prs_paired_backup *backup, struct prs_call *c,
    const struct prs_device *device, const struct prs_note *description)
{
	const bool full = prs_paired_in_use(backup, c, PRS_MAX_BACKUPS - 1);
	uint8_t id[PRS_DEVICE_ID_LEN];
	bool in_use;

	prs_device_id(id, c, &description->card);
	in_use = prs_paired_find(backup, c, id) && !backup->retired;
	prs_require(c, backup->slot < PRS_MAX_SLOTS && (in_use || description->retired || !full),
	    PRS_ERR_LIMIT);
	if (!in_use)
		backup->stored = 0;
	backup->retired = description->retired;
	memcpy(backup->id, id, PRS_DEVICE_ID_LEN);
	memcpy(backup->identity, description->card.identity, PRS_POINT_LEN);
	memcpy(backup->offer_secret, description->descriptor.offer_secret, PRS_SECRET_LEN);
	prs_pair_secret(backup->pair_secret, c, device, &description->card, true);
}

void
prs_paired_save(struct prs_call *c, const struct prs_paired_backup *backup)
{
	const struct prs_storage_name name = prs_name_numbered(STORED_BACKUP, 0, backup->slot);
	struct prs_writer value = prs_value_begin(c);

	prs_write_device_id(&value, backup->id);
	prs_write_fixed(&value, backup->identity, PRS_POINT_LEN);
	prs_write_fixed(&value, backup->pair_secret, PRS_SECRET_LEN);
	prs_write_fixed(&value, backup->offer_secret, PRS_SECRET_LEN);
	prs_write_u32(&value, backup->serial);
	prs_write_u32(&value, backup->stored);
	prs_write_u32(&value, backup->note);
	prs_write_bool(&value, backup->retired);
	prs_save(c, &name, &value);
}

/* Each slot that is taken has a description. A missing one fails the reader, and so is corrupt. */
void
prs_description_load(struct prs_note *description, struct prs_call *c, uint8_t slot)
{
	const struct prs_storage_name name = prs_name_numbered(STORED_DESCRIPTION, 0, slot);
	struct prs_reader value;

	prs_load(&value, c, &name);
	prs_read_card(&description->card, &value);
	prs_read_backup_descriptor(&description->descriptor, &value);
	prs_load_end(c, &value);
}

void
prs_description_save(struct prs_call *c, uint8_t slot, const struct prs_note *description)
{
	const struct prs_storage_name name = prs_name_numbered(STORED_DESCRIPTION, 0, slot);
	struct prs_writer value = prs_value_begin(c);

	prs_write_card(&value, &description->card);
	prs_write_backup_descriptor(&value, &description->descriptor);
	prs_save(c, &name, &value);
}
