/* The arguments of any operation of a backup. */
#ifndef PRS_BACKUP_ARGS_H
#define PRS_BACKUP_ARGS_H

#include "../common/ceremony.h"
#include "operations.h"

union prs_backup_role_args {
	struct prs_begin_args begin;
	struct prs_set_home_args set_home;
	struct prs_set_custodian_args set_custodian;
	struct prs_roster_args roster;
	struct prs_kin_args kin;
	struct prs_pair_answer_args pair_answer;
	struct prs_pair_accept_args pair_accept;
	struct prs_offers_args offers;
	struct prs_open_args open;
	struct prs_check_args check;
	struct prs_grant_args grant;
	struct prs_succeed_args succeed;
	struct prs_vouch_args vouch;
	struct prs_meet_args meet;
	struct prs_trace_args trace;
	struct prs_adopt_args adopt;
	struct prs_revoke_args revoke;
};

/* Fills in the member for this operation. Returns false if the encoding is not its arguments. */
bool prs_backup_role_args_parse(
    union prs_backup_role_args *, uint32_t op, struct prs_bytes encoding);

#endif
