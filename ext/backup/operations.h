/*
 * The operations that only a backup has, and their arguments. The specification describes each
 * under the same name, and args.c reads the arguments. Views point into the request.
 */
#ifndef PRS_BACKUP_OPERATIONS_H
#define PRS_BACKUP_OPERATIONS_H

#include "../common/pairing.h"
#include "../common/role.h"

/* home.c */

struct prs_set_home_args {
	struct prs_bytes backup_name, service;
	uint8_t account[PRS_DEVICE_ID_LEN];
};

struct prs_set_custodian_args {
	struct prs_bytes url; /* empty for none */
};

void prs_op_home(struct prs_call *);
void prs_op_set_home(struct prs_call *, const struct prs_set_home_args *);
void prs_op_set_custodian(struct prs_call *, const struct prs_set_custodian_args *);

/* list.c */

struct prs_roster_args {
	struct prs_bytes after; /* a key's id, or empty for the first */
};

struct prs_kin_args {
	uint8_t key[PRS_DEVICE_ID_LEN];
};

void prs_op_roster(struct prs_call *, const struct prs_roster_args *);
void prs_op_kin(struct prs_call *, const struct prs_kin_args *);

/* pair.c */

void prs_op_pair_accept(struct prs_call *, const struct prs_device *, struct prs_ceremony *,
    const struct prs_pair_accept_args *);

/* offers.c */

struct prs_offers_args {
	uint32_t count;
	uint32_t above; /* the highest serial that the platform has seen */
};

void prs_op_offers(struct prs_call *, const struct prs_device *, const struct prs_offers_args *);

/* inspect.c */

struct prs_open_args {
	uint8_t key[PRS_DEVICE_ID_LEN]; /* that made the record */
	struct prs_bytes sealed_part;
};

struct prs_check_args {
	uint8_t key[PRS_DEVICE_ID_LEN]; /* that made the record */
	struct prs_bytes signed_core;
};

void prs_op_open(struct prs_call *, const struct prs_ceremony *, const struct prs_open_args *);
void prs_op_check(struct prs_call *, const struct prs_device *, const struct prs_ceremony *,
    const struct prs_check_args *);

/* recover.c */

struct prs_grant_args {
	struct prs_bytes signed_core; /* of one of the lost key's records, as OPEN gave it */
	struct prs_bytes claim;	      /* the new key's answer to CLAIM of that core */
};

struct prs_succeed_args {
	struct prs_bytes identity; /* the signed core of the lost key's record 0 */
};

struct prs_vouch_args {
	struct prs_bytes note;	   /* the signed core of the lost key's note about another backup */
	struct prs_bytes identity; /* the signed core of its record 0 */
};

/* BEGIN's check of the terms, and its prompt. */
void prs_confirm_recovery(struct prs_call *, const struct prs_terms *);
void prs_op_grant(struct prs_call *, const struct prs_device *, const struct prs_ceremony *,
    const struct prs_grant_args *);
void prs_op_succeed(struct prs_call *, const struct prs_device *, const struct prs_ceremony *,
    const struct prs_succeed_args *);
void prs_op_vouch(struct prs_call *, const struct prs_device *, const struct prs_ceremony *,
    const struct prs_vouch_args *);
void prs_op_finish(struct prs_call *, const struct prs_ceremony *);

/* adopt.c */

struct prs_meet_args {
	struct prs_card card; /* of the unmet key */
};

struct prs_trace_args {
	struct prs_bytes hop; /* from that key's note about this backup */
};

struct prs_adopt_args {
	struct prs_bytes name;
	bool renewal; /* the platform says that it is a known key under its next identity */
};

void prs_op_meet(struct prs_call *, const struct prs_device *, struct prs_ceremony *,
    const struct prs_meet_args *);
void prs_op_trace(struct prs_call *, struct prs_ceremony *, const struct prs_trace_args *);
void prs_op_adopt(struct prs_call *, const struct prs_ceremony *, const struct prs_adopt_args *);

/* revoke.c */

struct prs_revoke_args {
	struct prs_bytes signed_core; /* of one of the lost key's records */
};

/* BEGIN's check of the terms, and its prompt. */
void prs_confirm_revocation(struct prs_call *, const struct prs_terms *);
void prs_op_revoke(struct prs_call *, const struct prs_device *, const struct prs_ceremony *,
    const struct prs_revoke_args *);
void prs_op_revoked(struct prs_call *, const struct prs_ceremony *);

#endif
