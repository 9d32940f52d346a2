/* prs-cred -V: checks a credential's attestation, and gives its id and public key. */
#include <string.h>

#include "platform/tools/pubkey.h"
#include "platform/tools/verify.h"

struct attestation {
	struct signed_data data;
	char format[INPUT_MAX_TEXT + 1];
	struct blob id, certificate;
};

static bool
read_attestation(struct attestation *made, struct input *in)
{
	if (!input_preamble(&made->data.start, in) ||
	    !input_text(made->format, in, "attestation format", 1))
		return false;
	if (strcmp(made->format, "packed") != 0 && strcmp(made->format, "fido-u2f") != 0)
		return input_refuse(in, "attestation format", "must be packed or fido-u2f.");
	if (!verify_read_auth_data(&made->data, in))
		return false;
	if (made->data.auth.id.len == 0)
		return input_refuse(in, "authenticator data", "has no credential in it.");
	if (!input_blob(&made->id, in, "credential id", 1, PRS_MAX_ID) ||
	    !input_blob(&made->data.sig, in, "signature", 1, INPUT_MAX_BLOB) ||
	    !input_optional_blob(&made->certificate, in, "certificate"))
		return false;
	/* After self attestation, -M -b writes the largeBlobKey on this line. */
	if (made->certificate.len == LARGE_BLOB_KEY_LEN)
		made->certificate.len = 0;
	if (!prs_equal(BLOB(made->id), made->data.auth.id))
		complain("warning: Line 5 is not the id that the key signed, and is ignored.");
	return true;
}

static bool
check_type(const struct signed_data *data, int type)
{
	struct prs_reader key = { .rest = data->auth.key, .loose = true }, value;
	int64_t found;

	prs_map_int(&value, &key, PRS_COSE_ALG);
	found = prs_read_int(&value);
	return found == type ||
	    FAIL("The credential's type is %s, not %s. The last argument may be " TYPE_NAMES ".",
		type_name(found), type_name(type));
}

static bool
check_protection(const struct signed_data *data, int expected)
{
	struct prs_reader value;
	int level;

	verify_extension(&value, data, "credProtect");
	if ((level = prs_read_u8(&value, UINT8_MAX)) == expected)
		return true;
	if (level == 0)
		return FAIL("The key did not use the credProtect extension, which -c requires.");
	return FAIL("The key used the credProtect extension, at level %d. "
		    "If that was meant, give -c %d.",
	    level, level);
}

static int
verify(fido_cred_t *cred, const struct attestation *made)
{
	const struct signed_data *data = &made->data;
	const struct blob *hash = &data->start.client_data_hash;
	int r;

	if ((r = fido_cred_set_clientdata_hash(cred, hash->ptr, hash->len)) != FIDO_OK ||
	    (r = fido_cred_set_rp(cred, data->start.rp_id, NULL)) != FIDO_OK ||
	    (r = fido_cred_set_fmt(cred, made->format)) != FIDO_OK ||
	    (r = fido_cred_set_authdata(cred, data->wrapped.ptr, data->wrapped.len)) != FIDO_OK ||
	    (r = fido_cred_set_sig(cred, data->sig.ptr, data->sig.len)) != FIDO_OK)
		return r;
	if (made->certificate.len == 0)
		return fido_cred_verify_self(cred);
	r = fido_cred_set_x509(cred, made->certificate.ptr, made->certificate.len);
	return r != FIDO_OK ? r : fido_cred_verify(cred);
}

static bool
check_signature(
    fido_cred_t *cred, const struct attestation *made, const struct tool *tool, int type, int level)
{
	int extensions = tool->option['h'] != NULL ? FIDO_EXT_HMAC_SECRET : 0, r;

	if ((r = fido_cred_set_type(cred, type)) == FIDO_OK &&
	    (r = fido_cred_set_extensions(cred, extensions)) == FIDO_OK &&
	    (r = fido_cred_set_prot(cred, level)) == FIDO_OK)
		r = verify(cred, made);
	if (r == FIDO_ERR_INVALID_SIG)
		return FAIL(
		    "The attestation's signature is wrong for this client data hash and %s.",
		    made->certificate.len > 0 ?
			"certificate" :
			"the credential's own key. Line 7 has no certificate");
	return r == FIDO_OK || FAIL("The attestation is malformed: %s.", fido_strerr(r));
}

static bool
run(struct tool *tool)
{
	int level = cred_parse_options(tool), type = verify_type(tool, 0);
	fido_cred_t *cred = fido_cred_new();
	struct output out = { 0 };
	struct attestation made;
	struct input in;
	bool done;

	if (cred == NULL)
		return FAIL("Out of memory.");
	done = input_open(&in, tool->option['i']) && read_attestation(&made, &in) &&
	    check_type(&made.data, type) && verify_claims(&made.data, tool, true) &&
	    check_protection(&made.data, level) && verify_absent(&made.data, "credBlob") &&
	    verify_absent(&made.data, "minPinLength") &&
	    check_signature(cred, &made, tool, type, level) &&
	    output_open(&out, tool->option['o']) &&
	    pubkey_print(out.stream, CRED_FIELD(cred, id), CRED_FIELD(cred, pubkey), type) &&
	    output_finish(&out, "The attestation is good: run the command again.");
	input_close(&in);
	output_close(&out);
	prs_wipe(&made, sizeof(made));
	fido_cred_free(&cred);
	return done;
}

const struct mode cred_verify = {
	.name = "-V",
	.flags = "c:dhi:o:v",
	.usage = "[-dhv] [-c LEVEL] [-i FILE] [-o FILE] [TYPE]",
	.help =
	    "Checks what -M wrote, and writes the credential's id and its public key in PEM.\n\n"
	    "  -v        require that the user was verified\n"
	    "  -c LEVEL  require credProtect at this level; without -c, that there is none\n"
	    "  -h        require hmac-secret; without -h, that there is none\n" HELP_SHARED_OPTIONS,
	.max_operands = 1,
	.run = run,
};
