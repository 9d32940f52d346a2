/*
 * Decides what to do at each site of a lost key. A plain revocation could lock out a key that has
 * taken a credential over, so the plan looks at the records of the backup's other keys.
 */
#ifndef PF_CHAINS_REVOKE_PLAN_H
#define PF_CHAINS_REVOKE_PLAN_H

#include "platform/lib/records/key_records.h"

/*
 * One credential id that appears in another key's record: as the record's own, or as the start of a
 * hop.
 */
struct pf_known_id {
	const struct pf_roster_key *key;
	const struct pf_record *record;
	struct prs_bytes id;
	size_t position; /* of the hop that starts from it; for its own id, one past the last */
};

struct pf_revoke_plan {
	const struct pf_roster *roster;
	const struct pf_roster_key *lost;
	struct pf_key_records *key_records[PRS_MAX_ROSTER];
	struct pf_known_id *ids; /* by site and id */
	size_t count;
};

/*
 * What must be done at one site, so that the lost key stops working there and no key in use does.
 */
struct pf_revoke_action {
	/* If set, a credential that follows the lost one. Its chain is pushed first. */
	const struct pf_known_id *replacement;
	bool revokes;
	size_t first; /* the position at which the revocation's chain starts */
	/* If set, a key in use whose credential that chain removes too. */
	const struct pf_roster_key *replaced;
};

/*
 * Reads the other keys' records. The caller has set the roster and the lost key, and zeroed the
 * rest. The session is the backup's, in a ceremony. Free the plan also after a failure.
 */
enum prs_platform_result pf_revoke_plan_make(struct pf_revoke_plan *, struct pf_session *);

/* Frees what pf_revoke_plan_make() has read. */
void pf_revoke_plan_free(struct pf_revoke_plan *);

/*
 * The action for one of the lost key's records. If it has neither a replacement nor a revocation,
 * the site is left alone, because a key may have taken the credential over without its record being
 * here.
 */
struct pf_revoke_action pf_revoke_plan_action(
    const struct pf_revoke_plan *, const struct pf_record *);

#endif
