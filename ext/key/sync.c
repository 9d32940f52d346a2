/*
 * The operations of a sync. They need no PIN and no touch: what they tell about a credential is
 * sealed for a paired backup, or names no site.
 */
#include "key.h"

#define JOURNAL_PAGE 1024

static uint8_t
load_traits(struct prs_call *c, uint32_t number)
{
	if (!prs_entry_current(c, number))
		return PRS_TRAIT_SHED;
	if ((c->entry.traits & PRS_TRAIT_DELETED) == 0 && prs_offer_load(c, number))
		return (uint8_t)(prs_entry_traits(c) | PRS_TRAIT_HAS_OFFER);
	return (uint8_t)prs_entry_traits(c);
}

void
prs_op_journal(struct prs_call *c)
{
	size_t mark;

	/* A key that was paired with its backups by an earlier release lacks their notes. */
	if (c->number == 0)
		prs_notes_complete(c, false);
	/* A backup that is not paired gets a free slot, in which nothing has an offer. */
	prs_link_seek(c);
	prs_put_array(c, 2);
	prs_put_number(c, c->journal.count);
	mark = c->out.len;
	for (uint32_t n = c->number; n < c->journal.count && n - c->number < JOURNAL_PAGE; n++)
		prs_write_be(&c->out, load_traits(c, n), 1);
	prs_wrap_bytes(&c->out, mark);
}

/* An entry keeps its first offer for good, and leaves a later one unspent. */
void
prs_op_record(struct prs_call *c)
{
	prs_link_find(c);
	prs_entry_need(c, c->number);
	if ((c->entry.traits & PRS_TRAIT_DELETED) == 0 && !prs_offer_load(c, c->number)) {
		prs_require(c, c->data.len > 0, PRS_ERR_NO_OFFER);
		prs_offer_take(c);
	}
	prs_put_record(c, c->index);
	/*
	 * A recalled entry has no hops, so this reply holds its whole record. If it stayed, it
	 * would seem uncovered to the other backups.
	 */
	if (SMALL && c->number == c->journal.recalled)
		prs_recall_end(c);
}

/* The platform says that the service holds every record below a number. */
void
prs_op_stored(struct prs_call *c)
{
	struct prs_link *link = &c->link;

	prs_link_find(c);
	prs_require(c, c->number <= c->journal.count, PRS_ERR_NOT_FOUND);
	if (c->number > link->stored) {
		/* No service can hold a record that the key could not have made. */
		while (link->stored < c->number &&
		    prs_require(c,
			load_traits(c, link->stored) &
			    (PRS_TRAIT_HAS_OFFER | PRS_TRAIT_DELETED | PRS_TRAIT_SHED),
			PRS_ERR_NO_OFFER))
			link->stored++;
		prs_link_save(c);
	}
	if (c->number > c->journal.stored)
		c->journal.stored = c->number;
}
