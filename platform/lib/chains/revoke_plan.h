/* Where a lost key's credentials have gone, as the records of a backup's other keys show. */
#ifndef PF_CHAINS_REVOKE_PLAN_H
#define PF_CHAINS_REVOKE_PLAN_H

#include "platform/lib/records/key_records.h"

/* One id in the history of a record. */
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

/* What must be done so that the lost key is out at one site, and no key in use is. */
struct pf_revoke_action {
	const struct pf_known_id *replacement; /* if set, its chain is pushed first */
	bool revokes;
	size_t first; /* the position at which the revocation's chain starts */
	const struct pf_roster_key
	    *replaced; /* a key in use whose credential that chain removes too */
};

/* Surveys the other keys. The roster and the lost key are set; free it also after a failure. */
enum prs_platform_result pf_revoke_plan_make(struct pf_revoke_plan *, struct pf_session *);
void pf_revoke_plan_free(struct pf_revoke_plan *);
/* With neither an heir nor a revocation, the credential may have an heir that is not known here. */
struct pf_revoke_action pf_revoke_plan_action(
    const struct pf_revoke_plan *, const struct pf_record *);

#endif
