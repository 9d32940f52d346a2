/* What becomes of an entry when its credential is deleted, or its chain settles. */
#include "key.h"

bool
prs_entry_strip(struct prs_call *c)
{
	bool offered = false;

	prs_index_settle(c, false);
	prs_parts_erase(c, PART_ABOUT);
	/* A stateless id that logs in after its deletion has a later entry, indexed instead. */
	if (prs_index_find(c, SHELF_OWN_ID, &c->entry.id) && c->place.number == c->entry.number)
		prs_erase(c);
	FOR_EACH_LINK (c) {
		if (prs_offer_load(c, c->entry.number)) {
			offered = true;
			prs_erase(c);
		}
	}
	return offered;
}

/* The service never changes a record, so a deletion that it must hear of is a new entry. */
static void
note_deletion(struct prs_call *c, bool recorded)
{
	c->entry.traits = PRS_TRAIT_DELETED;
	c->elder = c->heir = c->marks = 0;
	prs_entry_save(c);
	if (recorded) {
		c->entry.number = c->journal.count++;
		prs_entry_save(c);
	}
}

/* Deletes an entry and its credential, and so on through its elders, or else its heirs. */
static void
delete_line(struct prs_call *c, uint32_t number, bool elders)
{
	while (number != 0 && prs_ok(c)) {
		prs_journal_open(c);
		prs_entry_load(c, number);
		number = elders ? ELDER(c) : HEIR(c);
		prs_credential_drop(c);
		note_deletion(c, prs_entry_strip(c));
	}
}

void
prs_entry_drop(struct prs_call *c, uint32_t number)
{
	delete_line(c, number, true);
}

static void
forget_entry(struct prs_call *c, uint32_t number)
{
	prs_entry_load(c, number);
	delete_line(c, ELDER(c), true);
	prs_entry_load(c, number);
	delete_line(c, HEIR(c), false);
	prs_journal_open(c);
	prs_entry_load(c, number);
	note_deletion(c, prs_entry_strip(c));
}

enum prs_result
prs_ext_forget(struct prs_ext *ext, const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id)
{
	struct prs_call call, *c = &call;
	uint8_t print;

	prs_key_start(c, ext);
	c->site = rp_hash;
	if (prs_index_find(c, SHELF_OWN_ID, &id)) {
		forget_entry(c, c->place.number);
	} else if ((print = prs_print_find(c)) == PRINT_MISSED) {
		prs_missed_end(c);
	} else if (print >= PRINT_COVERED) {
		/* A deletion is noted even if there is no room. A stateless id may yet log in. */
		prs_print_set(c, PRINT_NONE);
		prs_room_make(c);
		prs_entry_start(c, prs_journal_open(c));
		memcpy(c->entry.rp_hash, rp_hash, PRS_HASH_LEN);
		c->entry.id = id;
		note_deletion(c, true);
	}
	return prs_key_finish(c);
}

void
prs_entry_settle(struct prs_call *c)
{
	uint32_t number = c->entry.number;
	struct prs_credential credential;

	delete_line(c, ELDER(c), true);
	prs_entry_load(c, number);
	prs_index_settle(c, true);
	c->elder = 0;
	c->marks = MARK_SETTLED;
	prs_entry_save(c);
	prs_entry_describe(c, &credential);
	HOST(c, credential_adopt, &credential);
}
