/* prs-assert -V: checks an assertion. */
#include "platform/tools/verify.h"
#include "platform/tools/pubkey.h"

static bool
read_assertion(struct signed_data *data, struct input *in)
{
	return input_preamble(&data->start, in) && verify_read_auth_data(data, in) &&
	    input_blob(&data->sig, in, "signature", 1, INPUT_MAX_BLOB);
}

static bool
verify_plain(const struct signed_data *data, const struct tool *tool, const EVP_PKEY *key, int type)
{
	int extensions = tool->option['h'] != NULL ? FIDO_EXT_HMAC_SECRET : 0, r;
	const struct blob *hash = &data->start.client_data_hash, *wrapped = &data->wrapped;
	fido_assert_t *assert = fido_assert_new();

	if (assert == NULL)
		return FAIL("Out of memory.");
	if ((r = fido_assert_set_count(assert, 1)) == FIDO_OK &&
	    (r = fido_assert_set_clientdata_hash(assert, hash->ptr, hash->len)) == FIDO_OK &&
	    (r = fido_assert_set_rp(assert, data->start.rp_id)) == FIDO_OK &&
	    (r = fido_assert_set_extensions(assert, extensions)) == FIDO_OK &&
	    (r = fido_assert_set_authdata(assert, 0, wrapped->ptr, wrapped->len)) == FIDO_OK &&
	    (r = fido_assert_set_sig(assert, 0, data->sig.ptr, data->sig.len)) == FIDO_OK)
		r = pubkey_verify(assert, key, type);
	fido_assert_free(&assert);
	if (r == FIDO_ERR_INVALID_SIG)
		return FAIL("The signature is wrong for this client data hash and the key in %s.",
		    tool->operands[0]);
	return r == FIDO_OK || FAIL("The assertion is malformed: %s.", fido_strerr(r));
}

static bool
verify(const struct signed_data *data, const struct tool *tool, const EVP_PKEY *key, int type)
{
	if (!verify_claims(data, tool, tool->option['p'] != NULL) ||
	    !verify_absent(data, "credBlob"))
		return false;
	if (!chain_is_carried(data))
		return verify_plain(data, tool, key, type);
	if (tool->option['x'] == NULL)
		return FAIL(
		    "The assertion carries a chain to a new credential. Add -x to check the "
		    "chain and get the new public key.");
	if (type != COSE_ES256)
		return FAIL("A chain can be checked only from an es256 key.");
	return chain_verify(data, key, tool->option['o']);
}

static bool
run(struct tool *tool)
{
	struct signed_data data;
	struct input in;
	EVP_PKEY *key;
	bool done;
	int type;

	while (tool_option(tool) != 0)
		continue;
	if (tool->operand_count == 0)
		tool_misuse(tool, "Name the file that has the public key.", "");
	if (tool->option['o'] != NULL && tool->option['x'] == NULL)
		tool_misuse(tool, "-o needs -x.", "");
	type = verify_type(tool, 1);
	if ((key = pubkey_read(tool->operands[0], type)) == NULL)
		return false;
	done = input_open(&in, tool->option['i']) && read_assertion(&data, &in) &&
	    verify(&data, tool, key, type);
	input_close(&in);
	EVP_PKEY_free(key);
	return done;
}

const struct mode assert_verify = {
	.name = "-V",
	.flags = "dhi:o:pvx",
	.usage = "[-dhpvx] [-i FILE] [-o FILE] KEY_FILE [TYPE]",
	.help =
	    "Checks what -G wrote, with a public key in PEM. TYPE is es256 (the default),\n"
	    "es384, rs256 or eddsa.\n\n"
	    "  -x        follow a chain from that key, and write the new credential's id and key\n"
	    "  -p        require a touch\n"
	    "  -v        require that the user was verified\n"
	    "  -h        require hmac-secret; without -h, that there is none\n" HELP_SHARED_OPTIONS,
	.max_operands = 2,
	.run = run,
};
