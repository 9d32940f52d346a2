/* authenticatorClientPIN: CTAP 2.1, section 6.5.5. */
#include <err.h>

#include "authenticator/ctap/device.h"
#include "authenticator/store/pin.h"
#include "authenticator/store/settings.h"
#include "prs/crypto.h"

#define PADDED_PIN_LEN 64
#define MAX_WRONG_PINS 3 /* in a row, until the next start */

enum pin_parameter {
	PARAM_PROTOCOL = 0x01,
	PARAM_SUBCOMMAND = 0x02,
	PARAM_KEY_AGREEMENT = 0x03,
	PARAM_AUTH = 0x04,
	PARAM_NEW_PIN = 0x05,
	PARAM_PIN_HASH = 0x06,
	PARAM_PERMISSIONS = 0x09,
	PARAM_RP_ID = 0x0a,
};

enum pin_subcommand {
	GET_RETRIES = 0x01,
	GET_KEY_AGREEMENT = 0x02,
	SET_PIN = 0x03,
	CHANGE_PIN = 0x04,
	GET_TOKEN = 0x05,
	GET_TOKEN_WITH_PERMISSIONS = 0x09,
};

enum pin_reply_key {
	REPLY_KEY_AGREEMENT = 0x01,
	REPLY_TOKEN = 0x02,
	REPLY_RETRIES = 0x03,
	REPLY_POWER_CYCLE = 0x04,
};

/* One request, and the secrets that it handles. */
struct pin_call {
	struct device *device;
	struct field root;
	enum pin_protocol protocol;
	struct pin_agreement *agreement;
	struct pin pin;
	struct key_settings settings;
	struct pin_shared shared;
	uint8_t plaintext[PADDED_PIN_LEN];
};

static struct prs_bytes
required_bytes(const struct pin_call *call, enum pin_parameter key)
{
	return field_bytes(field_at(call->root, key, PRS_TYPE_BYTES, REQUIRED));
}

/* Reads the protocol, and returns the first fault in any parameter that has been read. */
static ctap_status
select_protocol(struct pin_call *call)
{
	struct field protocol = field_at(call->root, PARAM_PROTOCOL, PRS_TYPE_UINT, REQUIRED);
	ctap_status r;

	if ((r = *call->root.status) != PRS_OK ||
	    (r = pin_protocol_select(&call->protocol, protocol)) != PRS_OK)
		return r;
	call->agreement = &call->device->agreements[call->protocol - PIN_PROTOCOL_ONE];
	return PRS_OK;
}

/* The same, and then derives the shared secret from the platform's key. */
static ctap_status
agree(struct pin_call *call)
{
	struct field peer = field_at(call->root, PARAM_KEY_AGREEMENT, PRS_TYPE_MAP, REQUIRED);
	ctap_status r = select_protocol(call);

	if (r != PRS_OK)
		return r;
	return pin_decapsulate(&call->shared, call->protocol, call->agreement, peer.encoded);
}

static ctap_status
may_guess(const struct pin_call *call)
{
	if (!call->pin.set)
		return CTAP_ERR_PIN_NOT_SET;
	if (call->pin.retries == 0) {
		warnx("the PIN is blocked after %d wrong tries. Only a reset, which erases "
		      "everything, lifts that.",
		    PIN_MAX_RETRIES);
		return CTAP_ERR_PIN_BLOCKED;
	}
	if (call->device->wrong_pins >= MAX_WRONG_PINS) {
		warnx("%d wrong PINs in a row. Restart prs-key to try again.", MAX_WRONG_PINS);
		return CTAP_ERR_PIN_AUTH_BLOCKED;
	}
	return PRS_OK;
}

static ctap_status
guess(struct pin_call *call, struct prs_bytes encrypted_hash)
{
	struct prs_writer hash = PRS_WRITER(call->plaintext);
	ctap_status r;

	/*
	 * The retry is used up on disk before the comparison, so that neither killing the process
	 * nor filling the disk gives a free guess.
	 */
	call->pin.retries--;
	if ((r = pin_commit(call->device->store, &call->pin)) != PRS_OK)
		return r;
	if (pin_decrypt(&hash, &call->shared, encrypted_hash) &&
	    prs_equal(prs_written(&hash), PRS_ARRAY(call->pin.hash))) {
		call->device->wrong_pins = 0;
		call->pin.retries = PIN_MAX_RETRIES;
		return pin_commit(call->device->store, &call->pin);
	}
	call->device->wrong_pins++;
	if ((r = prs_crypto_generate(call->agreement->secret, call->agreement->point)) != PRS_OK ||
	    (r = may_guess(call)) != PRS_OK)
		return r;
	return CTAP_ERR_PIN_INVALID;
}

static uint8_t
count_code_points(struct prs_bytes utf8)
{
	struct prs_reader r = prs_reader(utf8);
	uint8_t count = 0;

	while (r.rest.len > 0)
		if ((prs_read_be(&r, 1) & 0xc0) != 0x80)
			count++;
	return count;
}

static ctap_status
keep_pin(struct pin_call *call, struct prs_bytes hash)
{
	struct store *store = call->device->store;
	ctap_status r;

	if (call->settings.must_change_pin) {
		if (prs_equal(hash, PRS_ARRAY(call->pin.hash)))
			return CTAP_ERR_PIN_POLICY_VIOLATION;
		call->settings.must_change_pin = false;
		if ((r = settings_save(store, &call->settings)) != PRS_OK)
			return r;
	}
	prs_copy(call->pin.hash, hash);
	prs_wipe(&call->device->token, sizeof(call->device->token));
	return pin_commit(store, &call->pin);
}

static ctap_status
replace_pin(struct pin_call *call, struct prs_bytes encrypted)
{
	struct prs_writer padded = PRS_WRITER(call->plaintext);
	struct prs_bytes text = PRS_ARRAY(call->plaintext);
	uint8_t hash[PRS_HASH_LEN];
	ctap_status r;

	if (!pin_decrypt(&padded, &call->shared, encrypted) && !padded.failed)
		return CTAP_ERR_PIN_AUTH_INVALID;
	if (prs_written(&padded).len != PADDED_PIN_LEN)
		return CTAP_ERR_INVALID_PARAMETER;
	while (text.len > 0 && call->plaintext[text.len - 1] == 0)
		text.len--;
	call->pin.length = count_code_points(text);
	if (call->pin.length < call->settings.min_pin_length || text.len > PIN_MAX_LENGTH)
		return CTAP_ERR_PIN_POLICY_VIOLATION;
	if ((r = prs_crypto_sha256(hash, &text, 1)) == PRS_OK)
		r = keep_pin(call, PRS_BYTES(hash, PIN_HASH_LEN));
	prs_wipe(hash, sizeof(hash));
	return r;
}

static ctap_status
get_retries(struct prs_writer *reply, const struct pin_call *call)
{
	prs_write_map(reply, 2);
	prs_write_uint(reply, REPLY_RETRIES);
	prs_write_uint(reply, call->pin.retries);
	prs_write_uint(reply, REPLY_POWER_CYCLE);
	prs_write_bool(reply, call->device->wrong_pins >= MAX_WRONG_PINS);
	return PRS_OK;
}

static ctap_status
get_key_agreement(struct prs_writer *reply, struct pin_call *call)
{
	ctap_status r = select_protocol(call);

	if (r != PRS_OK)
		return r;
	prs_write_map(reply, 1);
	prs_write_uint(reply, REPLY_KEY_AGREEMENT);
	prs_write_cose_p256(reply, call->agreement->point, PRS_COSE_ECDH_ES_HKDF_256);
	return PRS_OK;
}

static ctap_status
set_pin(struct pin_call *call)
{
	struct prs_bytes auth = required_bytes(call, PARAM_AUTH);
	struct prs_bytes new_pin = required_bytes(call, PARAM_NEW_PIN);
	ctap_status r = agree(call);

	if (r != PRS_OK)
		return r;
	if (call->pin.set || !pin_verify(call->protocol, call->shared.hmac_key, &new_pin, 1, auth))
		return CTAP_ERR_PIN_AUTH_INVALID;
	return replace_pin(call, new_pin);
}

static ctap_status
change_pin(struct pin_call *call)
{
	struct prs_bytes auth = required_bytes(call, PARAM_AUTH);
	struct prs_bytes new_pin = required_bytes(call, PARAM_NEW_PIN);
	struct prs_bytes old_hash = required_bytes(call, PARAM_PIN_HASH);
	const struct prs_bytes message[] = { new_pin, old_hash };
	ctap_status r;

	if ((r = agree(call)) != PRS_OK || (r = may_guess(call)) != PRS_OK)
		return r;
	if (!pin_verify(call->protocol, call->shared.hmac_key, message, PRS_COUNT(message), auth))
		return CTAP_ERR_PIN_AUTH_INVALID;
	if ((r = guess(call, old_hash)) != PRS_OK)
		return r;
	return replace_pin(call, new_pin);
}

static ctap_status
get_token(struct prs_writer *reply, struct pin_call *call, bool scoped)
{
	struct prs_bytes hash = required_bytes(call, PARAM_PIN_HASH);
	struct field asked =
	    field_at(call->root, PARAM_PERMISSIONS, PRS_TYPE_UINT, scoped ? REQUIRED : OPTIONAL);
	struct field rp_id = field_at(call->root, PARAM_RP_ID, PRS_TYPE_TEXT, OPTIONAL);
	uint8_t permissions = scoped ? (uint8_t)(field_uint(asked) & TOKEN_DEFINED) : TOKEN_DEFAULT;
	unsigned int lacking = TOKEN_ENROL_FINGERS |
	    (call->device->store->role == PRS_ROLE_BACKUP ? TOKEN_MANAGE | TOKEN_WRITE_BLOBS : 0);
	struct token *token = &call->device->token;
	size_t mark;
	ctap_status r;

	if ((r = agree(call)) != PRS_OK)
		return r;
	if (scoped ? field_uint(asked) == 0 : asked.present || rp_id.present)
		return CTAP_ERR_INVALID_PARAMETER;
	if ((permissions & lacking) != 0)
		return CTAP_ERR_UNAUTHORIZED_PERMISSION;
	if ((r = may_guess(call)) != PRS_OK || (r = guess(call, hash)) != PRS_OK)
		return r;
	if (call->settings.must_change_pin) {
		warnx("the PIN must be changed before it is used again. Run \"prs-token -C\".");
		return scoped ? CTAP_ERR_PIN_POLICY_VIOLATION : CTAP_ERR_PIN_INVALID;
	}
	/* An enumeration was authorised by the previous token, which this one voids, so it ends. */
	listing_clear(&call->device->listing);
	if ((r = token_issue(token, call->protocol, permissions, rp_id)) != PRS_OK)
		return r;
	prs_write_map(reply, 1);
	prs_write_uint(reply, REPLY_TOKEN);
	mark = reply->len;
	if (!pin_encrypt(reply, &call->shared, PRS_ARRAY(token->value)))
		return PRS_ERR_HOST;
	prs_wrap_bytes(reply, mark);
	return PRS_OK;
}

static ctap_status
run(struct prs_writer *reply, struct pin_call *call, uint64_t subcommand)
{
	switch (subcommand) {
	case GET_RETRIES:
		return get_retries(reply, call);
	case GET_KEY_AGREEMENT:
		return get_key_agreement(reply, call);
	case SET_PIN:
		return set_pin(call);
	case CHANGE_PIN:
		return change_pin(call);
	case GET_TOKEN:
		return get_token(reply, call, false);
	case GET_TOKEN_WITH_PERMISSIONS:
		return get_token(reply, call, true);
	default:
		return CTAP_ERR_INVALID_SUBCOMMAND;
	}
}

ctap_status
ctap_client_pin(struct prs_writer *reply, struct device *device, struct prs_bytes parameters)
{
	ctap_status status, r;
	struct pin_call call = { .device = device, .root = field_root(&status, parameters) };
	struct field subcommand = field_at(call.root, PARAM_SUBCOMMAND, PRS_TYPE_UINT, REQUIRED);

	if ((r = status) == PRS_OK && (r = pin_load(&call.pin, device->store)) == PRS_OK &&
	    (r = settings_load(&call.settings, device->store)) == PRS_OK)
		r = run(reply, &call, field_uint(subcommand));
	prs_wipe(&call, sizeof(call));
	return r;
}
