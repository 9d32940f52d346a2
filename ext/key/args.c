/* Reads the arguments of a key's operations, as the specification's CDDL gives them. */
#include "args.h"

#define RECALLED_TRAITS (PRS_TRAIT_DISCOVERABLE | PRS_TRAIT_SECRETS | PRS_TRAIT_DELETED)

bool
prs_key_role_args_parse(union prs_key_role_args *args, uint32_t op, struct prs_bytes encoding)
{
	struct prs_reader reader = prs_reader(encoding), *r = &reader;

	switch (op) {
	case PRS_OP_BEGIN:
		prs_read_begin_args(&args->begin, r);
		break;
	case PRS_OP_BACKUP:
		prs_read_tuple(r, 1);
		args->backup.index = prs_read_u8(r, UINT8_MAX);
		break;
	case PRS_OP_SLOT:
		prs_read_tuple(r, 1);
		args->slot.slot = prs_read_u8(r, UINT8_MAX);
		break;
	case PRS_OP_LINEAGE:
		prs_read_tuple(r, 2);
		prs_read_device_id(args->lineage.backup, r);
		args->lineage.back = prs_read_u8(r, UINT8_MAX);
		break;
	case PRS_OP_SITES:
		prs_read_tuple(r, 1);
		args->sites.after = prs_read_u32(r);
		break;
	case PRS_OP_JOURNAL:
		prs_read_tuple(r, 2);
		prs_read_device_id(args->journal.backup, r);
		args->journal.first = prs_read_u32(r);
		break;
	case PRS_OP_RECORD:
		prs_read_tuple(r, 4);
		prs_read_device_id(args->record.backup, r);
		args->record.number = prs_read_u32(r);
		args->record.first = prs_read_u8(r, PRS_MAX_PARTS);
		args->record.offer = prs_read_bytes(r, PRS_MAX_SEALED);
		break;
	case PRS_OP_STORED:
		prs_read_tuple(r, 2);
		prs_read_device_id(args->stored.backup, r);
		args->stored.below = prs_read_u32(r);
		break;
	case PRS_OP_PAIR_REVEAL:
		prs_read_tuple(r, 2);
		prs_read_half(&args->pair_reveal.peer, r);
		break;
	case PRS_OP_PAIR_FINISH:
		prs_read_tuple(r, 1);
		args->pair_finish.descriptor = prs_read_bytes(r, PRS_MAX_SEALED);
		break;
	case PRS_OP_PAIR_ANSWER:
		prs_read_pair_answer_args(&args->pair_answer, r);
		break;
	case PRS_OP_PAIR_ACCEPT:
		prs_read_pair_accept_args(&args->pair_accept, r);
		break;
	case PRS_OP_CLAIM:
		prs_read_tuple(r, 1);
		args->claim.signed_core = prs_read_bytes(r, PRS_MAX_PART);
		break;
	case PRS_OP_INHERIT:
		prs_read_tuple(r, 1);
		args->inherit.part = prs_read_bytes(r, PRS_MAX_PART);
		break;
	case PRS_OP_ACCEPT:
		prs_read_tuple(r, 1);
		args->accept.grant = prs_read_bytes(r, PRS_MAX_SEALED);
		break;
	case PRS_OP_JOIN:
		prs_read_tuple(r, 2);
		args->join.grant = prs_read_bytes(r, PRS_MAX_SEALED);
		args->join.key_name = prs_read_text(r, PRS_MAX_NAME);
		prs_read_require(r, args->join.key_name.len > 0);
		break;
	case PRS_OP_EXPORT:
		prs_read_tuple(r, 2);
		args->export.number = prs_read_u32(r);
		args->export.index = prs_read_u8(r, PRS_MAX_PARTS);
		break;
	case PRS_OP_SIGN_OVER:
		prs_read_tuple(r, 2);
		args->sign_over.signed_core = prs_read_bytes(r, PRS_MAX_PART);
		args->sign_over.claim = prs_read_encoding(r);
		break;
	case PRS_OP_GIVE_OFFER:
		prs_read_tuple(r, 2);
		prs_read_device_id(args->give_offer.backup, r);
		args->give_offer.number = prs_read_u32(r);
		break;
	case PRS_OP_TAKE_OFFER:
		prs_read_tuple(r, 1);
		args->take_offer.gift = prs_read_bytes(r, PRS_MAX_SEALED);
		break;
	case PRS_OP_RENEW:
		prs_read_tuple(r, 1);
		args->renew.given = prs_read_u32(r);
		break;
	case PRS_OP_HOP:
		prs_read_tuple(r, 2);
		args->hop.number = prs_read_u32(r);
		args->hop.back = prs_read_u8(r, UINT8_MAX);
		break;
	case PRS_OP_OUTCOME:
		prs_read_tuple(r, 2);
		args->outcome.number = prs_read_u32(r);
		args->outcome.outcome = prs_read_u8(r, UINT8_MAX);
		break;
#ifndef PRS_SMALL_KEY
	case PRS_OP_RETIRE:
		prs_read_tuple(r, 1);
		prs_read_device_id(args->retire.backup, r);
		break;
	case PRS_OP_ROTATE:
		prs_read_tuple(r, 1);
		args->rotate.number = prs_read_u32(r);
		break;
#else
	case PRS_OP_OPEN:
		prs_read_tuple(r, 2);
		prs_read_device_id(args->open.backup, r);
		args->open.sealed_part = prs_read_bytes(r, PRS_MAX_SEALED);
		break;
	case PRS_OP_RECALL:
		prs_read_tuple(r, 8);
		args->recall.number = prs_read_u32(r);
		prs_read_fixed(args->recall.rp_hash, r, PRS_HASH_LEN);
		args->recall.id = prs_read_credential_id(r);
		prs_read_fixed(args->recall.point, r, PRS_POINT_LEN);
		args->recall.traits = prs_read_u8(r, RECALLED_TRAITS);
		args->recall.protect = prs_read_u8(r, PRS_PROTECT_VERIFIED);
		args->recall.about = prs_read_bytes(r, PRS_MAX_PART);
		args->recall.gone = prs_read_bool(r);
		prs_read_require(
		    r, args->recall.protect >= PRS_PROTECT_NONE && args->recall.about.len > 0);
		break;
#endif
	default:
		prs_read_tuple(r, 0);
	}
	return prs_read_end(r);
}
