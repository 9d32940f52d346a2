/* prs-assert -G: gets an assertion. */
#include <string.h>

#include "platform/tools/input.h"
#include "platform/tools/output.h"
#include "platform/tools/tool.h"
#include "prs/webauthn.h"

#define SALT_LEN ((size_t)32) /* hmac-secret takes one or two: CTAP 2.1, section 12.5 */

struct toggles {
	fido_opt_t up, uv, pin;
};

static void
toggle(struct toggles *toggles, const struct tool *tool, const char *assignment)
{
	const struct {
		const char *on, *off;
		fido_opt_t *value;
	} names[] = {
		{ "up=true", "up=false", &toggles->up },
		{ "uv=true", "uv=false", &toggles->uv },
		{ "pin=true", "pin=false", &toggles->pin },
	};

	for (size_t i = 0; i < PRS_COUNT(names); i++) {
		bool on = strcmp(assignment, names[i].on) == 0;

		if (on || strcmp(assignment, names[i].off) == 0) {
			*names[i].value = on ? FIDO_OPT_TRUE : FIDO_OPT_FALSE;
			return;
		}
	}
	tool_misuse(tool, "-t takes up, uv or pin, with =true or =false, not ", assignment);
}

/* Of two options that set the same toggle, the later one counts. */
static struct toggles
parse(struct tool *tool)
{
	struct toggles toggles = { FIDO_OPT_OMIT, FIDO_OPT_OMIT, FIDO_OPT_OMIT };

	for (int letter; (letter = tool_option(tool)) != 0;) {
		if (letter == 'p')
			toggles.up = FIDO_OPT_TRUE;
		else if (letter == 'v')
			toggles.uv = toggles.pin = FIDO_OPT_TRUE;
		else if (letter == 't')
			toggle(&toggles, tool, tool->option['t']);
	}
	return toggles;
}

static bool
read_id(fido_assert_t *assert, struct input *in)
{
	struct blob id;

	return input_blob(&id, in, "credential id", 1, PRS_MAX_ID) &&
	    (fido_assert_allow_cred(assert, id.ptr, id.len) == FIDO_OK || FAIL("Out of memory."));
}

static bool
read_salt(fido_assert_t *assert, struct input *in)
{
	struct blob salt;
	bool ok = input_blob(&salt, in, "hmac salt", 1, sizeof(salt.ptr));

	if (ok && salt.len != SALT_LEN && salt.len != 2 * SALT_LEN)
		ok = input_refuse(in, "hmac salt", "must have 32 or 64 bytes, on one line.");
	if (ok && fido_assert_set_hmac_salt(assert, salt.ptr, salt.len) != FIDO_OK)
		ok = FAIL("Out of memory.");
	prs_wipe(&salt, sizeof(salt));
	return ok;
}

static bool
read_request(fido_assert_t *assert, struct input *in, const struct tool *tool)
{
	struct preamble start;

	if (!input_preamble(&start, in) || (tool->option['r'] == NULL && !read_id(assert, in)) ||
	    (tool->option['h'] != NULL && !read_salt(assert, in)) || !input_end(in))
		return false;
	if (fido_assert_set_clientdata_hash(
		assert, start.client_data_hash.ptr, start.client_data_hash.len) != FIDO_OK ||
	    fido_assert_set_rp(assert, start.rp_id) != FIDO_OK)
		return FAIL("Out of memory.");
	return true;
}

static int
attempt(struct tool *tool, fido_assert_t *assert, const struct toggles *toggles)
{
	int extensions = (tool->option['h'] != NULL ? FIDO_EXT_HMAC_SECRET : 0) |
	    (tool->option['b'] != NULL ? FIDO_EXT_LARGEBLOB_KEY : 0);
	const char *pin = toggles->pin == FIDO_OPT_TRUE ? tool->pin : NULL;
	int r;

	if ((r = fido_assert_set_extensions(assert, extensions)) != FIDO_OK ||
	    (r = fido_assert_set_up(assert, toggles->up)) != FIDO_OK ||
	    (r = fido_assert_set_uv(assert, toggles->uv)) != FIDO_OK)
		return r;
	return tool->option['x'] != NULL ? prs_dev_get_assert(tool->dev, assert, pin) :
					   fido_dev_get_assert(tool->fido, assert, pin);
}

static bool
get(struct tool *tool, fido_assert_t *assert, const struct toggles *toggles)
{
	int status = attempt(tool, assert, toggles);

	if (status == FIDO_ERR_PIN_REQUIRED && toggles->pin != FIDO_OPT_TRUE)
		return FAIL("The key needs its PIN for this login. Give -v.");
	if (status == FIDO_ERR_USER_PRESENCE_REQUIRED)
		return FAIL("The key has that credential, but over U2F it signs only after a "
			    "touch. Leave -t up=false out.");
	return device_ok(tool, status);
}

/* A reader counts lines, so one that is missing would shift all that follow. */
static bool
is_complete(const fido_assert_t *assert, const struct tool *tool)
{
	size_t count = fido_assert_count(assert);

	if (tool->option['r'] == NULL && count != 1)
		return FAIL("The key gave %zu assertions for one credential id.", count);
	for (size_t i = 0; i < count; i++) {
		if (tool->option['h'] != NULL && fido_assert_hmac_secret_len(assert, i) == 0)
			return FAIL(
			    "The key gave no hmac secret. -h needs a key with that extension, "
			    "and a credential that was made with -h.");
		if (tool->option['b'] != NULL && fido_assert_largeblob_key_len(assert, i) == 0)
			return FAIL("The key gave no largeBlobKey. -b needs a key with that "
				    "extension, and a credential that was made with -b.");
	}
	return true;
}

#define FIELD(assert, name, index) \
	PRS_BYTES(fido_assert_##name##_ptr(assert, index), fido_assert_##name##_len(assert, index))

static bool
write_assertions(struct output *out, const fido_assert_t *assert, const struct tool *tool)
{
	for (size_t i = 0; i < fido_assert_count(assert); i++) {
		output_blob(out,
		    PRS_BYTES(fido_assert_clientdata_hash_ptr(assert),
			fido_assert_clientdata_hash_len(assert)));
		output_text(out, fido_assert_rp_id(assert));
		output_blob(out, FIELD(assert, authdata, i));
		output_blob(out, FIELD(assert, sig, i));
		if (tool->option['r'] != NULL)
			output_blob(out, FIELD(assert, user_id, i));
		if (tool->option['h'] != NULL)
			output_blob(out, FIELD(assert, hmac_secret, i));
		if (tool->option['b'] != NULL)
			output_blob(out, FIELD(assert, largeblob_key, i));
	}
	return output_finish(out, "Nothing is lost: run the command again.");
}

static bool
run(struct tool *tool)
{
	struct toggles toggles = parse(tool);
	fido_assert_t *assert = fido_assert_new();
	struct output out = { 0 };
	struct input in;
	bool done;

	if (assert == NULL)
		return FAIL("Out of memory.");
	done = input_open(&in, tool->option['i']) && read_request(assert, &in, tool) &&
	    output_open(&out, tool->option['o']) &&
	    device_open(tool, tool->operand_count > 0 ? tool->operands[0] : NULL, PRS_DEV_KEY) &&
	    (toggles.pin != FIDO_OPT_TRUE || device_ask_pin(tool)) && get(tool, assert, &toggles) &&
	    is_complete(assert, tool) && write_assertions(&out, assert, tool);
	input_close(&in);
	output_close(&out);
	fido_assert_free(&assert);
	return done;
}

const struct mode assert_get = {
	.name = "-G",
	.flags = "bdhi:o:prt:uvx",
	.usage = "[-bdhpruvx] [-t OPTION] [-i FILE] [-o FILE] [--service FILE] [DEVICE]",
	.help = "Gets an assertion.\n"
		"Reads these lines: client data hash (base64), relying party id, credential id\n"
		"(base64; not with -r) and hmac salt (base64; only with -h).\n\n"
		"  -x        have a recovered credential's chain put in the authenticator data\n"
		"  --service FILE   with -x: accepted as by prs-cred; a login needs no service\n"
		"  -r        use the site's discoverable credentials\n"
		"  -p        ask for a touch\n"
		"  -v        verify the user, by PIN\n"
		"  -t OPTION up, uv or pin, with =true or =false\n"
		"  -h        get an hmac secret\n"
		"  -b        get the credential's largeBlobKey\n"
		"  -u        use U2F\n" HELP_SHARED_OPTIONS,
	.max_operands = 1,
	.u2f = true,
	.run = run,
};
