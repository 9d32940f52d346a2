/*
 * JOURNAL, RECORD and STORED, the operations of a sync. They need no PIN and no touch, because what
 * they tell about a credential is sealed for a paired backup, or names no site.
 */
#include "note.h"
#include "offer.h"
#include "operations.h"
#include "record.h"
#include "room.h"

#define JOURNAL_PAGE 1024

/* An entry's byte in JOURNAL's result, for the backup in this slot. */
static uint8_t
journal_traits(struct prs_call *c, const struct prs_device *device,
    const struct prs_journal *journal, uint32_t number, uint8_t slot)
{
	struct prs_entry entry;
	uint32_t traits;

	if (!prs_entry_as_recorded(&entry, c, device, journal, number))
		return PRS_TRAIT_SHED;
	traits = prs_entry_all_traits(&entry);
	if (!prs_entry_has(&entry, PRS_TRAIT_DELETED) && prs_offer_exists(c, number, slot))
		traits |= PRS_TRAIT_HAS_OFFER;
	return (uint8_t)traits;
}

/* JOURNAL: gives the count of entries, and the traits of a page of them. */
void
prs_op_journal(struct prs_call *c, const struct prs_device *device, struct prs_journal *journal,
    const struct prs_journal_args *args)
{
	struct prs_paired_backup backup;
	size_t mark;

	/* A key that an earlier release paired with its backups has no notes about them yet. */
	if (args->first == 0)
		prs_notes_issue_if_several(c, journal);
	/* A backup that is not paired is given a free slot, in which no entry has an offer. */
	prs_paired_find(&backup, c, args->backup);

	prs_write_array(&c->reply, 2);
	prs_write_u32(&c->reply, journal->count);
	mark = c->reply.len;
	for (uint32_t n = args->first; n < journal->count && n - args->first < JOURNAL_PAGE; n++)
		prs_write_be(&c->reply, journal_traits(c, device, journal, n, backup.slot), 1);
	prs_wrap_bytes(&c->reply, mark);
	WIPE(backup);
}

/*
 * RECORD: gives an entry's record, sealed for one backup. An entry that has no offer from that
 * backup takes the one in the request, and keeps it for good. One that has an offer leaves it
 * unspent.
 */
void
prs_op_record(struct prs_call *c, const struct prs_device *device, struct prs_journal *journal,
    const struct prs_record_args *args)
{
	struct prs_paired_backup backup;
	struct prs_offer offer = { 0 };
	struct prs_entry entry;

	prs_paired_need(&backup, c, args->backup);
	prs_require(
	    c, prs_entry_as_recorded(&entry, c, device, journal, args->number), PRS_ERR_SHED);
	if (!prs_entry_has(&entry, PRS_TRAIT_DELETED) &&
	    !prs_offer_find(&offer, c, entry.number, backup.slot)) {
		prs_require(c, args->offer.len > 0, PRS_ERR_NO_OFFER);
		prs_offer_take(&offer, c, &backup, entry.number, args->offer);
	}
	prs_write_record(&c->reply, c, device, &backup, &entry, &offer, args->first);
	/*
	 * A recalled entry has no hops, so this reply holds its whole record. If it stayed, the
	 * other backups would take it for uncovered.
	 */
	if (entry.number == journal->recalled)
		prs_shed_recalled(c, journal);
	WIPE(backup);
}

/*
 * STORED: the platform says that a backup's service holds every record below a number. That lets
 * the chains of those entries out. The key believes it only of records that it could have made.
 */
void
prs_op_stored(struct prs_call *c, const struct prs_device *device, struct prs_journal *journal,
    const struct prs_stored_args *args)
{
	const uint8_t has_record = PRS_TRAIT_HAS_OFFER | PRS_TRAIT_DELETED | PRS_TRAIT_SHED;
	struct prs_paired_backup backup;

	prs_paired_need(&backup, c, args->backup);
	prs_require(c, args->below <= journal->count, PRS_ERR_NOT_FOUND);
	for (uint32_t n = backup.stored; n < args->below && prs_ok(c); n++)
		prs_require(c,
		    (journal_traits(c, device, journal, n, backup.slot) & has_record) != 0,
		    PRS_ERR_NO_OFFER);
	if (args->below > backup.stored) {
		backup.stored = args->below;
		prs_paired_save(c, &backup);
	}
	if (args->below > journal->stored)
		journal->stored = args->below;
	WIPE(backup);
}
