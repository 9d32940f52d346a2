/* The credentials of a recovery or a transfer, for all of which a small key may not have room. */
#ifndef PF_CHAINS_BATCH_H
#define PF_CHAINS_BATCH_H

#include "platform/lib/chains/move.h"

struct pf_item {
	const struct pf_record *record;
	enum pf_move_state state;
	bool first; /* the user has named its site */
};

struct pf_batch {
	const struct pf_move *move;
	struct pf_item *item; /* to free() */
	size_t count, tally[PF_MOVE_STATES];
};

/* Makes room for at most this many. */
enum prs_platform_result pf_batch_start(struct pf_batch *, const struct pf_move *, size_t most);
void pf_batch_add(struct pf_batch *, const struct pf_record *);
/* Fails if the user has named a site that none is for. */
enum prs_platform_result pf_batch_check(const struct pf_batch *);
/* A small heir must have been synced just before. */
enum prs_platform_result pf_batch_move(struct pf_batch *, const char *work);
/* Names those that were put off or wait. PRS_PLATFORM_PARTIAL if any waits. */
enum prs_platform_result pf_batch_report(const struct pf_batch *);

#endif
