/* What becomes of an entry when its credential is deleted, or when its chain settles. */
#ifndef PRS_KEY_DELETE_H
#define PRS_KEY_DELETE_H

#include "entry.h"

/*
 * Erases the entry's parts, offers and own id, and leaves the entry itself. Returns true if it had
 * an offer, so that a service may hold its record.
 */
bool prs_entry_strip(struct prs_call *, struct prs_journal *, struct prs_entry *);
/* Turns the entry into a deletion, and leaves its credential to the caller. */
void prs_entry_delete(struct prs_call *, struct prs_journal *, struct prs_entry *);

enum prs_direction {
	TO_REPLACED,
	TO_REPLACEMENT,
};

/* Deletes an entry and its credential, and so on along a rotation. Number 0 deletes nothing. */
void prs_entries_delete(
    struct prs_call *, struct prs_journal *, uint32_t number, enum prs_direction);
/*
 * The site has the entry's id: ends its chain, deletes what it replaces, and gives it to the host.
 */
void prs_entry_settle(struct prs_call *, struct prs_journal *, struct prs_entry *);

#endif
