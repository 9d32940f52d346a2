/*
 * The indexes that lead from a login to an entry: by its own id, by an old id that its chain starts
 * from, and, for a pending credential that is discoverable, by its site.
 */
#ifndef PRS_KEY_INDEX_H
#define PRS_KEY_INDEX_H

#include "entry.h"

/* An entry, and the position in its chain of the id that was looked up. */
struct prs_place {
	uint32_t number;
	uint8_t position; /* of the hop that starts from that id */
};

/* H(rp_hash || id), by which ids are looked up. */
void prs_id_hash(uint8_t id_hash[PRS_HASH_LEN], struct prs_call *,
    const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id);
bool prs_index_find_own(struct prs_place *, struct prs_call *, const uint8_t id_hash[PRS_HASH_LEN]);
bool prs_index_find_old(struct prs_place *, struct prs_call *, const uint8_t id_hash[PRS_HASH_LEN]);
/*
 * Moves from one number, or from 0, to the site's next lower one that may be pending and
 * discoverable. With other_sites, those of sites with higher hashes follow.
 */
bool prs_index_next_pending(
    uint32_t *number, struct prs_call *, const uint8_t rp_hash[PRS_HASH_LEN], bool other_sites);

/* Saves a new entry whose hops are all stored, indexes it, and counts it in the journal. */
void prs_index_add(struct prs_call *, struct prs_journal *, const struct prs_entry *);
/*
 * Erases the entry's hops, and no longer counts it as pending. The caller saves the entry. Its old
 * ids stay in the index, so that they are not inherited twice. A small key has no room for that: it
 * keeps their fingerprints if the site has taken the chain, and otherwise nothing.
 */
void prs_index_end_chain(struct prs_call *, struct prs_journal *, struct prs_entry *, bool taken);
/* Removes the entry's own id from the index. */
void prs_index_remove(struct prs_call *, const struct prs_entry *);

#endif
