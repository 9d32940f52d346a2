/* The key role: its operations, when each may run, and the function that runs it. */
#include "../common/info.h"
#include "args.h"

#define TO_LEAD	   (TO_PAIR | DURING(TAKE))
#define TO_INHERIT (DURING(RECOVER) | DURING(TAKE))
#define TO_PUSH	   (DURING(PUSH) | DURING(ROTATE))
#define TO_RECALL  (TO_LEAD | DURING(LIST) | DURING(GIVE))

static const struct prs_rule rules[] = {
	{ PRS_OP_INFO, ANY_TIME },
	{ PRS_OP_LOGIN, ANY_TIME },
	{ PRS_OP_BEGIN, ANY_TIME },
	{ PRS_OP_END, ANY_CEREMONY },
	{ PRS_OP_BACKUP, ANY_TIME },
	{ PRS_OP_SLOT, ANY_TIME },
	{ PRS_OP_LINEAGE, ANY_TIME },
	{ PRS_OP_SITES, DURING(LIST) | TO_PUSH },
	{ PRS_OP_JOURNAL, ANY_TIME },
	{ PRS_OP_RECORD, ANY_TIME },
	{ PRS_OP_STORED, ANY_TIME },
	{ PRS_OP_PAIR_COMMIT, TO_LEAD },
	{ PRS_OP_PAIR_REVEAL, TO_LEAD },
	{ PRS_OP_PAIR_FINISH, TO_LEAD },
	{ PRS_OP_PAIR_ANSWER, DURING(GIVE) },
	{ PRS_OP_PAIR_ACCEPT, DURING(GIVE) },
	{ PRS_OP_CLAIM, TO_INHERIT },
	{ PRS_OP_INHERIT, TO_INHERIT },
	{ PRS_OP_ACCEPT, TO_INHERIT },
	{ PRS_OP_JOIN, TO_INHERIT },
	{ PRS_OP_EXPORT, DURING(GIVE) },
	{ PRS_OP_SIGN_OVER, DURING(GIVE) },
	{ PRS_OP_GIVE_OFFER, DURING(GIVE) },
	{ PRS_OP_TAKE_OFFER, DURING(TAKE) },
	{ PRS_OP_RENEW, DURING(GIVE) },
	{ PRS_OP_HOP, TO_PUSH },
	{ PRS_OP_OUTCOME, TO_PUSH },
#ifndef PRS_SMALL_KEY
	{ PRS_OP_RETIRE, DURING(ROTATE) },
	{ PRS_OP_ROTATE, DURING(ROTATE) },
#else
	{ PRS_OP_ROOM, ANY_TIME },
	{ PRS_OP_OPEN, TO_RECALL },
	{ PRS_OP_RECALL, TO_RECALL },
#endif
	{ 0 },
};

/*
 * "Lost" is this key if it gives, its peer if it takes, and another key in a recovery. The prompt
 * has the names that the platform gave: only the pairing proves who the other device is.
 */
static void
confirm_terms(struct prs_call *c, const struct prs_device *device, const struct prs_terms *terms)
{
	const struct prs_prompt prompt = {
		.action = terms->purpose == PRS_PURPOSE_RECOVER ? PRS_ACTION_RECOVER :
								  PRS_ACTION_TRANSFER,
		.subject = terms->lost_name,
		.object = terms->new_name,
	};

	prs_require(c, prs_same_id(terms->lost, device->id) == (terms->purpose == PRS_PURPOSE_GIVE),
	    PRS_ERR_MALFORMED);
	prs_require(c, terms->purpose != PRS_PURPOSE_TAKE || prs_same_id(terms->lost, terms->peer),
	    PRS_ERR_MALFORMED);
	prs_require(c, !prs_same_id(terms->peer, device->id), PRS_ERR_MALFORMED);
	prs_confirm(c, &prompt);
}

/* An operation is called even with bad arguments, since they must end a pairing. */
static void
dispatch(struct prs_call *c, const struct prs_device *device, struct prs_ceremony *ceremony,
    struct prs_journal *journal, const struct prs_request *request)
{
	union prs_key_role_args args;

	prs_require(
	    c, prs_key_role_args_parse(&args, request->op, request->args), PRS_ERR_MALFORMED);
	switch (request->op) {
	case PRS_OP_INFO:
		prs_op_info(c, device);
		break;
	case PRS_OP_LOGIN: /* its result is empty: the assertion around it is the answer */
		break;
	case PRS_OP_BEGIN:
		prs_op_begin(c, &prs_key_role, device, ceremony, request, &args.begin);
		break;
	case PRS_OP_END:
		prs_op_end(c, ceremony);
		break;
	case PRS_OP_BACKUP:
		prs_op_backup(c, &args.backup);
		break;
	case PRS_OP_SLOT:
		prs_op_slot(c, &args.slot);
		break;
	case PRS_OP_LINEAGE:
		prs_op_lineage(c, &args.lineage);
		break;
	case PRS_OP_SITES:
		prs_op_sites(c, device, journal, &args.sites);
		break;
	case PRS_OP_JOURNAL:
		prs_op_journal(c, device, journal, &args.journal);
		break;
	case PRS_OP_RECORD:
		prs_op_record(c, device, journal, &args.record);
		break;
	case PRS_OP_STORED:
		prs_op_stored(c, device, journal, &args.stored);
		break;
	case PRS_OP_PAIR_COMMIT:
		prs_op_pair_commit(c, device, &ceremony->pairing);
		break;
	case PRS_OP_PAIR_REVEAL:
		prs_op_pair_reveal(c, device, ceremony, &args.pair_reveal);
		break;
	case PRS_OP_PAIR_FINISH:
		prs_op_pair_finish(c, device, ceremony, journal, &args.pair_finish);
		break;
	case PRS_OP_PAIR_ANSWER:
		prs_op_pair_answer(c, device, &ceremony->pairing, &args.pair_answer);
		break;
	case PRS_OP_PAIR_ACCEPT:
		prs_op_pair_accept_new_key(c, device, ceremony, journal, &args.pair_accept);
		break;
	case PRS_OP_CLAIM:
		prs_op_claim(c, device, journal, &args.claim);
		break;
	case PRS_OP_INHERIT:
		prs_op_inherit(c, journal, &args.inherit);
		break;
	case PRS_OP_ACCEPT:
		prs_op_accept(c, device, ceremony, journal, &args.accept);
		break;
	case PRS_OP_JOIN:
		prs_op_join(c, device, ceremony, journal, &args.join);
		break;
	case PRS_OP_EXPORT:
		prs_op_export(c, device, ceremony, journal, &args.export);
		break;
	case PRS_OP_SIGN_OVER:
		prs_op_sign_over(c, device, ceremony, journal, &args.sign_over);
		break;
	case PRS_OP_GIVE_OFFER:
		prs_op_give_offer(c, device, ceremony, journal, &args.give_offer);
		break;
	case PRS_OP_TAKE_OFFER:
		prs_op_take_offer(c, ceremony, &args.take_offer);
		break;
	case PRS_OP_RENEW:
		prs_op_renew(c, device, ceremony, journal, &args.renew);
		break;
	case PRS_OP_HOP:
		prs_op_hop(c, device, journal, &args.hop);
		break;
	case PRS_OP_OUTCOME:
		prs_op_outcome(c, device, journal, &args.outcome);
		break;
#ifndef PRS_SMALL_KEY
	case PRS_OP_RETIRE:
		prs_op_retire(c, device, journal, &args.retire);
		break;
	case PRS_OP_ROTATE:
		prs_op_rotate(c, device, journal, &args.rotate);
		break;
#else
	case PRS_OP_ROOM:
		prs_op_room(c, journal);
		break;
	case PRS_OP_OPEN:
		prs_op_open_own(c, &args.open);
		break;
	case PRS_OP_RECALL:
		prs_op_recall(c, device, journal, &args.recall);
		break;
#endif
	default:
		prs_require(c, false, PRS_ERR_UNSUPPORTED);
	}
}

/*
 * An operation may take or give up the transfer secret, and then fail as the journal is saved. The
 * host undoes such a call, so the ceremony must not keep its effect either.
 */
static void
run(struct prs_call *c, const struct prs_device *device, struct prs_ceremony *ceremony,
    const struct prs_request *request)
{
	const bool had_secret = ceremony->has_secret;
	struct prs_journal journal, as_loaded;

	prs_journal_load(&journal, c);
	as_loaded = journal;
	if (prs_ok(c))
		dispatch(c, device, ceremony, &journal, request);
	prs_journal_save(c, &journal, &as_loaded);
	if (!prs_ok(c))
		ceremony->has_secret = had_secret;
	if (!ceremony->has_secret)
		WIPE(ceremony->secret);
}

const struct prs_role_table prs_key_role = {
	.rules = rules,
	.purposes = DURING(SET_UP) | DURING(LIST) | DURING(RECOVER) | DURING(SYNC) | DURING(GIVE) |
	    DURING(TAKE) | DURING(PUSH) | DURING(ROTATE),
	.confirm_terms = confirm_terms,
	.run = run,
};
