/*
 * A note is an entry that describes one of the key's backups, so that its other backups can hand
 * that one on to a new key. Its hops are the key's lineage: the steps to its identity from one that
 * this backup has met.
 */
#include "key.h"

void
prs_note_write(struct prs_call *c, uint8_t renewals)
{
	c->note.retired = c->link.retired;
	c->note.renewals = renewals;
	prs_write_note(prs_value(c), &c->note);
	prs_about_save(c);
	prs_entry_save(c);
	c->link.note = c->journal.count++;
	prs_link_save(c);
}

void
prs_note_issue(struct prs_call *c, const struct prs_bytes *renewal)
{
	uint32_t number = prs_journal_open(c);
	bool replaces = prs_entry_find(c, c->link.note);
	uint8_t hops = 0, renewals = 0;

	if (renewal != NULL) {
		/* A key may renew itself again before a backup has heard of the last time. */
		prs_about_load(c);
		if (prs_note_parse(&c->note, c->part))
			renewals = c->note.renewals;
		renewals = (uint8_t)(renewals + (renewals < PRS_MAX_HOPS));
		hops = prs_hops_extend(c, number, renewal);
	}
	/* The old one becomes a plain deletion, which names no credential. */
	if (replaces) {
		prs_parts_erase(c, PART_ABOUT);
		c->entry.traits = PRS_TRAIT_DELETED;
		prs_entry_save(c);
	}
	prs_entry_start(c, number);
	prs_hash_reserved(c, c->entry.rp_hash);
	c->entry.id.ptr = c->link.id;
	c->entry.traits = PRS_TRAIT_DELETED | PRS_TRAIT_NOTE;
	c->entry.hops = hops;
	prs_descriptor_load(c);
	prs_note_write(c, renewals);
}

void
prs_notes_complete(struct prs_call *c, bool always)
{
	if (always || prs_link_load(c, 1))
		FOR_EACH_LINK (c)
			if (c->link.note == 0)
				prs_note_issue(c, NULL);
}

/* A service, or a custodian, takes a key that it does not know on the strength of these. */
void
prs_op_lineage(struct prs_call *c)
{
	prs_link_find(c);
	prs_entry_load(c, c->link.note);
	prs_hop_tell(c);
}
