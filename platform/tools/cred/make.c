/* prs-cred -M: makes a credential. */
#include "platform/tools/input.h"
#include "platform/tools/output.h"
#include "platform/tools/pubkey.h"
#include "platform/tools/tool.h"
#include "prs/webauthn.h"

struct settings {
	const char *device;
	int type, protection;
};

static struct settings
parse(struct tool *tool)
{
	struct settings settings = { .type = COSE_ES256, .protection = cred_parse_options(tool) };
	size_t count = tool->operand_count;

	if (count > 0 && type_named(tool->operands[count - 1]) != 0)
		settings.type = type_named(tool->operands[--count]);
	if (count > 1)
		tool_misuse(tool, "The type is " TYPE_NAMES ", not ", tool->operands[1]);
	if (count > 0)
		settings.device = tool->operands[0];
	return settings;
}

static bool
read_request(fido_cred_t *cred, struct input *in)
{
	char user_name[INPUT_MAX_TEXT + 1];
	struct preamble start;
	struct blob user_id;

	if (!input_preamble(&start, in) || !input_text(user_name, in, "user name", 0) ||
	    !input_blob(&user_id, in, "user id", 1, PRS_MAX_USER_ID) || !input_end(in))
		return false;
	if (fido_cred_set_clientdata_hash(
		cred, start.client_data_hash.ptr, start.client_data_hash.len) != FIDO_OK ||
	    fido_cred_set_rp(cred, start.rp_id, NULL) != FIDO_OK ||
	    fido_cred_set_user(cred, user_id.ptr, user_id.len, user_name, NULL, NULL) != FIDO_OK)
		return FAIL("Out of memory.");
	return true;
}

static int
set_options(fido_cred_t *cred, const struct tool *tool, const struct settings *settings)
{
	int extensions = (tool->option['h'] != NULL ? FIDO_EXT_HMAC_SECRET : 0) |
	    (tool->option['b'] != NULL ? FIDO_EXT_LARGEBLOB_KEY : 0);
	int r;

	if ((r = fido_cred_set_type(cred, settings->type)) != FIDO_OK ||
	    (r = fido_cred_set_extensions(cred, extensions)) != FIDO_OK ||
	    (tool->option['r'] != NULL && (r = fido_cred_set_rk(cred, FIDO_OPT_TRUE)) != FIDO_OK) ||
	    (tool->option['v'] != NULL && (r = fido_cred_set_uv(cred, FIDO_OPT_TRUE)) != FIDO_OK))
		return r;
	return fido_cred_set_prot(cred, settings->protection);
}

static int
attempt(struct tool *tool, fido_cred_t *cred, const char *pin)
{
	return tool->option['x'] != NULL ? prs_dev_make_cred(tool->dev, cred, pin) :
					   fido_dev_make_cred(tool->fido, cred, pin);
}

static bool
make(struct tool *tool, fido_cred_t *cred)
{
	int status;

	if (!device_expect(tool, 'b', "largeBlobKey") || !device_expect(tool, 'h', "hmac-secret") ||
	    (fido_cred_prot(cred) != 0 && !device_expect(tool, 'c', "credProtect")))
		return false;
	if ((status = attempt(tool, cred, NULL)) != FIDO_ERR_PIN_REQUIRED)
		return device_ok(tool, status);
	if (tool->option['q'] != NULL)
		return FAIL("The key needs its PIN, and -q forbids asking for it. Leave -q out.");
	return device_ask_pin(tool) && device_ok(tool, attempt(tool, cred, tool->pin));
}

static bool
write_credential(struct output *out, const fido_cred_t *cred)
{
	output_blob(out, CRED_FIELD(cred, clientdata_hash));
	output_text(out, fido_cred_rp_id(cred));
	output_text(out, fido_cred_fmt(cred));
	output_blob(out, CRED_FIELD(cred, authdata));
	output_blob(out, CRED_FIELD(cred, id));
	output_blob(out, CRED_FIELD(cred, sig));
	if (fido_cred_x5c_len(cred) > 0)
		output_blob(out, CRED_FIELD(cred, x5c));
	if (fido_cred_largeblob_key_len(cred) > 0)
		output_blob(out, CRED_FIELD(cred, largeblob_key));
	return output_finish(
	    out, "The key made the credential, but no site has it yet. Make another one.");
}

static bool
run(struct tool *tool)
{
	struct settings settings = parse(tool);
	fido_cred_t *cred = fido_cred_new();
	struct output out = { 0 };
	struct input in;
	bool done;

	if (cred == NULL)
		return FAIL("Out of memory.");
	done = input_open(&in, tool->option['i']) && read_request(cred, &in) &&
	    output_open(&out, tool->option['o']) &&
	    device_open(tool, settings.device, PRS_DEV_KEY) &&
	    device_ok(tool, set_options(cred, tool, &settings)) && make(tool, cred) &&
	    write_credential(&out, cred);
	input_close(&in);
	output_close(&out);
	fido_cred_free(&cred);
	return done;
}

const struct mode cred_make = {
	.name = "-M",
	.flags = "bc:dhi:o:qruvx",
	.usage = "[-bdhqruvx] [-c LEVEL] [-i FILE] [-o FILE] [--service URL|FILE] "
		 "[--service-ca FILE] [DEVICE] [TYPE]",
	.help = "Makes a credential of TYPE es256 (the default), es384, rs256 or eddsa.\n"
		"Reads four lines: client data hash (base64), relying party id, user name and\n"
		"user id (base64).\n\n"
		"  -x        cover the credential, so that a backup can recover it\n"
		"  --service URL|FILE  with -x: where the service is, if it has moved\n"
		"  --service-ca FILE   with -x: the certificates to trust for it\n"
		"  -r        make it discoverable\n"
		"  -v        verify the user\n"
		"  -q        fail if a PIN is needed\n"
		"  -c LEVEL  protect it with credProtect, at level 1, 2 or 3\n"
		"  -h        enable hmac-secret\n"
		"  -b        ask for its largeBlobKey\n"
		"  -u        use U2F\n" HELP_SHARED_OPTIONS,
	.max_operands = 2,
	.u2f = true,
	.run = run,
};
