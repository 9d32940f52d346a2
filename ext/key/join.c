/* What a new key takes over besides credentials: the old key's backups, and its offers. */
#include "key.h"

/* A retired backup joins with no touch, so a thief's notes must not be able to take every slot. */
#define MAX_RETIRED_SLOT (PRS_MAX_SLOTS / 2)

/* ACCEPT, for a note. */
void
prs_op_join(struct prs_call *c)
{
	prs_draft_accept(c, true);
	prs_about_load(c);
	prs_hold(c, &c->part);
	prs_require(c, prs_note_parse(&c->note, c->part), PRS_ERR_MALFORMED);
	prs_link_start(c);
	prs_require(c, c->note.card.role == PRS_ROLE_BACKUP && prs_same_id(c->id, c->entry_id),
	    PRS_ERR_FORGED);
	prs_require(c, !c->note.retired || c->link.slot <= MAX_RETIRED_SLOT, PRS_ERR_LIMIT);

	/* A backup that comes through a recovery may be one that a thief added. */
	c->prompt.subject = c->note.descriptor.backup_name;
	if (!c->note.retired && c->ext->ceremony.purpose != PRS_PURPOSE_TAKE)
		prs_confirm(c, PRS_ACTION_JOIN);
	c->note.descriptor.key_name = c->name;
	prs_descriptor_save(c);
	prs_note_write(c, 0);
	prs_notes_complete(c, false);
	c->out.len = 0;
}

/* An entry that has an offer keeps it. */
void
prs_op_take_offer(struct prs_call *c)
{
	const struct prs_ceremony *ceremony = &c->ext->ceremony;
	uint32_t number = PRS_IDENTITY;

	prs_require(c, ceremony->has_secret, PRS_ERR_ORDER);
	prs_unseal(c, SEALED_GIFT, ceremony->secret);
	prs_parse(c, &c->part, prs_gift_fields, PRS_ERR_MALFORMED);
	prs_link_find(c);
	c->out.len = 0;
	if (!prs_equal(c->entry.id, PRS_ARRAY(ceremony->peer))) {
		prs_require(c, prs_index_find(c, SHELF_OLD_ID, &c->entry.id), PRS_ERR_NOT_FOUND);
		number = c->place.number;
		prs_entry_load(c, number);
	}
	if ((c->entry.traits & PRS_TRAIT_DELETED) || prs_offer_load(c, number))
		return;
	prs_parse(c, &c->part, prs_gift_fields, PRS_ERR_MALFORMED);
	prs_offer_keep(c, number);
}
