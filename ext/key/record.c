/* Makes an entry's record for one backup. It can be made again at any time, so none is kept. */
#include "key.h"

#define ARRAY_HEAD_ROOM 2 /* for the array of at most PRS_MAX_PARTS parts */

/* What was given away in a transfer still has its parts, but its record does not. */
static void
load_part(struct prs_call *c, uint8_t index)
{
	prs_part_load(c, prs_entry_is_blank(c) ? PRS_IDENTITY : c->entry.number, index);
}

void
prs_put_part(struct prs_call *c, uint8_t index)
{
	size_t mark = c->out.len;

	if (index > 0) {
		load_part(c, index);
		prs_hold(c, &c->part);
		return;
	}
	memset(c->entry.rest, 0, PRS_HASH_LEN);
	while (++index < PART_HOP(c->entry.hops)) {
		load_part(c, index);
		prs_part_hash(c, c->entry.rest);
	}
	if (c->entry.offer.serial != 0) {
		prs_hash_delegation(c);
		prs_credential_sign(c, &c->entry.id);
		memcpy(c->entry.delegation, c->object.sig, PRS_SIG_LEN);
	}
	prs_write_core(&c->out, &c->entry);
	prs_sign_item(c, mark, SIGNED_RECORD);
}

/* False, and nothing written, if it does not fit. */
static bool
put_sealed_part(struct prs_call *c, uint8_t index)
{
	size_t mark = c->out.len;

	prs_put_part(c, index);
	prs_seal(c, SEALED_PART, c->link.pair_secret, mark);
	prs_wrap_bytes(&c->out, mark);
	if (prs_require(
		c, !c->out.failed && c->out.size - c->out.len >= ARRAY_HEAD_ROOM, PRS_ERR_LIMIT))
		return true;
	if (c->status == PRS_ERR_LIMIT)
		c->status = PRS_OK;
	prs_write_rewind(&c->out, mark);
	return false;
}

void
prs_put_record(struct prs_call *c, uint8_t first)
{
	uint8_t index = first, total = PART_HOP(c->entry.hops);
	size_t start;

	/* The tag is the same each time, so the service can tell a repeat from a new record. */
	prs_write_be(prs_label(c, "tag"), c->entry.number, sizeof(c->entry.number));
	prs_append(c, c->entry.id.ptr, c->entry.id.len);
	prs_derive(c, c->digest, c->link.pair_secret);
	prs_put_array(c, 4);
	prs_write_fixed(&c->out, c->digest, PRS_TAG_LEN);
	prs_put_number(c, c->entry.offer.serial);
	prs_put_number(c, total);
	if (!prs_require(c, !c->out.failed, PRS_ERR_LIMIT))
		return;
	start = c->out.len;
	while (index < total && put_sealed_part(c, index))
		index++;
	prs_wrap_array(&c->out, start, (size_t)(index - first));
}
