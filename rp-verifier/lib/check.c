#include <openssl/err.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"

enum prs_rp_result
prs_rp_check_begin(struct prs_rp_check *check)
{
	/* Errors left on OpenSSL's queue would confuse the caller's own use of it, as for TLS. */
	ERR_set_mark();
	if (check->out == NULL || check->rp == NULL || check->lookup == NULL)
		return PRS_RP_ERR_BAD_REQUEST;
	prs_rp_outcome_clear(check->out);
	if (check->rp->id == NULL)
		return prs_rp_refuse(&check->why, PRS_RP_ERR_BAD_REQUEST, "The site has no RP id.");
	return PRS_RP_OK;
}

enum prs_rp_result
prs_rp_check_end(struct prs_rp_check *check, enum prs_rp_result r)
{
	free(check->signed_data.ptr);
	ERR_pop_to_mark();
	if (check->out == NULL)
		return r;
	if (r != PRS_RP_OK)
		prs_rp_outcome_clear(check->out);
	check->out->message = check->why != NULL ? check->why : prs_rp_strerror(r);
	return r;
}

static enum prs_rp_result
check_arguments(struct prs_rp_check *check)
{
	struct prs_bytes challenge = check->challenge;
	bool unwraps = check->plain != NULL;
	const char *why = NULL;

	if (check->response == NULL)
		why = "The site gave no response.";
	else if (challenge.len > PRS_RP_MAX_CHALLENGE ||
	    (challenge.len == 0 ? !unwraps : challenge.ptr == NULL))
		why = "The site's challenge does not have 1 to 1,024 bytes.";
	else if (check->rp->policy & PRS_RP_CHALLENGE_IS_HASH)
		why = challenge.len == PRS_HASH_LEN ? NULL : "The site's challenge is not a hash.";
	else if (check->rp->origins == NULL && !unwraps)
		why = "The site has no origin.";
	return why == NULL ? PRS_RP_OK : prs_rp_refuse(&check->why, PRS_RP_ERR_BAD_REQUEST, why);
}

enum prs_rp_result
prs_rp_check_response(struct prs_rp_check *check, const prs_rp_response_t *response,
    struct prs_bytes challenge, enum prs_rp_result (*verify)(struct prs_rp_check *))
{
	enum prs_rp_result r;

	check->response = response;
	check->challenge = challenge;
	if ((r = prs_rp_check_begin(check)) == PRS_RP_OK &&
	    (r = check_arguments(check)) == PRS_RP_OK)
		r = verify(check);
	return prs_rp_check_end(check, r);
}

enum prs_rp_result
prs_rp_check_owner(
    enum prs_rp_owner *owner, prs_rp_cred_t *cred, struct prs_rp_check *check, struct prs_bytes id)
{
	memset(cred, 0, sizeof(*cred));
	cred->id_len = prs_copy(cred->id, id);
	*owner = check->lookup(check->arg, id.ptr, id.len, cred);
	if (cred->failed)
		return prs_rp_refuse(&check->why, PRS_RP_ERR_LOOKUP_FAILED,
		    "The site gave an empty or oversized public key or user handle.");
	if (*owner < PRS_RP_OWNER_NONE || *owner > PRS_RP_OWNER_OTHER)
		return PRS_RP_ERR_LOOKUP_FAILED;
	return PRS_RP_OK;
}

enum prs_rp_result
prs_rp_check_new_key(
    struct prs_rp_key *key, struct prs_rp_check *check, struct prs_bytes cose, bool in_chain)
{
	enum prs_rp_result r = prs_rp_key_load(key, check->rp, cose, &check->out->spare);

	if (r != PRS_RP_OK || prs_rp_algorithm_allowed(check->rp, key->algorithm->cose) ||
	    (in_chain && key->algorithm->cose == PRS_RP_ALG_ES256))
		return r;
	return prs_rp_refuse(&check->why, PRS_RP_ERR_UNSUPPORTED_ALGORITHM,
	    "A key's algorithm is not one of the site's.");
}

void
prs_rp_check_store(struct prs_rp_check *check, struct prs_bytes id, struct prs_bytes key,
    uint32_t counter, unsigned int flags)
{
	prs_rp_cred_t *cred = &check->out->cred;

	cred->id_len = prs_copy(cred->id, id);
	cred->key_len = prs_copy(cred->key, key);
	cred->counter = counter;
	cred->flags = flags;
	/* A push has no authenticator data, so the flag is recorded at the first login instead. */
	if ((check->rp->policy & PRS_RP_RECORD_BACKUP_ELIGIBLE) && check->response != NULL)
		cred->flags |= check->out->auth_flags & PRS_RP_AUTH_BE ?
		    PRS_RP_CRED_BACKUP_ELIGIBLE :
		    PRS_RP_CRED_NOT_BACKUP_ELIGIBLE;
}
