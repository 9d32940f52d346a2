/* authenticatorGetAssertion: CTAP 2.1, section 6.2.2. */
#include <string.h>

#include "authenticator/ctap/consent.h"
#include "authenticator/ctap/extensions.h"

struct query {
	struct consent consent;
	struct prs_bytes allow_list;
	struct field input, blob, hmac_secret, large_blob_key;
};

static void
parse(struct query *query, struct field root)
{
	struct field rp_id = field_at(root, PRS_GA_RP_ID, PRS_TYPE_TEXT, REQUIRED);
	struct field hash = field_at(root, PRS_GA_CLIENT_DATA_HASH, PRS_TYPE_BYTES, REQUIRED);
	struct field extensions = field_at(root, PRS_GA_EXTENSIONS, PRS_TYPE_MAP, OPTIONAL);
	struct consent *c = &query->consent;

	c->rp_id = field_string(rp_id, 1, PRS_MAX_RP_ID);
	c->client_data_hash = field_string(hash, PRS_HASH_LEN, PRS_HASH_LEN);
	c->options = field_at(root, PRS_GA_OPTIONS, PRS_TYPE_MAP, OPTIONAL);
	c->proof = token_proof(root, PRS_GA_PIN_AUTH, PRS_GA_PIN_PROTOCOL);
	query->allow_list =
	    field_descriptors(field_at(root, PRS_GA_ALLOW_LIST, PRS_TYPE_ARRAY, OPTIONAL));
	query->input = field_named(extensions, PRS_EXTENSION, FIELD_ANY, OPTIONAL);
	query->blob = field_named(extensions, EXTENSION_BLOB, PRS_TYPE_BOOL, OPTIONAL);
	query->hmac_secret = field_named(extensions, EXTENSION_HMAC_SECRET, PRS_TYPE_MAP, OPTIONAL);
	query->large_blob_key =
	    field_named(extensions, EXTENSION_LARGE_BLOB_KEY, PRS_TYPE_BOOL, OPTIONAL);
}

/* This runs before the touch, so that the user is not asked about a request that must fail. */
static ctap_status
take_extensions(struct assertions *a, const struct device *device, const struct query *query)
{
	a->wants_blob = field_bool(query->blob);
	a->wants_large_blob_key = field_bool(query->large_blob_key);
	if (query->large_blob_key.present && !a->wants_large_blob_key)
		return CTAP_ERR_INVALID_OPTION;
	if (query->hmac_secret.present && !a->login.present)
		return CTAP_ERR_UNSUPPORTED_OPTION;
	return hmac_secret_open(&a->hmac_secret, device->agreements, query->hmac_secret);
}

static ctap_status
log_in(struct prs_writer *reply, struct device *device, const struct query *query)
{
	const struct consent *c = &query->consent;
	struct assertions *a = &device->assertions;
	bool present = !c->up.present || field_bool(c->up);
	ctap_status r;

	if (c->settings.always_uv && present && !c->verified)
		return PRS_ERR_PIN_REQUIRED;
	assertions_clear(a);
	a->login = (struct prs_login){
		.allow_list = query->allow_list,
		.input = field_bool(query->input),
		.present = present,
		.verified = c->verified,
	};
	memcpy(a->login.rp_hash, c->rp_hash, PRS_HASH_LEN);
	prs_copy(a->client_data_hash, c->client_data_hash);
	a->sender = device->request->sender;
	a->token_expires_ms = c->verified ? device->token.expires_ms : UINT64_MAX;
	if ((r = assertions_find(device)) != PRS_OK ||
	    (r = take_extensions(a, device, query)) != PRS_OK ||
	    (present && (r = consent_touch(c, device, "log in to")) != PRS_OK)) {
		assertions_clear(a);
		return r;
	}
	return assertions_answer(reply, device);
}

ctap_status
ctap_get_assertion(struct prs_writer *reply, struct device *device, struct prs_bytes parameters)
{
	struct query query = { 0 };
	struct consent *c = &query.consent;
	ctap_status status, r;

	parse(&query, field_root(&status, parameters));
	if ((r = consent_start(c, device)) != PRS_OK)
		return r;
	if (c->rk.present)
		return CTAP_ERR_UNSUPPORTED_OPTION;
	if ((r = consent_verify(c, device, TOKEN_GET_ASSERTION)) != PRS_OK)
		return r;
	if (prs_equal(c->rp_id, PRS_LITERAL(PRS_RESERVED_RP_ID)))
		return prs_ext_operate(
		    reply, &device->ext, c->client_data_hash.ptr, query.input.encoded, c->verified);
	if (device->store->role == PRS_ROLE_BACKUP)
		return PRS_ERR_NOT_FOUND;
	return log_in(reply, device, &query);
}
