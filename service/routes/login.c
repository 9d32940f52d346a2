/* The login and sign-up routes: an assertion by a device's identity opens a session. */
#include <jansson.h>

#include "service/verify.h"
#include "util/base64.h"

/* This only finds out which challenge to look up. libprs-rp checks the client data afterwards. */
static bool
find_challenge(struct prs_writer *challenge, struct prs_bytes client_data)
{
	json_t *root = json_loadb((const char *)client_data.ptr, client_data.len, 0, NULL);
	const char *text = json_string_value(json_object_get(root, "challenge"));
	bool found = text != NULL && prs_base64_decode(challenge, prs_string(text), PRS_BASE64URL);

	json_decref(root);
	return found;
}

/* Runs before the transaction, so that a refused login uses its challenge up too. */
static enum prs_service_status
take_challenge(
    struct prs_writer *challenge, struct prs_service_request *request, struct prs_bytes client_data)
{
	enum prs_service_status s;
	int64_t expires;

	if (!find_challenge(challenge, client_data))
		return prs_refuse(request, PRS_SERVICE_BAD_LOGIN,
		    "The client data is not a JSON object with a challenge of this service's "
		    "form.");
	s = prs_store_challenge_take(&expires, request->store, prs_written(challenge));
	if (s == PRS_SERVICE_NO_SESSION || (s == PRS_SERVICE_OK && expires <= request->now))
		return prs_refuse(request, PRS_SERVICE_NO_SESSION,
		    "The challenge is unknown, used or expired. Ask for another.");
	return s;
}

static enum prs_service_status
use_invitation(struct prs_service_request *request, struct prs_bytes invitation)
{
	uint8_t digest[PRS_HASH_LEN];
	enum prs_service_status s;
	int64_t expires;

	if (invitation.len == 0)
		return prs_refuse(
		    request, PRS_SERVICE_INVITATION, "A new account needs an invitation.");
	if ((s = prs_request_hash(digest, request, invitation)) != PRS_SERVICE_OK ||
	    (s = prs_store_invitation_take(&expires, request->store, PRS_ARRAY(digest))) !=
		PRS_SERVICE_OK)
		return s;
	if (expires <= request->now)
		return prs_refuse(
		    request, PRS_SERVICE_INVITATION, "The invitation is unknown, used or expired.");
	return PRS_SERVICE_OK;
}

/*
 * Creates the account. If the founder had left an account in which other backups remain, it rejoins
 * that one and needs no invitation.
 */
static enum prs_service_status
found_account(
    struct prs_service_request *request, struct prs_member *device, struct prs_bytes invitation)
{
	enum prs_service_status s;

	request->message[0] = '\0';
	if (prs_member_has_left(&request->caller))
		device->number = request->caller.number;
	else if (request->policy.by_invitation &&
	    (s = use_invitation(request, invitation)) != PRS_SERVICE_OK)
		return s;
	return prs_store_member_put(device, request->store);
}

static enum prs_service_status
admit_to_session(struct prs_service_request *request, struct prs_member *device,
    struct prs_session *session, struct prs_bytes invitation)
{
	const struct prs_bytes account = PRS_ARRAY(device->account), id = PRS_ARRAY(device->id);
	struct prs_store *store = request->store;
	enum prs_service_status s = prs_member_admit(request, account, id);

	if (s == PRS_SERVICE_NOT_ENROLLED && request->verified && prs_member_is_founder(device))
		s = found_account(request, device, invitation);
	else if (s == PRS_SERVICE_OK && !prs_member_is_founder(device))
		s = prs_account_check_imported(request);
	if (s == PRS_SERVICE_OK && request->verified && device->role == PRS_ROLE_KEY)
		s = prs_allowance_renew(&request->caller, request);
	if (s != PRS_SERVICE_OK)
		return s;
	prs_copy(session->account, account);
	prs_copy(session->device, id);
	session->verified = request->verified;
	session->expires = request->now + PRS_SERVICE_SESSION_SECONDS;
	return prs_store_session_add(store, session, request->now);
}

static enum prs_service_status
open_session(
    struct prs_service_request *request, struct prs_member *device, struct prs_bytes invitation)
{
	struct prs_store *store = request->store;
	uint8_t token[PRS_SERVICE_SESSION_LEN];
	struct prs_session session;
	enum prs_service_status s;

	if ((s = prs_request_random(token, request, sizeof(token))) == PRS_SERVICE_OK &&
	    (s = prs_request_hash(session.digest, request, PRS_ARRAY(token))) == PRS_SERVICE_OK)
		prs_write_bytes(request->results, PRS_ARRAY(token));
	prs_wipe(token, sizeof(token));
	if (s != PRS_SERVICE_OK || request->results->failed)
		return s;
	if ((s = prs_store_begin(store, request->verified)) == PRS_SERVICE_OK &&
	    (s = admit_to_session(request, device, &session, invitation)) == PRS_SERVICE_OK)
		return prs_store_commit(store);
	prs_store_rollback(store);
	return s;
}

static enum prs_service_status
log_in(struct prs_service_request *request, struct prs_bytes invitation)
{
	uint8_t account[PRS_DEVICE_ID_LEN], buffer[PRS_SERVICE_CHALLENGE_LEN];
	struct prs_writer challenge = PRS_WRITER(buffer);
	struct prs_reader *r = &request->args;
	struct prs_assertion assertion;
	struct prs_member device;
	struct prs_card card;
	enum prs_service_status s;

	prs_read_fixed(account, r, sizeof(account));
	prs_read_card(&card, r);
	assertion.client_data = prs_read_bytes(r, PRS_SERVICE_MAX_LOGIN_FIELD);
	assertion.auth_data = prs_read_bytes(r, PRS_SERVICE_MAX_LOGIN_FIELD);
	assertion.signature = prs_read_bytes(r, PRS_SERVICE_MAX_LOGIN_FIELD);
	if (!prs_read_end(r))
		return PRS_SERVICE_MALFORMED;
	/*
	 * The signature is checked before the account is read, so that only the holder of a device
	 * can learn whether it is a member.
	 */
	if ((s = take_challenge(&challenge, request, assertion.client_data)) != PRS_SERVICE_OK ||
	    (s = prs_member_from_card(&device, request, PRS_ARRAY(account), &card)) !=
		PRS_SERVICE_OK ||
	    (s = prs_verify_assertion(request, &device, &assertion, prs_written(&challenge))) !=
		PRS_SERVICE_OK)
		return s;
	return open_session(request, &device, invitation);
}

enum prs_service_status
prs_route_login(struct prs_service_request *request)
{
	return log_in(request, PRS_NOTHING);
}

enum prs_service_status
prs_route_sign_up(struct prs_service_request *request)
{
	const struct prs_bytes invitation =
	    prs_read_bytes(&request->args, PRS_SERVICE_INVITATION_LEN);

	prs_read_require(&request->args, invitation.len == PRS_SERVICE_INVITATION_LEN);
	return log_in(request, invitation);
}
