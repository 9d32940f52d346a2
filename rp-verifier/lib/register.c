/* WebAuthn section 7.1. */
#include "attestation/attestation.h"

static enum prs_rp_result
check_id(struct prs_rp_check *check, struct prs_bytes id)
{
	struct prs_bytes named = prs_rp_field(check->response, PRS_RP_FIELD_ID);

	if (id.len == 0 || id.len > PRS_MAX_ID)
		return prs_rp_refuse(&check->why, PRS_RP_ERR_BAD_AUTH_DATA,
		    "The authenticator data has no credential with an id of 1 to 1,023 bytes.");
	return named.len == 0 || prs_equal(named, id) ? PRS_RP_OK : PRS_RP_ERR_ID_MISMATCH;
}

static enum prs_rp_result
add_credential(struct prs_rp_check *check, const struct prs_auth_data *auth)
{
	struct prs_rp_cred existing;
	enum prs_rp_owner owner;
	enum prs_rp_result r;

	if ((r = prs_rp_check_owner(&owner, &existing, check, auth->id)) != PRS_RP_OK)
		return r;
	if (owner != PRS_RP_OWNER_NONE)
		return PRS_RP_ERR_ID_TAKEN;
	check->out->kind = PRS_RP_KIND_REGISTERED;
	prs_copy(check->out->transports, PRS_ARRAY(check->response->transports));
	/*
	 * With trust anchors the credential is unrecoverable, because a chain would replace a key
	 * that the site has vetted with an unattested one.
	 */
	prs_rp_check_store(check, auth->id, auth->key, auth->counter,
	    check->rp->anchors != NULL ? PRS_RP_CRED_UNRECOVERABLE : 0);
	return PRS_RP_OK;
}

static enum prs_rp_result
registration(struct prs_rp_check *check)
{
	struct prs_rp_attestation att;
	enum prs_rp_result r;

	if ((r = prs_rp_attestation_parse(&att, check)) == PRS_RP_OK &&
	    (r = prs_rp_check_ceremony(check, PRS_RP_CREATE, att.auth_data, &att.auth)) ==
		PRS_RP_OK &&
	    (r = check_id(check, att.auth.id)) == PRS_RP_OK &&
	    (r = prs_rp_check_new_key(&att.key, check, att.auth.key, false)) == PRS_RP_OK &&
	    (r = prs_rp_attestation_verify(&att, check)) == PRS_RP_OK)
		r = add_credential(check, &att.auth);
	prs_rp_attestation_free(&att);
	return r;
}

enum prs_rp_result
prs_rp_register_verify(prs_rp_outcome_t *out, const prs_rp_t *rp, const prs_rp_response_t *response,
    const uint8_t *challenge, size_t len, prs_rp_lookup_t *lookup, void *arg)
{
	struct prs_rp_check check = { .out = out, .rp = rp, .lookup = lookup, .arg = arg };

	return prs_rp_check_response(&check, response, PRS_BYTES(challenge, len), registration);
}
