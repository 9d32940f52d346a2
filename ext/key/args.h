/* The arguments of any operation of a key. */
#ifndef PRS_KEY_ARGS_H
#define PRS_KEY_ARGS_H

#include "../common/ceremony.h"
#include "operations.h"

union prs_key_role_args {
	struct prs_begin_args begin;
	struct prs_backup_args backup;
	struct prs_slot_args slot;
	struct prs_lineage_args lineage;
	struct prs_sites_args sites;
	struct prs_journal_args journal;
	struct prs_record_args record;
	struct prs_stored_args stored;
	struct prs_pair_reveal_args pair_reveal;
	struct prs_pair_finish_args pair_finish;
	struct prs_pair_answer_args pair_answer;
	struct prs_pair_accept_args pair_accept;
	struct prs_claim_args claim;
	struct prs_inherit_args inherit;
	struct prs_accept_args accept;
	struct prs_join_args join;
	struct prs_export_args export;
	struct prs_sign_over_args sign_over;
	struct prs_give_offer_args give_offer;
	struct prs_take_offer_args take_offer;
	struct prs_renew_args renew;
	struct prs_hop_args hop;
	struct prs_outcome_args outcome;
	struct prs_retire_args retire;
	struct prs_rotate_args rotate;
	struct prs_open_own_args open;
	struct prs_recall_args recall;
};

/* Fills in the member for this operation. Returns false if the encoding is not its arguments. */
bool prs_key_role_args_parse(union prs_key_role_args *, uint32_t op, struct prs_bytes encoding);

#endif
