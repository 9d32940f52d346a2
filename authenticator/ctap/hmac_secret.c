#include "authenticator/ctap/hmac_secret.h"
#include "prs/crypto.h"

enum input_key {
	INPUT_KEY_AGREEMENT = 0x01,
	INPUT_SALTS = 0x02,
	INPUT_AUTH = 0x03,
	INPUT_PROTOCOL = 0x04,
};

ctap_status
hmac_secret_open(
    struct hmac_secret *h, const struct pin_agreement agreements[PIN_PROTOCOLS], struct field input)
{
	struct field peer = field_at(input, INPUT_KEY_AGREEMENT, PRS_TYPE_MAP, REQUIRED);
	struct prs_bytes encrypted =
	    field_bytes(field_at(input, INPUT_SALTS, PRS_TYPE_BYTES, REQUIRED));
	struct prs_bytes auth = field_bytes(field_at(input, INPUT_AUTH, PRS_TYPE_BYTES, REQUIRED));
	struct field named = field_at(input, INPUT_PROTOCOL, PRS_TYPE_UINT, OPTIONAL);
	struct prs_writer salts = PRS_WRITER(h->salts);
	enum pin_protocol protocol = PIN_PROTOCOL_ONE;
	ctap_status r;

	h->count = 0;
	if ((r = *input.status) != PRS_OK || !input.present ||
	    (named.present && (r = pin_protocol_select(&protocol, named)) != PRS_OK) ||
	    (r = pin_decapsulate(&h->shared, protocol, &agreements[protocol - PIN_PROTOCOL_ONE],
		 peer.encoded)) != PRS_OK)
		return r;
	if (!pin_verify(protocol, h->shared.hmac_key, &encrypted, 1, auth))
		return CTAP_ERR_PIN_AUTH_INVALID;
	if (!pin_decrypt(&salts, &h->shared, encrypted) || salts.len == 0 ||
	    salts.len % PRS_HASH_LEN != 0)
		return CTAP_ERR_INVALID_PARAMETER;
	h->count = salts.len / PRS_HASH_LEN;
	return PRS_OK;
}

enum prs_result
hmac_secret_write(
    struct prs_writer *w, const struct hmac_secret *h, const uint8_t secret[PRS_SECRET_LEN])
{
	uint8_t outputs[HMAC_SECRET_MAX_SALTS][PRS_HASH_LEN];
	struct prs_reader salts = prs_reader(PRS_ARRAY(h->salts));
	enum prs_result r = PRS_OK;
	size_t mark = w->len;

	for (size_t i = 0; i < h->count && r == PRS_OK; i++) {
		struct prs_bytes salt = prs_read_raw(&salts, PRS_HASH_LEN);

		r = prs_crypto_hmac(outputs[i], secret, &salt, 1);
	}
	if (r == PRS_OK && !pin_encrypt(w, &h->shared, PRS_BYTES(outputs, h->count * PRS_HASH_LEN)))
		r = PRS_ERR_HOST;
	prs_wrap_bytes(w, mark);
	prs_wipe(outputs, sizeof(outputs));
	return r;
}
