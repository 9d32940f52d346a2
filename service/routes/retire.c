/*
 * The retire route: a backup bars a key from the account, by showing that the key was recovered or
 * revoked.
 */
#include "prs/chain.h"
#include "service/verify.h"

static enum prs_service_status
check_successor(struct prs_service_request *request, const struct prs_step *step)
{
	uint8_t key[PRS_COSE_ES256_LEN];
	struct prs_member successor;
	enum prs_service_status s = prs_member_find(&successor, request, step->to_id, PRS_ROLE_KEY);

	if (s == PRS_SERVICE_OK && !prs_equal(step->to_key, prs_member_key(key, &successor)))
		return prs_refuse(request, PRS_SERVICE_BAD_CHAIN,
		    "The chain does not lead to the identity that the new key enrolled.");
	return s;
}

enum prs_service_status
prs_route_retire(struct prs_service_request *request)
{
	const struct prs_bytes encoded = prs_read_bytes(&request->args, PRS_MAX_CHAIN);
	struct prs_member lost;
	struct prs_chain chain;
	const struct prs_step *step = &chain.steps[0];
	enum prs_service_status s;
	const char *fault;
	enum prs_fate fate;

	if (!prs_read_end(&request->args))
		return PRS_SERVICE_MALFORMED;
	if ((fault = prs_chain_parse(&chain, encoded)) != NULL)
		return prs_refuse(request, PRS_SERVICE_BAD_CHAIN, "%s", fault);
	if (chain.count != 1 || step->kind == PRS_KIND_TRANSFER)
		return prs_refuse(request, PRS_SERVICE_BAD_CHAIN,
		    "The chain is not one recovery step, or one revocation.");
	fate = prs_step_revokes(step) ? PRS_FATE_REVOKED : PRS_FATE_RECOVERED;
	if ((s = prs_member_find(&lost, request, chain.first_id, PRS_ROLE_KEY)) != PRS_SERVICE_OK ||
	    (fate == PRS_FATE_RECOVERED &&
		(s = check_successor(request, step)) != PRS_SERVICE_OK) ||
	    (s = prs_verify_chain(request, &lost, encoded)) != PRS_SERVICE_OK)
		return s;
	/*
	 * A revocation does not replace a recovery, because the other backups must still learn that
	 * the key has a successor.
	 */
	if (lost.fate == PRS_FATE_RECOVERED || lost.fate == fate)
		return PRS_SERVICE_OK;
	/* The chain is not kept: it holds a backup public key. */
	lost.fate = fate;
	return prs_store_member_put(&lost, request->store);
}
