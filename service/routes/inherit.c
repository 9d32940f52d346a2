/*
 * The inherit route: enrols a key that shows a chain from a member's identity. The chain is the
 * authority, so no session is needed.
 */
#include "prs/chain.h"
#include "service/verify.h"

/* Every bad chain gets the same refusal, so that an outsider cannot learn who is in an account. */
static enum prs_service_status
refuse(struct prs_service_request *request)
{
	return prs_refuse(request, PRS_SERVICE_BAD_CHAIN,
	    "The chain does not lead from a key of that account to this one.");
}

/*
 * Finds the newest key of the chain that is a member, and makes it the caller. Sets *recovered if
 * the step from that key is a recovery.
 */
static enum prs_service_status
find_ancestor(bool *recovered, struct prs_service_request *request, const struct prs_chain *chain,
    struct prs_bytes account)
{
	enum prs_service_status s = PRS_SERVICE_NO_DEVICE;

	for (size_t i = chain->count; i > 0 && s == PRS_SERVICE_NO_DEVICE; i--) {
		*recovered = chain->steps[i - 1].kind == PRS_KIND_RECOVER;
		s = prs_store_member_get(
		    &request->caller, request->store, account, prs_chain_id(chain, i - 1));
	}
	return s == PRS_SERVICE_NO_DEVICE ||
		(s == PRS_SERVICE_OK && request->caller.role != PRS_ROLE_KEY) ?
	    refuse(request) :
	    s;
}

static enum prs_service_status
inherit(struct prs_service_request *request, struct prs_member *new_key,
    const struct prs_chain *chain, struct prs_bytes encoded)
{
	struct prs_member *ancestor = &request->caller, known;
	struct prs_store *store = request->store;
	bool recovered = false;
	enum prs_service_status s;

	if ((s = find_ancestor(&recovered, request, chain, PRS_ARRAY(new_key->account))) !=
		PRS_SERVICE_OK ||
	    (s = prs_verify_chain(request, ancestor, encoded)) != PRS_SERVICE_OK)
		return s == PRS_SERVICE_BAD_CHAIN ? refuse(request) : s;
	if ((s = prs_account_check_imported(request)) != PRS_SERVICE_OK)
		return s;
	s = prs_store_member_get(
	    &known, store, PRS_ARRAY(new_key->account), PRS_ARRAY(new_key->id));
	if (s != PRS_SERVICE_NO_DEVICE)
		return s;
	if (ancestor->fate != PRS_FATE_NONE)
		return prs_refuse(request, PRS_SERVICE_RETIRED,
		    "The key that this one follows was retired before it.");
	if ((s = prs_member_add(new_key, request)) != PRS_SERVICE_OK || !recovered)
		return s;
	ancestor->fate = PRS_FATE_RECOVERED;
	return prs_store_member_put(ancestor, store);
}

enum prs_service_status
prs_route_inherit(struct prs_service_request *request)
{
	uint8_t account[PRS_DEVICE_ID_LEN], key[PRS_COSE_ES256_LEN];
	struct prs_store *store = request->store;
	const struct prs_step *last;
	struct prs_member new_key;
	struct prs_bytes encoded;
	struct prs_chain chain;
	struct prs_card card;
	enum prs_service_status s;

	prs_read_fixed(account, &request->args, sizeof(account));
	prs_read_card(&card, &request->args);
	encoded = prs_read_bytes(&request->args, PRS_MAX_CHAIN);
	if (!prs_read_end(&request->args) || card.role != PRS_ROLE_KEY)
		return PRS_SERVICE_MALFORMED;
	if ((s = prs_member_from_card(&new_key, request, PRS_ARRAY(account), &card)) !=
	    PRS_SERVICE_OK)
		return s;
	if (prs_chain_parse(&chain, encoded) != NULL)
		return refuse(request);
	last = &chain.steps[chain.count - 1];
	if (!prs_equal(last->to_id, PRS_ARRAY(new_key.id)) ||
	    !prs_equal(last->to_key, prs_member_key(key, &new_key)))
		return refuse(request);
	if ((s = prs_store_begin(store, true)) == PRS_SERVICE_OK &&
	    (s = inherit(request, &new_key, &chain, encoded)) == PRS_SERVICE_OK)
		return prs_store_commit(store);
	prs_store_rollback(store);
	return s;
}
