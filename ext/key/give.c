/*
 * The old key's side of a transfer. It does for the new key what a backup does in a recovery, from
 * its own journal, and signs with its own credentials.
 */
#include "key.h"

const struct prs_field prs_gift_fields[] = FIELDS(
    PRS_TUPLE(4), FIXED(id), FIXED(entry.rp_hash), BYTES(entry.id, 0, PRS_MAX_KEY_ID), OFFER);

/* Nothing goes until the user has seen that the two keys show one code. */
static void
require_pairing(struct prs_call *c)
{
	prs_require(c, c->ext->ceremony.has_secret, PRS_ERR_ORDER);
}

/* Of a credential that is being rotated, the newest entry goes: its chain starts at the others. */
static void
require_gift(struct prs_call *c)
{
	prs_require(c, HEIR(c) == 0 && !prs_entry_is_blank(c), PRS_ERR_NOT_FOUND);
}

/* Gives one part of an entry's record in the clear. The core has no offer. */
void
prs_op_export(struct prs_call *c)
{
	require_pairing(c);
	prs_entry_need(c, c->number);
	require_gift(c);
	prs_require(
	    c, c->number != PRS_IDENTITY && c->index < PART_HOP(c->entry.hops), PRS_ERR_NOT_FOUND);
	prs_put_part(c, c->index);
	prs_wrap_result(c);
}

/*
 * Takes a core, and the new key's claim of it; for a note, null. The core is from EXPORT or, for an
 * entry that was shed, from its record.
 */
void
prs_op_sign_over(struct prs_call *c)
{
	const struct prs_ceremony *ceremony = &c->ext->ceremony;

	require_pairing(c);
	prs_core_read(c, &c->data, PRS_ERR_MALFORMED);
	prs_require(c, c->entry.number != PRS_IDENTITY, PRS_ERR_MALFORMED);
	prs_verify_object(c, c->device.card.identity, SIGNED_RECORD);
	if (!prs_entry_current(c, c->entry.number))
		prs_core_read(c, &c->data, PRS_ERR_MALFORMED);
	require_gift(c);
	/* From now on its credentials may be dead at their sites, even if RENEW never comes. */
	if (c->journal.given == 0)
		c->journal.given = PRS_IDENTITY + 1;
	prs_hash_bytes(c, c->hash, &c->data);
	if (c->entry.traits & PRS_TRAIT_NOTE) {
		c->entry.id = PRS_ARRAY(c->device.id);
		prs_aim_at_identity(c, ceremony->peer, &ceremony->pairing.peer);
	} else {
		prs_claim_open(c, &ceremony->pairing.peer, &c->extra);
	}
	prs_put_transfer(c, &c->part, &c->entry.id);
	prs_seal_result(c, SEALED_GRANT, ceremony->secret);
}

/* Lets the new key delegate to the same backup key. */
void
prs_op_give_offer(struct prs_call *c)
{
	require_pairing(c);
	prs_link_find(c);
	prs_entry_need(c, c->number);
	require_gift(c);
	prs_require(c, prs_offer_load(c, c->number), PRS_ERR_NO_OFFER);
	prs_put(c, prs_gift_fields);
	prs_seal_result(c, SEALED_GIFT, c->ext->ceremony.secret);
}

/* The platform says that the new key has every entry below a number. They go on working here. */
void
prs_op_renew(struct prs_call *c)
{
	require_pairing(c);
	prs_require(
	    c, c->number <= c->journal.count && c->number >= c->journal.given, PRS_ERR_NOT_FOUND);
	c->journal.given = c->number;
	prs_renew(c);
	if (prs_ok(c))
		c->ext->ceremony.has_secret = false;
}
