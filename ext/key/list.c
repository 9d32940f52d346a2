/* BACKUP, SLOT, LINEAGE and SITES tell what the key holds. They store and sign nothing. */
#include "operations.h"
#include "paired.h"
#include "part.h"

#define BACKUP_FIELDS	7
#define SLOT_FIELDS	9
#define ARRAY_HEAD_ROOM 3 /* for the array of sites */

/* Writes the items that BACKUP and SLOT share: all about a backup that is not secret. */
static void
write_backup(struct prs_writer *w, const struct prs_paired_backup *backup,
    const struct prs_descriptor *descriptor)
{
	prs_write_device_id(w, backup->id);
	prs_write_text(w, descriptor->backup_name);
	prs_write_bytes(w, descriptor->service);
	prs_write_device_id(w, descriptor->account);
	prs_write_text(w, descriptor->key_name);
	prs_write_u32(w, backup->serial);
	prs_write_u32(w, backup->stored);
}

/* BACKUP: describes one of the backups in use. */
void
prs_op_backup(struct prs_call *c, const struct prs_backup_args *args)
{
	struct prs_paired_backup backup;
	struct prs_note description;

	prs_require(c, prs_paired_in_use(&backup, c, args->index), PRS_ERR_NOT_FOUND);
	prs_description_load(&description, c, backup.slot);
	prs_write_array(&c->reply, BACKUP_FIELDS);
	write_backup(&c->reply, &backup, &description.descriptor);
	WIPE(backup);
	WIPE(description);
}

/* SLOT: describes any backup, and also says whether it is retired, and its custodian. */
void
prs_op_slot(struct prs_call *c, const struct prs_slot_args *args)
{
	struct prs_paired_backup backup;
	struct prs_note description;

	prs_require(c, prs_paired_load(&backup, c, args->slot), PRS_ERR_NOT_FOUND);
	prs_description_load(&description, c, backup.slot);
	prs_write_array(&c->reply, SLOT_FIELDS);
	write_backup(&c->reply, &backup, &description.descriptor);
	prs_write_bool(&c->reply, backup.retired);
	prs_write_bytes(&c->reply, description.descriptor.custodian);
	WIPE(backup);
	WIPE(description);
}

/*
 * LINEAGE: gives one hop from the note about a backup. By these hops, that backup's service or
 * custodian sees that this key follows one that it knows.
 */
void
prs_op_lineage(struct prs_call *c, const struct prs_lineage_args *args)
{
	struct prs_paired_backup backup;
	struct prs_entry note;

	prs_paired_need(&backup, c, args->backup);
	prs_entry_need(&note, c, backup.note);
	prs_reply_hop(c, &note, args->back);
	WIPE(backup);
}

/* SITES: lists as many credentials after a number as fit. Of a rotation it lists the newest. */
void
prs_op_sites(struct prs_call *c, const struct prs_device *device, const struct prs_journal *journal,
    const struct prs_sites_args *args)
{
	struct prs_writer *w = &c->reply;
	struct prs_entry entry;
	size_t listed = 0;

	for (uint32_t after = args->after; after < journal->count - 1 && prs_ok(c); after++) {
		const size_t mark = w->len;

		if (!prs_entry_as_recorded(&entry, c, device, journal, after + 1) ||
		    prs_entry_has(&entry, PRS_TRAIT_DELETED) || entry.replacement != 0)
			continue;
		prs_write_array(w, 4);
		prs_write_u32(w, entry.number);
		prs_write_u32(w, prs_entry_all_traits(&entry));
		prs_write_fixed(w, entry.rp_hash, PRS_HASH_LEN);
		prs_write_bytes(w, prs_part_load(c, entry.number, PART_ABOUT));
		if (!prs_keep_if_fits(w, mark, ARRAY_HEAD_ROOM))
			break;
		listed++;
	}
	prs_wrap_array(w, 0, listed);
}
