/* Parses authenticator data, and checks what it claims against the options. */
#include <openssl/sha.h>

#include "platform/tools/pubkey.h"
#include "platform/tools/verify.h"

bool
verify_read_auth_data(struct signed_data *data, struct input *in)
{
	const char *what = "authenticator data";
	struct prs_auth_data bare;
	struct prs_reader r;

	if (!input_blob(&data->wrapped, in, what, 1, INPUT_MAX_BLOB))
		return false;
	r = prs_reader(BLOB(data->wrapped));
	data->auth_data = prs_read_bytes(&r, SIZE_MAX);
	if (prs_read_end(&r) && prs_auth_data_parse(&data->auth, data->auth_data, true))
		return true;
	return input_refuse(in, what,
	    prs_auth_data_parse(&bare, BLOB(data->wrapped), true) ?
		"is bare. Wrap it as a CBOR byte string." :
		"is malformed or cut short. Keep each value on one line.");
}

bool
verify_extension(struct prs_reader *value, const struct signed_data *data, const char *name)
{
	const struct prs_reader outputs = { .rest = data->auth.extensions, .loose = true };

	return prs_map_text(value, &outputs, name);
}

/* At registration, a key answers false for an extension that it did not grant. */
static bool
is_used(const struct signed_data *data, const char *name)
{
	struct prs_reader value;

	return verify_extension(&value, data, name) &&
	    (prs_read_peek(&value) != PRS_TYPE_BOOL || prs_read_bool(&value));
}

bool
verify_claims(const struct signed_data *data, const struct tool *tool, bool needs_touch)
{
	struct prs_bytes rp_id = prs_string(data->start.rp_id);
	bool hmac = is_used(data, "hmac-secret");
	uint8_t hash[PRS_HASH_LEN];

	if (SHA256(rp_id.ptr, rp_id.len, hash) == NULL)
		return FAIL("Out of memory.");
	if (!prs_equal(PRS_ARRAY(hash), data->auth.rp_hash))
		return FAIL(
		    "The authenticator data is for another site than \"%s\".", data->start.rp_id);
	if (needs_touch && !(data->auth.flags & PRS_FLAG_UP))
		return FAIL("The key was not touched.");
	if (tool->option['v'] != NULL && !(data->auth.flags & PRS_FLAG_UV))
		return FAIL("The key did not verify the user, which -v requires.");
	if (hmac && tool->option['h'] == NULL)
		return FAIL("The key used the hmac-secret extension. If that was meant, add -h.");
	if (!hmac && tool->option['h'] != NULL)
		return FAIL("The key did not use the hmac-secret extension, which -h requires.");
	return true;
}

bool
verify_absent(const struct signed_data *data, const char *name)
{
	return !is_used(data, name) ||
	    FAIL("The key used the %s extension, which this command never asks for.", name);
}

int
verify_type(const struct tool *tool, size_t operand)
{
	int type = operand < tool->operand_count ? type_named(tool->operands[operand]) : COSE_ES256;

	if (type == 0)
		tool_misuse(tool, "The type is " TYPE_NAMES ", not ", tool->operands[operand]);
	return type;
}
