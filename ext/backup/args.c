/* Reads the arguments of a backup's operations, as the specification's CDDL gives them. */
#include "args.h"

bool
prs_backup_role_args_parse(union prs_backup_role_args *args, uint32_t op, struct prs_bytes encoding)
{
	struct prs_reader reader = prs_reader(encoding), *r = &reader;

	switch (op) {
	case PRS_OP_BEGIN:
		prs_read_begin_args(&args->begin, r);
		break;
	case PRS_OP_SET_HOME:
		prs_read_tuple(r, 3);
		args->set_home.backup_name = prs_read_text(r, PRS_MAX_NAME);
		args->set_home.service = prs_read_bytes(r, PRS_MAX_SERVICE);
		prs_read_device_id(args->set_home.account, r);
		prs_read_require(
		    r, args->set_home.backup_name.len > 0 && args->set_home.service.len > 0);
		break;
	case PRS_OP_SET_CUSTODIAN:
		prs_read_tuple(r, 1);
		args->set_custodian.url = prs_read_bytes(r, PRS_MAX_SERVICE);
		break;
	case PRS_OP_ROSTER:
		prs_read_tuple(r, 1);
		args->roster.after = prs_read_bytes(r, PRS_DEVICE_ID_LEN);
		break;
	case PRS_OP_KIN:
		prs_read_tuple(r, 1);
		prs_read_device_id(args->kin.key, r);
		break;
	case PRS_OP_PAIR_ANSWER:
		prs_read_pair_answer_args(&args->pair_answer, r);
		break;
	case PRS_OP_PAIR_ACCEPT:
		prs_read_pair_accept_args(&args->pair_accept, r);
		prs_read_require(r, args->pair_accept.key_name.len > 0);
		break;
	case PRS_OP_OFFERS:
		prs_read_tuple(r, 2);
		args->offers.count = prs_read_u32(r);
		args->offers.above = prs_read_u32(r);
		break;
	case PRS_OP_OPEN:
		prs_read_tuple(r, 2);
		prs_read_device_id(args->open.key, r);
		args->open.sealed_part = prs_read_bytes(r, PRS_MAX_SEALED);
		break;
	case PRS_OP_CHECK:
		prs_read_tuple(r, 2);
		prs_read_device_id(args->check.key, r);
		args->check.signed_core = prs_read_bytes(r, PRS_MAX_SEALED);
		break;
	case PRS_OP_GRANT:
		prs_read_tuple(r, 2);
		args->grant.signed_core = prs_read_bytes(r, PRS_MAX_PART);
		args->grant.claim = prs_read_encoding(r);
		break;
	case PRS_OP_SUCCEED:
		prs_read_tuple(r, 1);
		args->succeed.identity = prs_read_bytes(r, PRS_MAX_PART);
		break;
	case PRS_OP_VOUCH:
		prs_read_tuple(r, 2);
		args->vouch.note = prs_read_bytes(r, PRS_MAX_PART);
		args->vouch.identity = prs_read_bytes(r, PRS_MAX_PART);
		break;
	case PRS_OP_MEET:
		prs_read_tuple(r, 1);
		prs_read_card(&args->meet.card, r);
		break;
	case PRS_OP_TRACE:
		prs_read_tuple(r, 1);
		args->trace.hop = prs_read_bytes(r, PRS_MAX_PART);
		break;
	case PRS_OP_ADOPT:
		prs_read_tuple(r, 2);
		args->adopt.name = prs_read_text(r, PRS_MAX_NAME);
		args->adopt.renewal = prs_read_bool(r);
		prs_read_require(r, args->adopt.name.len > 0);
		break;
	case PRS_OP_REVOKE:
		prs_read_tuple(r, 1);
		args->revoke.signed_core = prs_read_bytes(r, PRS_MAX_PART);
		break;
	default:
		prs_read_tuple(r, 0);
	}
	return prs_read_end(r);
}
