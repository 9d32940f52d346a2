/*
 * A rotation is a transfer to a fresh credential on the same key. The new entry is the old one's
 * heir, and the old one stays until the site is seen to have the new.
 */
#include "key.h"

/* Says whether a retired backup has a delegation from the entry. */
static bool
is_exposed(struct prs_call *c)
{
	FOR_EACH_LINK (c)
		if (c->link.retired && prs_offer_load(c, c->number))
			return true;
	return false;
}

/* Answers with the heir's number, or with nothing if the entry needs none. */
void
prs_op_rotate(struct prs_call *c)
{
	bool bequeaths = c->host->credential_bequeath != NULL;
	struct prs_bytes hop;
	uint32_t heir;
	uint8_t hops;

	prs_entry_current(c, c->number);
	if (!is_exposed(c) || c->number == PRS_IDENTITY || c->heir != 0 ||
	    (c->entry.traits & PRS_TRAIT_DELETED))
		return;
	prs_require(
	    c, bequeaths || (c->entry.traits & PRS_TRAIT_SECRETS) == 0, PRS_ERR_UNSUPPORTED);
	heir = prs_journal_open(c);

	/* The other backups' offers serve the heir too, so it needs nothing from their pools. */
	FOR_EACH_LINK (c)
		if (!c->link.retired && prs_offer_load(c, c->number))
			prs_offer_keep(c, heir);

	prs_entry_load(c, c->number);
	prs_credential_make(c);
	if (bequeaths)
		HOST(c, credential_bequeath, c->entry.rp_hash, c->entry.id, c->target.id);
	prs_put_transfer(c, &hop, &c->entry.id);
	hops = prs_hops_extend(c, heir, &hop);
	prs_about_load(c);
	prs_part_save(c, heir, PART_ABOUT);
	c->heir = heir;
	prs_entry_save(c);

	prs_entry_take_target(c);
	c->entry.number = heir;
	c->entry.hops = hops;
	c->elder = c->number;
	c->heir = 0;
	c->marks &= MARK_SETTLED | MARK_UNSUPPORTED;
	prs_index_add(c);
	c->out.len = 0;
	prs_put_array(c, 1);
	prs_put_number(c, heir);
}
