/* WebAuthn section 7.2, and the swap that a chain asks for. */
#include "walk.h"

#define STORED_FLAGS \
	(PRS_RP_CRED_UNRECOVERABLE | PRS_RP_CRED_BACKUP_ELIGIBLE | PRS_RP_CRED_NOT_BACKUP_ELIGIBLE)

static enum prs_rp_result
check_user_handle(const struct prs_rp_check *check, const prs_rp_cred_t *stored)
{
	struct prs_bytes named = prs_rp_field(check->response, PRS_RP_FIELD_USER_HANDLE);
	struct prs_bytes own = PRS_BYTES(stored->user_handle, stored->user_handle_len);

	if (named.len > 0 && own.len > 0 && !prs_equal(named, own))
		return PRS_RP_ERR_WRONG_USER;
	return PRS_RP_OK;
}

static enum prs_rp_result
check_signature(const struct prs_rp_check *check, const struct prs_rp_assertion *assertion,
    const struct prs_rp_walk *walk)
{
	const struct prs_rp_key *key = &walk->keys[assertion->chain.count];

	/*
	 * The stored key's algorithm is unknown here, so the caller's library checks the signature.
	 * See prs_rp_walk_begin().
	 */
	if (key->algorithm == NULL && check->plain != NULL)
		return PRS_RP_OK;
	return prs_rp_key_verify(key, prs_written(&check->signed_data), assertion->sig,
	    check->rp->policy, PRS_RP_ERR_BAD_SIGNATURE);
}

static enum prs_rp_result
plain_login(struct prs_rp_check *check, const struct prs_rp_assertion *assertion,
    const struct prs_rp_walk *walk)
{
	const prs_rp_cred_t *stored = &walk->stored;
	bool eligible = assertion->auth.flags & PRS_FLAG_BE;
	enum prs_rp_result r;

	if ((r = check_signature(check, assertion, walk)) != PRS_RP_OK)
		return r;
	if (stored->flags &
	    (eligible ? PRS_RP_CRED_NOT_BACKUP_ELIGIBLE : PRS_RP_CRED_BACKUP_ELIGIBLE))
		return PRS_RP_ERR_BACKUP_ELIGIBLE_CHANGED;
	/* A key that has no counter always sends 0. */
	if (stored->counter > 0 && assertion->auth.counter <= stored->counter)
		return PRS_RP_ERR_STALE_COUNTER;
	check->out->kind = PRS_RP_KIND_LOGIN;
	check->out->prior_counter = stored->counter;
	prs_rp_check_store(check, PRS_BYTES(stored->id, stored->id_len),
	    PRS_BYTES(stored->key, stored->key_len), assertion->auth.counter,
	    stored->flags & STORED_FLAGS);
	return PRS_RP_OK;
}

static enum prs_rp_result
swap_login(struct prs_rp_check *check, const struct prs_rp_assertion *assertion,
    const struct prs_rp_walk *walk)
{
	const struct prs_auth_data *auth = &assertion->auth;
	enum prs_rp_result r;

	if (!(auth->flags & PRS_FLAG_UP))
		return PRS_RP_ERR_USER_NOT_PRESENT;
	if (!(auth->flags & PRS_FLAG_UV) && (check->rp->policy & PRS_RP_REQUIRE_UV_FOR_SWAP))
		return PRS_RP_ERR_USER_NOT_VERIFIED;
	if ((r = prs_rp_walk_verify(walk, auth->rp_hash.ptr)) != PRS_RP_OK ||
	    (r = check_signature(check, assertion, walk)) != PRS_RP_OK)
		return r;
	return prs_rp_walk_conclude(check, walk, auth->counter);
}

static enum prs_rp_result
login(struct prs_rp_check *check)
{
	struct prs_rp_assertion assertion;
	struct prs_rp_walk walk = { 0 };
	enum prs_rp_result r;

	if ((r = prs_rp_assertion_parse(&assertion, check->response, &check->why)) != PRS_RP_OK)
		return r;
	if (prs_rp_chain_revokes(&assertion.chain))
		return PRS_RP_ERR_REVOCATION_IN_LOGIN;
	r = prs_rp_check_ceremony(check, PRS_RP_GET, assertion.auth_data, &assertion.auth);
	if (r != PRS_RP_OK ||
	    (r = prs_rp_walk_begin(&walk, check, &assertion.chain)) != PRS_RP_OK ||
	    (r = check_user_handle(check, &walk.stored)) != PRS_RP_OK)
		goto out;
	if (walk.start == assertion.chain.count)
		r = plain_login(check, &assertion, &walk);
	else
		r = swap_login(check, &assertion, &walk);
	/* The authenticator data is signed, so a chain in its extensions has to stay there. */
	if (r == PRS_RP_OK && check->plain != NULL)
		r = prs_rp_response_copy(check->plain, check->response,
		    prs_chain_id(&assertion.chain, assertion.chain.count), assertion.sig);
out:
	prs_rp_walk_free(&walk);
	return r;
}

enum prs_rp_result
prs_rp_login_verify(prs_rp_outcome_t *out, const prs_rp_t *rp, const prs_rp_response_t *response,
    const uint8_t *challenge, size_t len, prs_rp_lookup_t *lookup, void *arg)
{
	struct prs_rp_check check = { .out = out, .rp = rp, .lookup = lookup, .arg = arg };

	return prs_rp_check_response(&check, response, PRS_BYTES(challenge, len), login);
}

static enum prs_rp_result
lacks_plain(struct prs_rp_check *check)
{
	return prs_rp_refuse(
	    &check->why, PRS_RP_ERR_BAD_REQUEST, "The site gave no response to fill.");
}

enum prs_rp_result
prs_rp_login_unwrap(prs_rp_outcome_t *out, prs_rp_response_t *plain, const prs_rp_t *rp,
    const prs_rp_response_t *response, const uint8_t *challenge, size_t len,
    prs_rp_lookup_t *lookup, void *arg)
{
	struct prs_rp_check check = {
		.out = out, .rp = rp, .lookup = lookup, .arg = arg, .plain = plain
	};
	enum prs_rp_result r = prs_rp_check_response(
	    &check, response, PRS_BYTES(challenge, len), plain != NULL ? login : lacks_plain);

	/*
	 * After a failure, plain is cleared, so that the caller's library cannot be handed an
	 * earlier login.
	 */
	if (r != PRS_RP_OK && plain != NULL)
		prs_rp_response_clear(plain);
	return r;
}
