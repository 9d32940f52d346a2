/*
 * A small key has room for few entries, so it keeps one only until every backup has its record. It
 * then sheds the entry and keeps a fingerprint, by which a login knows that the credential is
 * covered.
 */
#ifndef PRS_KEY_ROOM_H
#define PRS_KEY_ROOM_H

#include "journal.h"

/*
 * Sheds entries until one more fits, and returns false if none can go. Other keys always have room.
 */
bool prs_room_make(struct prs_call *, struct prs_journal *);
/* Sheds again the entry that RECALL put back, if it is still there. */
void prs_shed_recalled(struct prs_call *, struct prs_journal *);

/* Counts a credential as missed, or no longer: it has got an entry, or is deleted. */
void prs_missed_begin(struct prs_call *, struct prs_journal *, const uint8_t id_hash[PRS_HASH_LEN]);
void prs_missed_end(struct prs_call *, struct prs_journal *, const uint8_t id_hash[PRS_HASH_LEN]);

#endif
