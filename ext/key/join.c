/* JOIN: the new key of a recovery or a transfer takes over one of the earlier key's backups. */
#include "draft.h"
#include "note.h"
#include "operations.h"
#include "part.h"

/* A retired backup joins with no touch, so a thief's notes must not be able to fill every slot. */
#define MAX_RETIRED_SLOT (PRS_MAX_SLOTS / 2)

/* The views are valid until the next load. */
static void
load_details(struct prs_note *details, struct prs_call *c, const struct prs_entry *note)
{
	prs_require(c, prs_note_parse(details, prs_part_load(c, note->number, PART_ABOUT)),
	    PRS_ERR_MALFORMED);
}

/*
 * ACCEPT for a note. The card in the note must be that of the backup whose id the core has. In a
 * recovery, a thief with the lost key's PIN may have added that backup, so the user confirms it.
 */
void
prs_op_join(struct prs_call *c, const struct prs_device *device,
    const struct prs_ceremony *ceremony, struct prs_journal *journal,
    const struct prs_join_args *args)
{
	struct prs_paired_backup backup;
	struct prs_note details;
	struct prs_entry note;

	prs_draft_accept(&note, c, device, ceremony, journal, args->grant, true);
	load_details(&details, c, &note);
	prs_paired_prepare(&backup, c, device, &details);
	prs_require(c,
	    details.card.role == PRS_ROLE_BACKUP &&
		prs_equal(PRS_ARRAY(backup.id), prs_entry_id(&note)),
	    PRS_ERR_FORGED);
	prs_require(c, !backup.retired || backup.slot <= MAX_RETIRED_SLOT, PRS_ERR_LIMIT);

	load_details(
	    &details, c, &note); /* again, since the search for a slot loaded other values */
	if (!backup.retired && ceremony->purpose == PRS_PURPOSE_RECOVER)
		prs_confirm(c,
		    &(struct prs_prompt){
			.action = PRS_ACTION_JOIN, .subject = details.descriptor.backup_name });
	details.descriptor.key_name = args->key_name;
	details.renewals = 0;
	prs_description_save(c, backup.slot, &details);
	prs_note_add(c, journal, &backup, &note, &details);
	prs_notes_issue_if_several(c, journal);
	WIPE(backup);
	WIPE(details);
}
