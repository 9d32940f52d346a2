/* Makes the notes about the key's backups. */
#include "note.h"
#include "../common/crypto.h"
#include "../common/storage.h"
#include "draft.h"
#include "part.h"

void
prs_note_add(struct prs_call *c, struct prs_journal *journal, struct prs_paired_backup *backup,
    const struct prs_entry *entry, const struct prs_note *details)
{
	struct prs_writer value = prs_value_begin(c);

	prs_write_note(&value, details);
	prs_details_save(c, entry->number, &value);
	prs_entry_save(c, entry);
	backup->note = journal->count++;
	prs_paired_save(c, backup);
}

/*
 * A key may renew its identity again before a backup has heard of the last time, so a note has a
 * count of renewals.
 */
static uint8_t
count_renewal(struct prs_call *c, uint32_t earlier_note)
{
	struct prs_note earlier;
	const uint8_t renewals =
	    prs_note_parse(&earlier, prs_part_load(c, earlier_note, PART_ABOUT)) ?
	    earlier.renewals :
	    0;

	WIPE(earlier);
	return renewals < PRS_MAX_HOPS ? (uint8_t)(renewals + 1) : renewals;
}

/* An earlier note becomes a deletion, which names no credential. Number 0 is no note. */
static void
delete_note(struct prs_call *c, uint32_t number)
{
	struct prs_entry note;

	if (!prs_entry_find(&note, c, number))
		return;
	prs_parts_erase(c, &note, PART_ABOUT);
	note.traits = PRS_TRAIT_DELETED;
	prs_entry_save(c, &note);
}

/* Gives a new note the lineage of an earlier one, if there is one, and one more hop. */
static void
extend_lineage(
    struct prs_entry *note, struct prs_call *c, uint32_t earlier_note, struct prs_bytes hop)
{
	struct prs_entry earlier;

	prs_entry_find(&earlier, c, earlier_note);
	note->hops = prs_hops_extend(c, note->number, &earlier, hop);
}

void
prs_note_issue(struct prs_call *c, struct prs_journal *journal, struct prs_paired_backup *backup,
    struct prs_bytes renewal_hop)
{
	struct prs_note details = { .retired = backup->retired };
	struct prs_entry note;

	prs_entry_init(&note, prs_reserve_number(c, journal));
	prs_hash_reserved(note.rp_hash, c);
	prs_entry_set_id(&note, PRS_ARRAY(backup->id));
	note.traits = PRS_TRAIT_DELETED | PRS_TRAIT_NOTE;
	if (renewal_hop.len > 0) {
		details.renewals = count_renewal(c, backup->note);
		extend_lineage(&note, c, backup->note, renewal_hop);
	}
	delete_note(c, backup->note);

	prs_description_load(&details, c, backup->slot);
	prs_note_add(c, journal, backup, &note, &details);
	WIPE(details);
}

void
prs_notes_issue_missing(struct prs_call *c, struct prs_journal *journal)
{
	struct prs_paired_backup backup;

	for (uint8_t slot = 0; prs_paired_load(&backup, c, slot); slot++)
		if (backup.note == 0)
			prs_note_issue(c, journal, &backup, PRS_NOTHING);
	WIPE(backup);
}

void
prs_notes_issue_if_several(struct prs_call *c, struct prs_journal *journal)
{
	if (prs_slot_is_taken(c, 1))
		prs_notes_issue_missing(c, journal);
}
