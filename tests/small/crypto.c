/* Stand-ins, on ext/ports/mbedtls, for Solo's crypto.c, its credential ids and micro-ecc. */
#include <string.h>

#include "prs/ctaphid.h"
#include "small.h"

#define TAG_LEN	    16
#define METADATA_AT 14 /* the metadata's offset in an id's nonce */

/* Solo hashes in pieces, but the back end takes a whole message, so the pieces collect here. */
static uint8_t message_buffer[PRS_HID_MAX_MESSAGE];
static struct prs_writer message;
static uint8_t aes_key[PRS_SECRET_LEN], aes_iv[PRS_BLOCK_LEN];

static void
require(bool ok)
{
	must(ok ? PRS_OK : PRS_ERR_HOST);
}

void
crypto_sha256_init(void)
{
	message = PRS_WRITER(message_buffer);
}

void
crypto_sha256_update(const uint8_t *data, size_t len)
{
	prs_write_copy(&message, data, len);
	require(!message.failed);
}

void
crypto_sha256_final(uint8_t *out)
{
	must(prs_crypto_sha256(out, &PRS_BYTES(message.ptr, message.len), 1));
}

void
crypto_sha256_hmac_init(const uint8_t *key, uint32_t key_len, uint8_t *out)
{
	(void)key;
	(void)key_len;
	prs_wipe(out, PRS_HASH_LEN);
	crypto_sha256_init();
}

void
crypto_sha256_hmac_final(const uint8_t *key, uint32_t key_len, uint8_t *out)
{
	require(key_len == PRS_SECRET_LEN);
	must(prs_crypto_hmac(out, key, &PRS_BYTES(message.ptr, message.len), 1));
}

void
crypto_aes256_init(const uint8_t *key, const uint8_t *iv)
{
	memcpy(aes_key, key, sizeof(aes_key));
	memcpy(aes_iv, iv, sizeof(aes_iv));
}

void
crypto_aes256_encrypt(uint8_t *data, int len)
{
	must(prs_crypto_encrypt(data, (size_t)len, aes_key, aes_iv));
}

void
crypto_aes256_decrypt(uint8_t *data, int len)
{
	must(prs_crypto_decrypt(data, (size_t)len, aes_key, aes_iv));
}

const struct uECC_Curve_t *
uECC_secp256r1(void)
{
	return NULL;
}

int
uECC_compute_public_key(const uint8_t *secret, uint8_t *point, const struct uECC_Curve_t *curve)
{
	(void)curve;
	return prs_crypto_public_key(point, secret) == PRS_OK;
}

/* The back end has no function to check a point, but its ECDH refuses one that is off the curve. */
int
uECC_valid_public_key(const uint8_t *point, const struct uECC_Curve_t *curve)
{
	uint8_t one[PRS_SECRET_LEN] = { [PRS_SECRET_LEN - 1] = 1 };

	(void)curve;
	return prs_crypto_ecdh(one, one, point) == PRS_OK;
}

/*
 * The real micro-ecc computes with a bad key. These three end the program if they get one, so that
 * a test fails if the adapter has not checked the key.
 */
int
uECC_sign(const uint8_t *secret, const uint8_t *digest, unsigned int len, uint8_t *sig,
    const struct uECC_Curve_t *curve)
{
	(void)curve;
	must(prs_crypto_sign(sig, secret, digest));
	return len == PRS_HASH_LEN;
}

int
uECC_verify(const uint8_t *point, const uint8_t *digest, unsigned int len, const uint8_t *sig,
    const struct uECC_Curve_t *curve)
{
	if (prs_crypto_verify(sig, point, digest) == PRS_OK)
		return len == PRS_HASH_LEN;
	require(uECC_valid_public_key(point, curve));
	return 0;
}

int
uECC_shared_secret(
    const uint8_t *point, const uint8_t *secret, uint8_t *out, const struct uECC_Curve_t *curve)
{
	(void)curve;
	must(prs_crypto_ecdh(out, secret, point));
	return 1;
}

static void
derive(uint8_t *out, size_t len, const char *label, struct prs_bytes first, struct prs_bytes second)
{
	const struct prs_bytes parts[] = { prs_string(label), first, second };
	uint8_t mac[PRS_HASH_LEN];

	must(prs_crypto_hmac(mac, state->master, parts, PRS_COUNT(parts)));
	memcpy(out, mac, len);
}

void
generate_private_key(const uint8_t *id, int len, const uint8_t *more, int more_len, uint8_t *secret)
{
	derive(secret, PRS_SECRET_LEN, "key", PRS_BYTES(id, (size_t)len),
	    PRS_BYTES(more, (size_t)more_len));
}

void
point_of(uint8_t point[PRS_POINT_LEN], struct prs_bytes id)
{
	uint8_t secret[PRS_SECRET_LEN];

	generate_private_key(id.ptr, (int)id.len, NULL, 0, secret);
	must(prs_crypto_public_key(point, secret));
}

void
sign_as(struct prs_writer *w, struct prs_bytes id, struct prs_bytes data, struct prs_bytes more)
{
	const struct prs_bytes parts[] = { data, more };
	uint8_t secret[PRS_SECRET_LEN];

	generate_private_key(id.ptr, (int)id.len, NULL, 0, secret);
	must(prs_crypto_sign_message(w, secret, parts, PRS_COUNT(parts)));
}

void
make_auth_tag(const uint8_t *rp_hash, const uint8_t *nonce, uint32_t count, uint8_t *tag)
{
	struct solo_id id = { .count = count };

	memcpy(id.nonce, nonce, sizeof(id.nonce));
	derive(tag, TAG_LEN, "tag", PRS_BYTES(rp_hash, PRS_HASH_LEN), PRS_BYTES(&id, sizeof(id)));
}

/* Here a U2F key handle is the first HANDLE_LEN bytes of a CTAP2 id whose count is 0. */
int8_t
u2f_authenticate_credential(const void *id, uint8_t len, const uint8_t *rp_hash)
{
	struct solo_id given = { 0 }, own;

	if (len != sizeof(given) && len != HANDLE_LEN)
		return 0;
	memcpy(&given, id, len);
	own = given;
	memcpy(own.rp_hash, rp_hash, PRS_HASH_LEN);
	make_auth_tag(rp_hash, own.nonce, own.count, own.tag);
	return (int8_t)(memcmp(&own, id, len) == 0);
}

void
add_masked_metadata_for_credential(struct solo_id *id, uint32_t metadata)
{
	memcpy(id->nonce + METADATA_AT, &metadata, sizeof(metadata));
}

uint32_t
read_metadata_from_masked_credential(const struct solo_id *id)
{
	uint32_t metadata;

	memcpy(&metadata, id->nonce + METADATA_AT, sizeof(metadata));
	return metadata;
}
