/*
 * The journal: each credential of a key has a numbered entry, and entry n gives record n for every
 * backup. This is the journal's head, which counts the entries. entry.h has the entries themselves.
 */
#ifndef PRS_KEY_JOURNAL_H
#define PRS_KEY_JOURNAL_H

#include "../common/call.h"

/* A small key sheds entries, and does not rotate them. */
#ifdef PRS_SMALL_KEY
#define SMALL_KEY true
#else
#define SMALL_KEY false
#endif

struct prs_journal {
	uint32_t count;	  /* of entries, with the identity; so the number of the next */
	uint32_t stored;  /* some backup's service holds every record below this */
	uint32_t pending; /* entries that have hops; on a small key, the number of those hops */
	uint32_t
	    given; /* a transfer took the credentials below this; their records are deletions */

	/* On a small key. */
	uint32_t shed;	   /* entries that it has dropped to make room */
	uint32_t missed;   /* credentials that it had no room for */
	uint32_t recalled; /* the number of the shed entry that RECALL last put back */
	uint32_t era; /* a fingerprint of another era does not show that a credential is covered */
};

void prs_journal_load(struct prs_journal *, struct prs_call *);
/* Saves the journal if it differs from the copy that was made when it was loaded. */
void prs_journal_save(
    struct prs_call *, const struct prs_journal *, const struct prs_journal *as_loaded);

#endif
