#include <string.h>

#include "authenticator/ctap/pin_protocol.h"
#include "prs/crypto.h"

#define SHORT_MAC_LEN 16 /* protocol one */

ctap_status
pin_protocol_select(enum pin_protocol *protocol, struct field field)
{
	uint64_t number = field_uint(field);

	if (!field.present)
		return CTAP_ERR_MISSING_PARAMETER;
	if (number != PIN_PROTOCOL_ONE && number != PIN_PROTOCOL_TWO)
		return CTAP_ERR_INVALID_PARAMETER;
	*protocol = (enum pin_protocol)number;
	return PRS_OK;
}

static enum prs_result
derive(struct pin_shared *shared, const uint8_t z[PRS_SECRET_LEN])
{
	enum prs_result r;

	if (shared->protocol == PIN_PROTOCOL_ONE) {
		r = prs_crypto_sha256(shared->hmac_key, &PRS_BYTES(z, PRS_SECRET_LEN), 1);
		memcpy(shared->aes_key, shared->hmac_key, PRS_SECRET_LEN);
		return r;
	}
	/* The standard's salt of 32 zeros is the same as none: RFC 5869, section 2.2. */
	if ((r = prs_crypto_hkdf(shared->hmac_key, PRS_BYTES(z, PRS_SECRET_LEN),
		 PRS_LITERAL("CTAP2 HMAC key"))) != PRS_OK)
		return r;
	return prs_crypto_hkdf(
	    shared->aes_key, PRS_BYTES(z, PRS_SECRET_LEN), PRS_LITERAL("CTAP2 AES key"));
}

ctap_status
pin_decapsulate(struct pin_shared *shared, enum pin_protocol protocol,
    const struct pin_agreement *own, struct prs_bytes peer_cose_key)
{
	struct prs_reader cose = prs_reader(peer_cose_key);
	uint8_t peer[PRS_POINT_LEN], z[PRS_SECRET_LEN];
	enum prs_result r;

	shared->protocol = protocol;
	prs_read_cose_p256(peer, &cose, PRS_COSE_ECDH_ES_HKDF_256);
	if (cose.failed)
		return CTAP_ERR_INVALID_PARAMETER;
	if ((r = prs_crypto_ecdh(z, own->secret, peer)) == PRS_OK)
		r = derive(shared, z);
	prs_wipe(z, sizeof(z));
	return r == PRS_ERR_FORGED ? CTAP_ERR_INVALID_PARAMETER : r;
}

/* Appends a copy that the caller may change in place, or returns NULL. */
static uint8_t *
append(struct prs_writer *out, struct prs_bytes bytes)
{
	uint8_t *copy = prs_write_space(out, bytes.len);

	if (copy != NULL)
		prs_copy(copy, bytes);
	return copy;
}

bool
pin_encrypt(struct prs_writer *out, const struct pin_shared *shared, struct prs_bytes plaintext)
{
	uint8_t iv[PRS_BLOCK_LEN] = { 0 }, *data;

	if (shared->protocol == PIN_PROTOCOL_TWO) {
		if (prs_crypto_random(iv, sizeof(iv)) != PRS_OK)
			return false;
		prs_write_raw(out, PRS_ARRAY(iv));
	}
	return (data = append(out, plaintext)) != NULL &&
	    prs_crypto_encrypt(data, plaintext.len, shared->aes_key, iv) == PRS_OK;
}

bool
pin_decrypt(struct prs_writer *out, const struct pin_shared *shared, struct prs_bytes ciphertext)
{
	struct prs_reader in = prs_reader(ciphertext);
	uint8_t iv[PRS_BLOCK_LEN] = { 0 }, *data;

	if (shared->protocol == PIN_PROTOCOL_TWO)
		prs_copy(iv, prs_read_raw(&in, sizeof(iv)));
	return !in.failed && (data = append(out, in.rest)) != NULL &&
	    prs_crypto_decrypt(data, in.rest.len, shared->aes_key, iv) == PRS_OK;
}

bool
pin_verify(enum pin_protocol protocol, const uint8_t key[PRS_SECRET_LEN],
    const struct prs_bytes *parts, size_t count, struct prs_bytes signature)
{
	uint8_t mac[PRS_HASH_LEN];
	size_t len = protocol == PIN_PROTOCOL_ONE ? SHORT_MAC_LEN : sizeof(mac);
	bool ok = prs_crypto_hmac(mac, key, parts, count) == PRS_OK &&
	    prs_equal(PRS_BYTES(mac, len), signature);

	prs_wipe(mac, sizeof(mac));
	return ok;
}
