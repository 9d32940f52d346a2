/* A stand-in for Solo's authenticatorClientPIN. It has PIN protocol one, and no changePIN. */
#include <string.h>

#include "authenticator/ctap/pin_protocol.h"
#include "small.h"

enum {
	SUBCOMMAND = 2,
	KEY_AGREEMENT,
	AUTH,
	NEW_PIN,
	PIN_HASH
};
enum {
	GET_RETRIES = 1,
	GET_KEY_AGREEMENT,
	SET_PIN,
	GET_TOKEN = 5
};
enum {
	REPLY_KEY_AGREEMENT = 1,
	REPLY_TOKEN,
	REPLY_RETRIES
};

uint8_t PIN_TOKEN[SOLO_PIN_TOKEN_LEN];
static struct pin_agreement agreement;
static uint8_t wrong_since_boot;

void
pin_start(void)
{
	must(prs_crypto_random(PIN_TOKEN, sizeof(PIN_TOKEN)));
	must(prs_crypto_generate(agreement.secret, agreement.point));
}

int8_t
ctap_device_locked(void)
{
	return (int8_t)(state->tries == 0);
}

int8_t
ctap_device_boot_locked(void)
{
	return (int8_t)(wrong_since_boot == BOOT_TRIES);
}

/* The 16-byte token is padded with zeros to 32 bytes. HMAC does the same, so the MAC is equal. */
uint8_t
verify_pin_auth(const uint8_t *pin_auth, const uint8_t *client_data_hash)
{
	uint8_t key[PRS_SECRET_LEN] = { 0 };

	memcpy(key, PIN_TOKEN, sizeof(PIN_TOKEN));
	if (!pin_verify(PIN_PROTOCOL_ONE, key, &PRS_BYTES(client_data_hash, PRS_HASH_LEN), 1,
		PRS_BYTES(pin_auth, SOLO_PIN_AUTH_LEN)))
		return CTAP_ERR_PIN_AUTH_INVALID;
	return PRS_OK;
}

static ctap_status
set_pin(const struct pin_shared *shared, struct field request)
{
	struct prs_bytes encrypted =
	    field_bytes(field_at(request, NEW_PIN, PRS_TYPE_BYTES, REQUIRED));
	uint8_t padded[65] = { 0 }, hash[PRS_HASH_LEN];
	struct prs_writer w = prs_writer(padded, sizeof(padded) - 1);
	struct prs_bytes pin;

	if (state->has_pin ||
	    !pin_verify(PIN_PROTOCOL_ONE, shared->hmac_key, &encrypted, 1,
		field_bytes(field_at(request, AUTH, PRS_TYPE_BYTES, REQUIRED))) ||
	    !pin_decrypt(&w, shared, encrypted))
		return CTAP_ERR_PIN_AUTH_INVALID;
	pin = prs_string((const char *)padded);
	must(prs_crypto_sha256(hash, &pin, 1));
	memcpy(state->pin_hash, hash, PIN_HASH_LEN);
	state->has_pin = true;
	return PRS_OK;
}

static ctap_status
get_token(struct prs_writer *reply, const struct pin_shared *shared, struct field request)
{
	uint8_t hash[PIN_HASH_LEN];
	struct prs_writer w = PRS_WRITER(hash);
	size_t mark;

	if (!state->has_pin)
		return CTAP_ERR_PIN_NOT_SET;
	if (ctap_device_locked())
		return CTAP_ERR_PIN_BLOCKED;
	if (ctap_device_boot_locked())
		return CTAP_ERR_PIN_AUTH_BLOCKED;
	state->tries--;
	wrong_since_boot++;
	if (!pin_decrypt(
		&w, shared, field_bytes(field_at(request, PIN_HASH, PRS_TYPE_BYTES, REQUIRED))) ||
	    !prs_equal(prs_written(&w), PRS_ARRAY(state->pin_hash)))
		return CTAP_ERR_PIN_INVALID;
	state->tries = PIN_TRIES;
	wrong_since_boot = 0;
	prs_write_map(reply, 1);
	prs_write_uint(reply, REPLY_TOKEN);
	mark = reply->len;
	pin_encrypt(reply, shared, PRS_ARRAY(PIN_TOKEN));
	prs_wrap_bytes(reply, mark);
	return PRS_OK;
}

ctap_status
pin_command(struct prs_writer *reply, struct field request)
{
	uint64_t subcommand = field_uint(field_at(request, SUBCOMMAND, PRS_TYPE_UINT, REQUIRED));
	struct pin_shared shared;
	ctap_status r;

	switch (subcommand) {
	case GET_RETRIES:
		prs_write_map(reply, 1);
		prs_write_uint(reply, REPLY_RETRIES);
		prs_write_uint(reply, state->tries);
		return PRS_OK;
	case GET_KEY_AGREEMENT:
		prs_write_map(reply, 1);
		prs_write_uint(reply, REPLY_KEY_AGREEMENT);
		prs_write_cose_p256(reply, agreement.point, PRS_COSE_ECDH_ES_HKDF_256);
		return PRS_OK;
	case SET_PIN:
	case GET_TOKEN:
		if ((r = pin_decapsulate(&shared, PIN_PROTOCOL_ONE, &agreement,
			 field_at(request, KEY_AGREEMENT, PRS_TYPE_MAP, REQUIRED).encoded)) !=
		    PRS_OK)
			return r;
		return subcommand == SET_PIN ? set_pin(&shared, request) :
					       get_token(reply, &shared, request);
	default:
		return CTAP_ERR_INVALID_SUBCOMMAND;
	}
}
