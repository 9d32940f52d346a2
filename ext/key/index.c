#include "key.h"

#define SITE_PREFIX_LEN 16

static const struct prs_field fields[] =
    FIELDS(NUMBER(place.number), BOUNDED(place.position, PRS_MAX_HOPS));

struct prs_call *
prs_at_id(struct prs_call *c, enum prs_shelf shelf, const struct prs_bytes *id)
{
	prs_write_copy(prs_message(c), c->site, PRS_HASH_LEN);
	prs_hash(c, c->digest, id);
	return prs_at_key(c, shelf, c->digest, PRS_MAX_STORAGE_NAME - 1);
}

/* The number is inverted, so that the newest comes first. Number 0 gives the bare prefix. */
static struct prs_call *
at_pending(struct prs_call *c, uint32_t number)
{
	prs_at_append(prs_at_key(c, SHELF_PENDING, c->site, SITE_PREFIX_LEN), ~number,
	    number != 0 ? sizeof(number) : 0);
	return c;
}

bool
prs_index_find(struct prs_call *c, enum prs_shelf shelf, const struct prs_bytes *id)
{
	return prs_load(prs_at_id(c, shelf, id), fields);
}

static void
save_place(struct prs_call *c, uint8_t position)
{
	c->place = (struct prs_place){ c->entry.number, position };
	prs_save(c, fields);
}

static bool
find_old_id(struct prs_call *c, uint8_t position)
{
	prs_hop_load(c, position);
	return prs_index_find(c, SHELF_OLD_ID, &c->hop.from_id);
}

/* Two recoveries of one credential can meet on a key. The shorter chain is the one sure to fit. */
static void
add_old_id(struct prs_call *c, uint8_t position)
{
	uint32_t number = c->entry.number;
	int held = INT8_MAX; /* the steps of the chain that has this id now, if one does */

	if (find_old_id(c, position)) {
		if (prs_entry_find(c, c->place.number) && c->entry.hops > 0)
			held = c->entry.hops - c->place.position;
		prs_entry_load(c, number);
		find_old_id(c, position);
	}
	if (c->entry.hops - position < held)
		save_place(c, position);
}

/* What the entry adds to the journal's pending count. */
static uint32_t
weight(const struct prs_call *c)
{
	return SMALL ? c->entry.hops : c->entry.hops > 0;
}

void
prs_index_add(struct prs_call *c)
{
	prs_entry_save(c);
	/* A rotation is found through its elder. */
	for (uint8_t position = 0; position < c->entry.hops && ELDER(c) == 0; position++)
		add_old_id(c, position);
	save_place(prs_at_id(c, SHELF_OWN_ID, &c->entry.id), c->entry.hops);
	if (c->entry.hops > 0 && (c->entry.traits & PRS_TRAIT_DISCOVERABLE))
		save_place(at_pending(c, c->entry.number), c->entry.hops);
	c->journal.count++;
	c->journal.pending += weight(c);
}

/* A small key has room for no more than a print, and forgets a chain that no site took. */
void
prs_index_settle(struct prs_call *c, bool taken)
{
	if (c->entry.hops == 0)
		return;
	for (uint8_t position = 0; position < c->entry.hops && SMALL; position++) {
		if (find_old_id(c, position) && c->place.number == c->entry.number)
			prs_erase(c);
		if (taken)
			prs_print_set(c, PRINT_INHERITED);
	}
	c->journal.pending -= weight(c);
	prs_parts_erase(c, PART_HOP(0));
	prs_erase(at_pending(c, c->entry.number));
}

bool
prs_index_next(struct prs_call *c, uint32_t *number, bool onward)
{
	if (!prs_next(at_pending(c, *number), onward ? 0 : SITE_PREFIX_LEN))
		return false;
	*number = ~prs_at_read(c, SITE_PREFIX_LEN);
	return prs_require(c, c->at.len == 1 + SITE_PREFIX_LEN + sizeof(*number), PRS_ERR_CORRUPT);
}
