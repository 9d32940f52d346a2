/* The backup role: its operations, when each may run, and the function that runs it. */
#include "../common/info.h"
#include "args.h"

#define TO_READ (DURING(LIST) | DURING(RECOVER) | DURING(REVOKE))

static const struct prs_rule rules[] = {
	{ PRS_OP_INFO, ANY_TIME },
	{ PRS_OP_LOGIN, ANY_TIME },
	{ PRS_OP_BEGIN, ANY_TIME },
	{ PRS_OP_END, ANY_CEREMONY },
	{ PRS_OP_HOME, ANY_TIME },
	{ PRS_OP_SET_HOME, TO_PAIR },
	{ PRS_OP_SET_CUSTODIAN, TO_PAIR },
	{ PRS_OP_ROSTER, ANY_TIME },
	{ PRS_OP_KIN, ANY_TIME },
	{ PRS_OP_PAIR_ANSWER, TO_PAIR },
	{ PRS_OP_PAIR_ACCEPT, TO_PAIR },
	{ PRS_OP_OFFERS, TO_PAIR },
	{ PRS_OP_OPEN, TO_READ },
	{ PRS_OP_CHECK, TO_READ },
	{ PRS_OP_GRANT, DURING(RECOVER) },
	{ PRS_OP_SUCCEED, DURING(RECOVER) },
	{ PRS_OP_VOUCH, DURING(RECOVER) },
	{ PRS_OP_FINISH, DURING(RECOVER) },
	{ PRS_OP_MEET, DURING(LIST) },
	{ PRS_OP_TRACE, DURING(LIST) },
	{ PRS_OP_ADOPT, DURING(LIST) },
	{ PRS_OP_REVOKE, DURING(REVOKE) },
	{ PRS_OP_REVOKED, DURING(REVOKE) },
	{ 0 },
};

static void
confirm_terms(struct prs_call *c, const struct prs_device *device, const struct prs_terms *terms)
{
	(void)device;
	if (terms->purpose == PRS_PURPOSE_REVOKE)
		prs_confirm_revocation(c, terms);
	else
		prs_confirm_recovery(c, terms);
}

/* An operation is called even with bad arguments, since they must end a pairing. */
static void
run(struct prs_call *c, const struct prs_device *device, struct prs_ceremony *ceremony,
    const struct prs_request *request)
{
	union prs_backup_role_args args;

	prs_require(
	    c, prs_backup_role_args_parse(&args, request->op, request->args), PRS_ERR_MALFORMED);
	switch (request->op) {
	case PRS_OP_INFO:
		prs_op_info(c, device);
		break;
	case PRS_OP_LOGIN: /* its result is empty: the assertion around it is the answer */
		break;
	case PRS_OP_BEGIN:
		prs_op_begin(c, &prs_backup_role, device, ceremony, request, &args.begin);
		break;
	case PRS_OP_END:
		prs_op_end(c, ceremony);
		break;
	case PRS_OP_HOME:
		prs_op_home(c);
		break;
	case PRS_OP_SET_HOME:
		prs_op_set_home(c, &args.set_home);
		break;
	case PRS_OP_SET_CUSTODIAN:
		prs_op_set_custodian(c, &args.set_custodian);
		break;
	case PRS_OP_ROSTER:
		prs_op_roster(c, &args.roster);
		break;
	case PRS_OP_KIN:
		prs_op_kin(c, &args.kin);
		break;
	case PRS_OP_PAIR_ANSWER:
		prs_op_pair_answer(c, device, &ceremony->pairing, &args.pair_answer);
		break;
	case PRS_OP_PAIR_ACCEPT:
		prs_op_pair_accept(c, device, ceremony, &args.pair_accept);
		break;
	case PRS_OP_OFFERS:
		prs_op_offers(c, device, &args.offers);
		break;
	case PRS_OP_OPEN:
		prs_op_open(c, ceremony, &args.open);
		break;
	case PRS_OP_CHECK:
		prs_op_check(c, device, ceremony, &args.check);
		break;
	case PRS_OP_GRANT:
		prs_op_grant(c, device, ceremony, &args.grant);
		break;
	case PRS_OP_SUCCEED:
		prs_op_succeed(c, device, ceremony, &args.succeed);
		break;
	case PRS_OP_VOUCH:
		prs_op_vouch(c, device, ceremony, &args.vouch);
		break;
	case PRS_OP_FINISH:
		prs_op_finish(c, ceremony);
		break;
	case PRS_OP_MEET:
		prs_op_meet(c, device, ceremony, &args.meet);
		break;
	case PRS_OP_TRACE:
		prs_op_trace(c, ceremony, &args.trace);
		break;
	case PRS_OP_ADOPT:
		prs_op_adopt(c, ceremony, &args.adopt);
		break;
	case PRS_OP_REVOKE:
		prs_op_revoke(c, device, ceremony, &args.revoke);
		break;
	case PRS_OP_REVOKED:
		prs_op_revoked(c, ceremony);
		break;
	default:
		prs_require(c, false, PRS_ERR_UNSUPPORTED);
	}
}

const struct prs_role_table prs_backup_role = {
	.rules = rules,
	.purposes = DURING(SET_UP) | DURING(LIST) | DURING(RECOVER) | DURING(SYNC) | DURING(REVOKE),
	.confirm_terms = confirm_terms,
	.run = run,
};
