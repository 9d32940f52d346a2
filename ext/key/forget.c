/* The host's hook for a credential that it has deleted or overwritten. */
#include "delete.h"
#include "draft.h"
#include "fingerprint.h"
#include "index.h"
#include "room.h"

/* The host has deleted this entry's credential. The others of its rotation go with it. */
static void
forget_entry(struct prs_call *c, struct prs_journal *journal, uint32_t number)
{
	struct prs_entry entry;

	prs_entry_need(&entry, c, number);
	prs_entries_delete(c, journal, entry.replaced, TO_REPLACED);
	prs_entries_delete(c, journal, entry.replacement, TO_REPLACEMENT);
	prs_entry_delete(c, journal, &entry);
}

/*
 * The records of a shed entry are stored, so the journal gets a deletion even if the key is full.
 * The fingerprint goes, since a stateless id can log in after its deletion, and then needs an
 * entry.
 */
static void
forget_shed(struct prs_call *c, struct prs_journal *journal, const uint8_t rp_hash[PRS_HASH_LEN],
    struct prs_bytes id, const uint8_t id_hash[PRS_HASH_LEN])
{
	struct prs_entry deletion;

	if (!prs_require(c, id.len > 0 && id.len <= PRS_MAX_KEY_ID, PRS_ERR_LIMIT))
		return;
	prs_fingerprint_set(c, id_hash, FINGERPRINT_NONE);
	prs_room_make(c, journal);
	prs_entry_init(&deletion, prs_reserve_number(c, journal));
	memcpy(deletion.rp_hash, rp_hash, PRS_HASH_LEN);
	prs_entry_set_id(&deletion, id);
	deletion.traits = PRS_TRAIT_DELETED;
	prs_entry_save(c, &deletion);
	journal->count++;
}

enum prs_result
prs_ext_forget(struct prs_ext *ext, const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id)
{
	struct prs_journal journal, as_loaded;
	struct prs_call call, *c = &call;
	uint8_t id_hash[PRS_HASH_LEN];
	struct prs_place place;

	prs_call_start(c, ext);
	prs_journal_load(&journal, c);
	as_loaded = journal;
	prs_id_hash(id_hash, c, rp_hash, id);
	if (prs_index_find_own(&place, c, id_hash)) {
		forget_entry(c, &journal, place.number);
	} else if (SMALL_KEY) {
		const uint8_t state = prs_fingerprint_find(c, id_hash);

		if (state == FINGERPRINT_MISSED)
			prs_missed_end(c, &journal, id_hash);
		else if (state >= FINGERPRINT_COVERED)
			forget_shed(c, &journal, rp_hash, id, id_hash);
	}
	prs_journal_save(c, &journal, &as_loaded);
	return prs_call_finish(c);
}
