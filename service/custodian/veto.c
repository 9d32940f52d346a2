/*
 * The challenge, look and veto routes, for keys. A look or a veto carries an assertion by the key's
 * identity over a fresh challenge.
 */
#include "keys.h"
#include "prs/chain.h"
#include "service/verify.h"

#define MAX_CHALLENGES 65536

enum prs_service_status
route_challenge(struct custodian_call *call)
{
	uint8_t challenge[PRS_SERVICE_CHALLENGE_LEN];
	struct prs_service_request *request = &call->request;
	enum prs_service_status s;

	if (!prs_read_end(&request->args))
		return PRS_SERVICE_MALFORMED;
	if ((s = prs_request_random(challenge, request, sizeof(challenge))) != PRS_SERVICE_OK ||
	    (s = store_run(call, "INSERT INTO challenges VALUES (NULL, ?, ?)",
		 PRS_ARGS(FIXED(challenge),
		     PRS_INT(request->now + PRS_SERVICE_CHALLENGE_SECONDS)))) != PRS_SERVICE_OK)
		return s;
	prs_write_bytes(request->results, PRS_ARRAY(challenge));
	return store_run(call, "DELETE FROM challenges WHERE number <= last_insert_rowid() - ?",
	    PRS_ARGS(PRS_INT(MAX_CHALLENGES)));
}

/*
 * Removes the challenge and commits, so that it stays used up even if the call then fails. A new
 * transaction is begun for the rest of the call.
 */
static enum prs_service_status
use_challenge(struct custodian_call *call, struct prs_bytes challenge)
{
	enum prs_service_status s;
	int64_t expires = 0;

	if ((s = store_number(&expires, call,
		 "DELETE FROM challenges WHERE challenge = ? RETURNING expires",
		 PRS_ARGS(PRS_BLOB(challenge)))) != PRS_SERVICE_OK ||
	    (s = store_status(prs_db_commit(call->db))) != PRS_SERVICE_OK)
		return s;
	if (expires <= call->request.now)
		return prs_refuse(&call->request, PRS_SERVICE_NO_SESSION,
		    "The challenge is unknown or has expired.");
	return store_status(prs_db_begin(call->db, true));
}

/*
 * Admits a key whose lineage leads to it from a known key. If the known key was already recovered,
 * only a recovery step from it counts. If this backup has dismissed it, no step does.
 */
static enum prs_service_status
admit_by_lineage(
    struct custodian_call *call, const struct prs_member *new_key, struct prs_bytes lineage)
{
	struct prs_member ancestor = *new_key;
	uint8_t key[PRS_COSE_ES256_LEN];
	enum key_fate fate = KEY_UNKNOWN;
	enum prs_service_status s;
	struct prs_chain chain;
	bool recovered;
	size_t at;

	if (prs_chain_parse(&chain, lineage) != NULL ||
	    !prs_equal(chain.steps[chain.count - 1].to_id, PRS_ARRAY(new_key->id)) ||
	    !prs_equal(chain.steps[chain.count - 1].to_key, prs_member_key(key, new_key)))
		return PRS_SERVICE_NOT_ENROLLED;
	for (at = chain.count; at > 0 && fate == KEY_UNKNOWN;) {
		const struct prs_bytes id = prs_chain_id(&chain, --at);

		if (id.len != sizeof(ancestor.id))
			return PRS_SERVICE_NOT_ENROLLED;
		prs_copy(ancestor.id, id);
		if ((s = key_load(&fate, &ancestor, call)) != PRS_SERVICE_OK)
			return s;
	}
	recovered = chain.steps[at].kind == PRS_KIND_RECOVER;
	if ((fate != KEY_WORKING && (fate != KEY_SUCCEEDED || !recovered)) ||
	    prs_verify_chain(&call->request, &ancestor, lineage) != PRS_SERVICE_OK)
		return PRS_SERVICE_NOT_ENROLLED;
	if (recovered && (s = key_save(call, &ancestor, KEY_SUCCEEDED, MAX_KEYS)) != PRS_SERVICE_OK)
		return s;
	/*
	 * If there is no room to store the key, the call still succeeds, and the key shows its
	 * lineage again next time.
	 */
	s = key_save(call, new_key, KEY_WORKING, MAX_BY_LINEAGE);
	call->request.message[0] = '\0';
	return s == PRS_SERVICE_LIMIT ? PRS_SERVICE_OK : s;
}

/* Loads the deposit, if the caller is one of its working keys. Sets request->verified. */
static enum prs_service_status
authenticate(struct deposit *deposit, struct custodian_call *call)
{
	struct prs_service_request *request = &call->request;
	struct prs_reader *args = &request->args;
	struct prs_bytes lineage, challenge;
	struct prs_assertion assertion;
	enum prs_service_status s;
	struct prs_member key;
	struct prs_card card;
	enum key_fate fate;

	prs_read_fixed(deposit->id, args, sizeof(deposit->id));
	prs_read_card(&card, args);
	lineage = prs_read_bytes(args, PRS_MAX_CHAIN);
	challenge = prs_read_bytes(args, PRS_SERVICE_CHALLENGE_LEN);
	assertion.client_data = prs_read_bytes(args, PRS_CUSTODIAN_MAX_FIELD);
	assertion.auth_data = prs_read_bytes(args, PRS_CUSTODIAN_MAX_FIELD);
	assertion.signature = prs_read_bytes(args, PRS_CUSTODIAN_MAX_FIELD);
	if (!prs_read_end(args) || card.role != PRS_ROLE_KEY)
		return PRS_SERVICE_MALFORMED;
	if ((s = use_challenge(call, challenge)) != PRS_SERVICE_OK ||
	    (s = prs_member_from_card(&key, request, PRS_ARRAY(deposit->id), &card)) !=
		PRS_SERVICE_OK ||
	    (s = prs_verify_assertion(request, &key, &assertion, challenge)) != PRS_SERVICE_OK ||
	    (s = key_load(&fate, &key, call)) != PRS_SERVICE_OK ||
	    (fate == KEY_UNKNOWN && (s = admit_by_lineage(call, &key, lineage)) != PRS_SERVICE_OK))
		return s;
	if (fate != KEY_UNKNOWN && fate != KEY_WORKING)
		return prs_refuse(
		    request, PRS_SERVICE_RETIRED, "This key was recovered or revoked.");
	return deposit_load(deposit, call);
}

enum prs_service_status
route_look(struct custodian_call *call)
{
	struct deposit deposit = { 0 };
	const enum prs_service_status s = authenticate(&deposit, call);

	if (s == PRS_SERVICE_OK)
		deposit_write_request_state(call, &deposit);
	return s;
}

/* Vetoes in a row are limited, or a thief with a key and its PIN could block recovery for ever. */
enum prs_service_status
route_veto(struct custodian_call *call)
{
	struct deposit deposit = { 0 };
	enum prs_service_status s = authenticate(&deposit, call);
	enum prs_custody state;

	if (s != PRS_SERVICE_OK)
		return s;
	if (!call->request.verified)
		return prs_refuse(
		    &call->request, PRS_SERVICE_PIN_REQUIRED, "A veto needs the PIN and a touch.");
	state = deposit_state(&deposit, call);
	if (state != PRS_CUSTODY_IDLE && state != PRS_CUSTODY_VETOED) {
		if (deposit.vetoes >= call->custodian->vetoes)
			return prs_refuse(&call->request, PRS_SERVICE_LIMIT,
			    "It takes only %u vetoes in a row.", call->custodian->vetoes);
		deposit.vetoed = true;
		deposit.vetoes++;
		s = deposit_save(call, &deposit);
	}
	deposit_write_request_state(call, &deposit);
	return s;
}
