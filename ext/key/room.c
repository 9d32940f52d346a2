/*
 * A small key keeps an entry only until every backup has its record. It then sheds the entry, and
 * keeps a print of the id, by which a login tells a covered credential from one that it must note.
 * The oldest prints make way for new ones; a credential that has lost its print is covered twice.
 */
#include "key.h"

#define PRINT_LEN 6 /* five bytes of hash, and what is known */

static const struct prs_field fields[] = FIELDS(REST(prints));

/* Loads the prints among which the last id that was looked up belongs. Returns where it is. */
static size_t
seek(struct prs_call *c)
{
	size_t at = 0;

	if (!SMALL ||
	    !prs_load(
		prs_at_number(c, SHELF_PRINTS, c->digest[0] % c->host->room.prints, 0), fields) ||
	    !prs_require(c, c->prints.len % PRINT_LEN == 0, PRS_ERR_CORRUPT))
		c->prints = PRS_LITERAL("");
	while (at < c->prints.len && !prs_same(c->prints.ptr + at, c->digest + 1, PRINT_LEN - 1))
		at += PRINT_LEN;
	return at;
}

uint8_t
prs_print_find(struct prs_call *c)
{
	size_t at = seek(c);

	return at < c->prints.len ? c->prints.ptr[at + PRINT_LEN - 1] : PRINT_NONE;
}

void
prs_print_set(struct prs_call *c, uint8_t print)
{
	size_t old = seek(c);
	struct prs_writer *value = prs_value(c);

	c->digest[PRINT_LEN] = print;
	prs_append(c, c->digest + 1, PRINT_LEN);
	for (size_t at = 0; at < c->prints.len && value->len + PRINT_LEN <= value->size;
	     at += PRINT_LEN)
		if (at != old)
			prs_append(c, c->prints.ptr + at, PRINT_LEN);
	prs_save_value(c);
}

void
prs_missed_end(struct prs_call *c)
{
	prs_print_set(c, PRINT_NONE);
	c->journal.missed--;
}

uint8_t
prs_print_covered(const struct prs_call *c)
{
	return (uint8_t)(PRINT_COVERED | c->journal.era % PRINT_COVERED);
}

static void
shed(struct prs_call *c)
{
	const uint8_t *site = c->site;

	c->site = c->entry.rp_hash;
	prs_entry_strip(c);
	prs_erase(prs_at_number(c, SHELF_ENTRY, c->entry.number, 0));
	if ((c->entry.traits & PRS_TRAIT_DELETED) == 0)
		prs_print_set(prs_at_id(c, SHELF_OWN_ID, &c->entry.id), prs_print_covered(c));
	c->journal.shed++;
	c->site = site;
}

void
prs_recall_end(struct prs_call *c)
{
	if (prs_entry_find(c, c->journal.recalled))
		shed(c);
}

bool
prs_room_make(struct prs_call *c)
{
	uint32_t number = PRS_IDENTITY;

	while (SMALL && c->journal.count - c->journal.shed > c->host->room.entries) {
		uint32_t stored = c->journal.stored;

		FOR_EACH_LINK (c)
			if (!c->link.retired && c->link.stored < stored)
				stored = c->link.stored;
		if (!prs_next(prs_at_number(c, SHELF_ENTRY, number, 0), 0) ||
		    (number = prs_at_read(c, 0)) >= stored)
			return false;
		if (prs_entry_find(c, number) && c->entry.hops == 0 &&
		    (c->entry.traits & PRS_TRAIT_NOTE) == 0)
			shed(c);
	}
	return true;
}

void
prs_op_room(struct prs_call *c)
{
	static const struct prs_field result[] =
	    FIELDS(PRS_TUPLE(2), NUMBER(journal.shed), NUMBER(journal.missed));

	prs_put(c, result);
}

/* Lets the platform read the key's own records, which stand for the entries that it has shed. */
void
prs_op_open_own(struct prs_call *c)
{
	prs_link_find(c);
	prs_unseal(c, SEALED_PART, c->link.pair_secret);
	prs_wrap_result(c);
}

/*
 * Takes a shed entry back, in place of the last one, so that a backup that lacks its record can
 * have it. The arguments are the entry and its "about". The flag says that every record
 * of the entry is gone: no print can then be trusted, and logins note each credential anew.
 */
void
prs_op_recall(struct prs_call *c)
{
	struct prs_core recalled = c->entry;

	prs_require(c, !prs_entry_current(c, recalled.number), PRS_ERR_ORDER);
	prs_recall_end(c);
	prs_entry_start(c, 0);
	c->entry = recalled;
	prs_require(c, !prs_site_is_reserved(c) || prs_entry_is_blank(c), PRS_ERR_FORGED);
	c->part = c->data;
	prs_part_save(c, recalled.number, PART_ABOUT);
	prs_entry_save(c);
	c->journal.recalled = recalled.number;
	c->journal.shed--;
	c->journal.era += c->flag;
}
