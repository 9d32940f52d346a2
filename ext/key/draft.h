/*
 * The draft: a record that the new key has claimed and not yet accepted. Only the grant shows that
 * the record is real, so until then its entry and parts lie just past the journal's end, under the
 * number journal->count. A key has at most one draft.
 */
#ifndef PRS_KEY_DRAFT_H
#define PRS_KEY_DRAFT_H

#include "entry.h"

struct prs_draft {
	struct prs_bytes signed_core; /* as CLAIM got it */
	uint8_t parts;		      /* taken so far, with the core */
	uint8_t rest[PRS_HASH_LEN];   /* the hash of those after the core */
};

/* PRS_ERR_ORDER if there is none. The views in both outputs are valid until the next load. */
void prs_draft_load(struct prs_draft *, struct prs_core *, struct prs_call *);
void prs_draft_save(struct prs_call *, const struct prs_draft *);

/* Returns the number for a new entry. Any draft has that number, and is discarded. */
uint32_t prs_reserve_number(struct prs_call *, const struct prs_journal *);

/*
 * Checks that the draft is whole, and that the grant from the ceremony's peer is its last hop.
 * Stores that hop, and gives the draft's entry, which the caller adds to the journal. The draft
 * must be a note if note is set, and otherwise a credential.
 */
void prs_draft_accept(struct prs_entry *, struct prs_call *, const struct prs_device *,
    const struct prs_ceremony *, const struct prs_journal *, struct prs_bytes sealed_grant,
    bool note);

#endif
