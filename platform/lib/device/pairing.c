/* Relays the messages of a pairing between two devices. */
#include "platform/lib/device/pairing.h"
#include "platform/lib/base/message.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/operation.h"

/*
 * Passes on a device's card and nonce. The card must be the one that it gave when it was opened,
 * since that one is enrolled at the service.
 */
static void
relay_half(struct prs_writer *args, struct prs_reader *result, const struct prs_dev *from)
{
	struct prs_card card;

	prs_read_card(&card, result);
	prs_read_require(result,
	    prs_equal(PRS_ARRAY(card.identity), PRS_ARRAY(from->card.identity)) &&
		prs_equal(PRS_ARRAY(card.agreement), PRS_ARRAY(from->card.agreement)));
	prs_write_card(args, &card);
	prs_write_bytes(args, prs_read_bytes(result, PRS_HASH_LEN));
}

enum prs_platform_result
pf_pairing_run(struct prs_dev *key, struct prs_dev *peer, const char *key_name)
{
	enum prs_platform_result r;
	struct prs_reader result;
	struct prs_writer *args;
	unsigned code;

	pf_op(key, PRS_OP_PAIR_COMMIT, 0);
	if ((r = pf_op_tuple(&result, key, 1)) != PF_OK)
		return r;
	prs_write_bytes(pf_op(peer, PRS_OP_PAIR_ANSWER, 1), prs_read_bytes(&result, PRS_HASH_LEN));
	if ((r = pf_dev_parsed(key, &result)) != PF_OK ||
	    (r = pf_op_tuple(&result, peer, 2)) != PF_OK)
		return r;
	relay_half(pf_op(key, PRS_OP_PAIR_REVEAL, 2), &result, peer);
	if ((r = pf_dev_parsed(peer, &result)) != PF_OK ||
	    (r = pf_op_tuple(&result, key, 3)) != PF_OK)
		return r;
	relay_half(args = pf_op(peer, PRS_OP_PAIR_ACCEPT, 3), &result, key);
	prs_write_string(args, key_name);
	code = (unsigned)prs_read_uint(&result, PRS_CODE_RANGE - 1);
	if ((r = pf_dev_parsed(key, &result)) != PF_OK)
		return r;
	/* A soft backup shows the code itself, from its own computation. */
	if (peer->soft == NULL)
		pf_say(key->platform, PRS_PLATFORM_REQUEST,
		    "The pairing code is %03u %03u. If each device that has a display shows it, "
		    "touch the %s and then the %s.",
		    code / 1000, code % 1000, peer->noun, key->noun);
	if ((r = pf_op_tuple(&result, peer, 1)) != PF_OK)
		return r;
	prs_write_bytes(pf_op(key, PRS_OP_PAIR_FINISH, 1), prs_read_bytes(&result, PRS_MAX_SEALED));
	return (r = pf_dev_parsed(peer, &result)) == PF_OK ? pf_op_run(key) : r;
}
