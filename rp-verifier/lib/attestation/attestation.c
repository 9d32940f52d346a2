#include "attestation.h"

static enum prs_rp_result
none_verify(struct prs_rp_attestation *att, struct prs_rp_check *check)
{
	if (prs_read_map(&att->statement, SIZE_MAX) != 0)
		return prs_rp_statement_fault(
		    check, "An attestation of format \"none\" has a statement.");
	return PRS_RP_OK;
}

/*
 * The types are those of section 6.5.3. A path alone does not show whether it is "basic" or
 * "attca", so each format has a fixed type.
 */
static const struct format {
	const char *name;
	enum prs_rp_result (*verify)(struct prs_rp_attestation *, struct prs_rp_check *);
	const char *type_with_path, *type_without; /* NULL where the format has no such form */
} formats[] = {
	{ "none", none_verify, NULL, "none" },
	{ "packed", prs_rp_packed_verify, "basic", "self" },
	{ "fido-u2f", prs_rp_fido_u2f_verify, "basic", NULL },
	{ "tpm", prs_rp_tpm_verify, "attca", NULL },
	{ "android-key", prs_rp_android_key_verify, "basic", NULL },
	{ "apple", prs_rp_apple_verify, "anonca", NULL },
};

enum prs_rp_result
prs_rp_attestation_parse(struct prs_rp_attestation *att, struct prs_rp_check *check)
{
	/* Real clients do not all sort these maps. */
	struct prs_reader object = {
		.rest = prs_rp_field(check->response, PRS_RP_FIELD_ATTESTATION),
		.loose = true,
	};
	struct prs_reader whole = object, format, auth_data;

	*att = (struct prs_rp_attestation){ 0 };
	if (object.rest.len == 0)
		return prs_rp_refuse(&check->why, PRS_RP_ERR_BAD_RESPONSE,
		    "A registration's response needs an attestation object.");
	prs_read_item(&whole);
	prs_map_text(&format, &object, "fmt");
	prs_map_text(&auth_data, &object, "authData");
	prs_map_text(&att->statement, &object, "attStmt");
	att->format = prs_read_text(&format, SIZE_MAX);
	att->auth_data = prs_read_bytes(&auth_data, SIZE_MAX);
	if (!prs_read_end(&whole) || format.failed || auth_data.failed ||
	    prs_read_peek(&att->statement) != PRS_TYPE_MAP)
		return PRS_RP_ERR_BAD_ATTESTATION;
	if (!prs_auth_data_parse(&att->auth, att->auth_data, true))
		return PRS_RP_ERR_BAD_AUTH_DATA;
	return PRS_RP_OK;
}

static enum prs_rp_result
verify_as(const struct format *format, struct prs_rp_attestation *att, struct prs_rp_check *check)
{
	struct prs_reader x5c;
	bool has_path =
	    format->type_with_path != NULL && prs_map_text(&x5c, &att->statement, "x5c");
	const char *type = has_path ? format->type_with_path : format->type_without;
	enum prs_rp_result r;

	if (type == NULL)
		return prs_rp_statement_fault(check, "The attestation has no certificate.");
	if ((has_path && (r = prs_rp_path_read(att, &x5c)) != PRS_RP_OK) ||
	    (r = format->verify(att, check)) != PRS_RP_OK)
		return r;
	check->out->attestation_format = format->name;
	check->out->attestation_type = type;
	prs_copy(check->out->aaguid, att->auth.aaguid);
	return check->rp->anchors != NULL ? prs_rp_path_trust(att, check) : PRS_RP_OK;
}

enum prs_rp_result
prs_rp_attestation_verify(struct prs_rp_attestation *att, struct prs_rp_check *check)
{
	for (size_t i = 0; i < PRS_COUNT(formats); i++)
		if (prs_equal(att->format, prs_string(formats[i].name)))
			return verify_as(&formats[i], att, check);
	return PRS_RP_ERR_UNSUPPORTED_ATTESTATION;
}

void
prs_rp_attestation_free(struct prs_rp_attestation *att)
{
	prs_rp_key_free(&att->key);
	sk_X509_pop_free(att->path, X509_free);
}
