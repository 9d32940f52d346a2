/* The device under test, through libfido2 and the platform's transport. */
#include <errno.h>

#include "conform.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/pin.h"
#include "platform/lib/device/transport.h"

static const char *path;
static char pin[PRS_PLATFORM_PIN_SIZE];
static fido_assert_t *assertion; /* the last login's */
static size_t touch_count;

enum prs_platform_result
device_open(struct prs_dev **dev, struct prs_platform *platform, const char *name)
{
	enum prs_platform_result r = pf_path_check(platform, name);

	return r == PF_OK ? prs_dev_open(dev, platform, path = name, PRS_DEV_FIDO) : r;
}

enum prs_platform_result
device_start(struct party *party)
{
	return pf_pin_get(pin, party->dev);
}

void
device_finish(void)
{
	prs_wipe(pin, sizeof(pin));
	fido_assert_free(&assertion);
}

void
touch(const struct party *party)
{
	if (party->dev == NULL || !ok())
		return;
	touch_count++;
	pf_say(party->dev->platform, PRS_PLATFORM_REQUEST, "Touch the device.");
}

size_t
touches(void)
{
	return touch_count;
}

/*
 * Takes libfido2's status, and ends the run if going on would waste time or use up tries of the
 * PIN.
 */
static int
outcome(struct party *party, int status)
{
	struct pf_transport *transport = party->dev->transport;

	transport->input = PRS_NOTHING;
	if (transport->error == EMSGSIZE || transport->error == EPROTO ||
	    (status == FIDO_OK && transport->reply_len > PRS_MAX_REPLY)) {
		expect(false, "The reply to %s is %s.", party->operation,
		    transport->error == EPROTO ? "not a CTAP message" : "longer than 2,048 bytes");
	} else if (transport->error != 0 || status == FIDO_ERR_PIN_INVALID ||
	    status == FIDO_ERR_PIN_BLOCKED || status == FIDO_ERR_PIN_AUTH_BLOCKED ||
	    status == FIDO_ERR_PIN_AUTH_INVALID || status == FIDO_ERR_USER_ACTION_TIMEOUT ||
	    status == FIDO_ERR_ACTION_TIMEOUT) {
		pf_dev_fail(party->dev, status);
		give_up(prs_platform_error(party->dev->platform));
	}
	transport->error = 0;
	return status;
}

static bool
lists(char *const *strings, size_t count, const char *wanted)
{
	while (count-- > 0)
		if (strcmp(strings[count], wanted) == 0)
			return true;
	return false;
}

struct info
device_info(struct party *party)
{
	fido_cbor_info_t *reply = fido_cbor_info_new();
	struct info info = { 0 };

	party->operation = "getInfo";
	if (expect(reply != NULL, "Out of memory.") &&
	    expect(fido_dev_is_fido2(party->dev->fido), "The device does not speak CTAP2.") &&
	    expect_status(
		party, outcome(party, fido_dev_get_cbor_info(party->dev->fido, reply)), FIDO_OK)) {
		info.extension = lists(fido_cbor_info_extensions_ptr(reply),
		    fido_cbor_info_extensions_len(reply), PRS_EXTENSION);
		info.u2f = lists(fido_cbor_info_versions_ptr(reply),
		    fido_cbor_info_versions_len(reply), "U2F_V2");
		info.id_length = fido_cbor_info_maxcredidlen(reply);
	}
	fido_cbor_info_free(&reply);
	return info;
}

static fido_assert_t *
assertion_new(const char *rp_id, const uint8_t client_data_hash[PRS_HASH_LEN], bool present)
{
	fido_assert_t *assert = fido_assert_new();

	expect(assert != NULL && fido_assert_set_rp(assert, rp_id) == FIDO_OK &&
		fido_assert_set_clientdata_hash(assert, client_data_hash, PRS_HASH_LEN) ==
		    FIDO_OK &&
		fido_assert_set_up(assert, present ? FIDO_OPT_OMIT : FIDO_OPT_FALSE) == FIDO_OK,
	    "Out of memory.");
	return assert;
}

static void
allow(fido_assert_t *assert, struct prs_bytes id)
{
	if (id.len > 0 && ok())
		expect(fido_assert_allow_cred(assert, id.ptr, id.len) == FIDO_OK, "Out of memory.");
}

static int
get_assertion(struct party *party, fido_assert_t *assert, struct prs_bytes input, bool verified)
{
	if (!ok())
		return NOT_SENT;
	party->dev->transport->input = input;
	return outcome(party, fido_dev_get_assert(party->dev->fido, assert, verified ? pin : NULL));
}

int
device_operate(struct prs_bytes *reply, struct party *party, struct prs_bytes input)
{
	static const uint8_t padding[PRS_MAX_REQUEST];
	const struct pf_transport *transport = party->dev->transport;
	const struct manner *manner = &party->manner;
	fido_assert_t *assert = assertion_new(PRS_RESERVED_RP_ID, party->hash, manner->verified);
	struct prs_reader message;
	int status;

	allow(assert, PRS_BYTES(padding, manner->padding));
	status = get_assertion(party, assert, input, manner->verified && !manner->no_pin);
	fido_assert_free(&assert);
	message = prs_reader(PRS_BYTES(transport->reply, transport->reply_len));
	prs_read_be(&message, 1); /* the status */
	*reply = message.rest;
	return status;
}

size_t
device_request_len(const struct party *party)
{
	return party->dev->transport->request_len;
}

static bool
describe(fido_cred_t *cred, const struct account *account, struct prs_bytes excluded)
{
	const char *user = account->user;

	return cred != NULL && fido_cred_set_type(cred, COSE_ES256) == FIDO_OK &&
	    fido_cred_set_clientdata(cred, account->rp_hash, PRS_HASH_LEN) == FIDO_OK &&
	    fido_cred_set_rp(cred, account->rp_id, NULL) == FIDO_OK &&
	    fido_cred_set_user(cred, (const uint8_t *)user, strlen(user), user, user, NULL) ==
	    FIDO_OK &&
	    fido_cred_set_rk(cred, account->discoverable ? FIDO_OPT_TRUE : FIDO_OPT_OMIT) ==
	    FIDO_OK &&
	    (excluded.len == 0 || fido_cred_exclude(cred, excluded.ptr, excluded.len) == FIDO_OK);
}

int
device_register(
    struct party *party, struct account *account, struct prs_bytes input, struct prs_bytes excluded)
{
	struct pf_transport *transport = party->dev->transport;
	fido_cred_t *cred = fido_cred_new();
	int status = NOT_SENT;

	party->operation = "makeCredential";
	party->result = PRS_NOTHING;
	if (expect(describe(cred, account, excluded), "Out of memory.")) {
		transport->input = input;
		status = outcome(party, fido_dev_make_cred(party->dev->fido, cred, pin));
	}
	if (status == FIDO_OK &&
	    expect(fido_cred_pubkey_len(cred) == PRS_POINT_LEN, "The credential is not ES256.")) {
		expect((fido_cred_flags(cred) & PRS_FLAG_ED) == 0,
		    "The registration's authData has extensions.");
		account_enrol(account, PRS_BYTES(fido_cred_id_ptr(cred), fido_cred_id_len(cred)),
		    fido_cred_pubkey_ptr(cred));
		party->result = transport->output;
	}
	fido_cred_free(&cred);
	return status;
}

static void
find_chain(struct login *login)
{
	struct prs_reader extensions, output;
	struct prs_auth_data auth_data;
	struct prs_bytes signature;

	if (!expect(prs_auth_data_parse(&auth_data, login->auth_data, false),
		"The login's authData is malformed."))
		return;
	extensions = prs_reader(auth_data.extensions);
	if (prs_map_text(&output, &extensions, PRS_EXTENSION)) {
		login->carrier = EXTENSION;
		login->chain = prs_read_bytes(&output, SIZE_MAX);
	} else if (prs_is_envelope(login->signature)) {
		login->carrier = ENVELOPE;
		expect(prs_envelope_parse(&login->chain, &signature, login->signature),
		    "The envelope is malformed.");
	}
	expect(login->chain.len <= PRS_MAX_LOGIN_CHAIN,
	    "The chain has %zu bytes, of at most 1,344.", login->chain.len);
}

static void
read_login(struct login *login)
{
	struct prs_reader wrapped = prs_reader(PRS_BYTES(
	    fido_assert_authdata_ptr(assertion, 0), fido_assert_authdata_len(assertion, 0)));

	login->auth_data = prs_read_bytes(&wrapped, SIZE_MAX);
	login->signature =
	    PRS_BYTES(fido_assert_sig_ptr(assertion, 0), fido_assert_sig_len(assertion, 0));
	login->user =
	    PRS_BYTES(fido_assert_user_id_ptr(assertion, 0), fido_assert_user_id_len(assertion, 0));
	login->id = PRS_BYTES(fido_assert_id_ptr(assertion, 0), fido_assert_id_len(assertion, 0));
	/* CTAP 2.0 lets a reply leave the id out if only one was allowed. */
	if (login->id.len == 0 && login->allowed[1].len == 0)
		login->id = login->allowed[0];
	find_chain(login);
}

/* Reopens the device, since libfido2 has no other way to undo fido_dev_force_u2f() in full. */
static void
reopen(struct prs_dev *dev)
{
	fido_dev_close(dev->fido);
	if ((dev->transport = pf_transport_open(dev->fido, path)) == NULL)
		give_up("The device cannot be opened again.");
}

int
device_log_in(struct login *login, struct party *party, const struct account *account)
{
	int status;

	party->operation = login->probe ? "A probe" : "A login";
	expect(prs_crypto_random(login->hash, PRS_HASH_LEN) == PRS_OK, "OpenSSL failed.");
	fido_assert_free(&assertion);
	assertion = assertion_new(account->rp_id, login->hash, !login->probe);
	for (size_t i = 0; i < PRS_COUNT(login->allowed); i++)
		allow(assertion, login->allowed[i]);
	if (!login->probe)
		touch(party);
	if (!ok())
		return NOT_SENT;
	if (login->u2f)
		fido_dev_force_u2f(party->dev->fido);
	status = get_assertion(party, assertion, login->input ? PRS_LITERAL("\xf5") : PRS_NOTHING,
	    !login->unverified && !login->u2f);
	if (login->u2f)
		reopen(party->dev);
	if (status == FIDO_OK)
		read_login(login);
	return status;
}
