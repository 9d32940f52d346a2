#include "service/verify.h"
#include "prs/rp.h"

#define VERIFIED (PRS_RP_AUTH_UP | PRS_RP_AUTH_UV)

/* One verification by libprs-rp, as a site whose only credential is one member's identity. */
struct member_site {
	prs_rp_t *rp;
	prs_rp_outcome_t *outcome;
	const struct prs_member *member;
	unsigned int flags; /* the credential's */
};

static enum prs_rp_owner
lookup(void *context, const uint8_t *id, size_t len, prs_rp_cred_t *cred)
{
	const struct member_site *site = context;
	uint8_t buffer[PRS_COSE_ES256_LEN];
	const struct prs_bytes key = prs_member_key(buffer, site->member);

	if (!prs_equal(PRS_BYTES(id, len), PRS_ARRAY(site->member->id)))
		return PRS_RP_OWNER_NONE;
	prs_rp_cred_set_flags(cred, site->flags);
	return prs_rp_cred_set_key(cred, key.ptr, key.len) == PRS_RP_OK ? PRS_RP_OWNER_THIS :
									  PRS_RP_OWNER_ERROR;
}

static bool
site_open(struct member_site *site, const char *origin)
{
	return (site->rp = prs_rp_new()) != NULL &&
	    (site->outcome = prs_rp_outcome_new()) != NULL &&
	    prs_rp_set_id(site->rp, PRS_RESERVED_RP_ID) == PRS_RP_OK &&
	    prs_rp_add_origin(site->rp, origin) == PRS_RP_OK &&
	    prs_rp_set_policy(site->rp, PRS_RP_OPTIONAL_PRESENCE) == PRS_RP_OK;
}

static enum prs_service_status
site_close(struct member_site *site, struct prs_service_request *request, enum prs_rp_result r,
    enum prs_service_status refusal)
{
	enum prs_service_status s = PRS_SERVICE_OK;

	if (r == PRS_RP_ERR_INTERNAL)
		s = prs_refuse(request, PRS_SERVICE_FAILED,
		    "The service cannot verify: it is out of memory, or its origin is not valid.");
	else if (r != PRS_RP_OK)
		s = prs_refuse(request, refusal, "%s", prs_rp_outcome_message(site->outcome));
	prs_rp_outcome_free(&site->outcome);
	prs_rp_free(&site->rp);
	return s;
}

static bool
set(prs_rp_response_t *response, enum prs_rp_field field, struct prs_bytes value)
{
	return prs_rp_response_set(response, field, value.ptr, value.len) == PRS_RP_OK;
}

enum prs_service_status
prs_verify_assertion(struct prs_service_request *request, const struct prs_member *member,
    const struct prs_assertion *assertion, struct prs_bytes challenge)
{
	/*
	 * Without UNRECOVERABLE, a successor could log in as this device by putting a chain in its
	 * assertion.
	 */
	struct member_site site = { .member = member, .flags = PRS_RP_CRED_UNRECOVERABLE };
	prs_rp_response_t *response = prs_rp_response_new();
	enum prs_rp_result r = PRS_RP_ERR_INTERNAL;

	if (response != NULL && site_open(&site, request->origin) &&
	    set(response, PRS_RP_FIELD_ID, PRS_ARRAY(member->id)) &&
	    set(response, PRS_RP_FIELD_CLIENT_DATA, assertion->client_data) &&
	    set(response, PRS_RP_FIELD_AUTH_DATA, assertion->auth_data) &&
	    set(response, PRS_RP_FIELD_SIGNATURE, assertion->signature))
		r = prs_rp_login_verify(
		    site.outcome, site.rp, response, challenge.ptr, challenge.len, lookup, &site);
	request->verified =
	    r == PRS_RP_OK && (prs_rp_outcome_auth_flags(site.outcome) & VERIFIED) == VERIFIED;
	prs_rp_response_free(&response);
	return site_close(&site, request, r, PRS_SERVICE_BAD_LOGIN);
}

enum prs_service_status
prs_verify_chain(
    struct prs_service_request *request, const struct prs_member *from, struct prs_bytes chain)
{
	struct member_site site = { .member = from, .flags = PRS_RP_CRED_NOT_LAST };
	enum prs_rp_result r = PRS_RP_ERR_INTERNAL;

	if (site_open(&site, request->origin))
		r = prs_rp_push_verify(site.outcome, site.rp, chain.ptr, chain.len, lookup, &site);
	return site_close(&site, request, r, PRS_SERVICE_BAD_CHAIN);
}
