/*
 * What a small key remembers of a credential that has no entry: a few bytes of the hash of its site
 * and id, and one byte of state. The oldest fingerprints make way for new ones. A credential whose
 * fingerprint is gone gets an entry at its next login, and so is covered twice.
 */
#ifndef PRS_KEY_FINGERPRINT_H
#define PRS_KEY_FINGERPRINT_H

#include "journal.h"

enum prs_fingerprint_state {
	FINGERPRINT_NONE,
	FINGERPRINT_MISSED,	    /* there was no room for its entry */
	FINGERPRINT_INHERITED,	    /* an old id whose chain has settled */
	FINGERPRINT_COVERED = 0x80, /* plus the era in which its entry was shed */
};

/* The hash is from prs_id_hash(). On a key that is not small, the state is FINGERPRINT_NONE. */
uint8_t prs_fingerprint_find(struct prs_call *, const uint8_t id_hash[PRS_HASH_LEN]);
void prs_fingerprint_set(struct prs_call *, const uint8_t id_hash[PRS_HASH_LEN], uint8_t state);
/* The state of a credential that was shed in the journal's present era. */
uint8_t prs_fingerprint_covered(const struct prs_journal *);

#endif
