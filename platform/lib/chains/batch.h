/*
 * The credentials that a recovery or a transfer is to move. A small key may have room for only some
 * of them.
 */
#ifndef PF_CHAINS_BATCH_H
#define PF_CHAINS_BATCH_H

#include "platform/lib/chains/move.h"

struct pf_batch_item {
	const struct pf_record *record;
	enum pf_move_state state;
	bool first; /* the user has named its site */
};

struct pf_batch {
	const struct pf_move *move;
	struct pf_batch_item *item; /* to free() */
	size_t count, tally[PF_MOVE_STATES];
};

/* Starts an empty batch with room for this many records. */
enum prs_platform_result pf_batch_start(struct pf_batch *, const struct pf_move *, size_t most);

/* Adds a record, which must outlive the batch. */
void pf_batch_add(struct pf_batch *, const struct pf_record *);

/* PRS_PLATFORM_PARTIAL if the user has named a site for which the batch has no credential. */
enum prs_platform_result pf_batch_check(const struct pf_batch *);

/*
 * Moves the credentials, those of the named site first, and tallies their states. work names the
 * progress. A small new key must have been synced just before.
 */
enum prs_platform_result pf_batch_move(struct pf_batch *, const char *work);

/*
 * Lists the credentials that were put off or found no room. PRS_PLATFORM_PARTIAL if any found no
 * room.
 */
enum prs_platform_result pf_batch_report(const struct pf_batch *);

#endif
