/*
 * Takes the place of the OpenSSL back end, for the targets that run a key. Nothing in it is
 * secure: ciphertext is plaintext, and FUZZ_BYTE fills every MAC and every signature. So a
 * changed input stays authentic, and reaches the parsers behind those checks, at no cost.
 */
#include <openssl/evp.h>
#include <string.h>

#include "authenticator/attestation/certificate.h"
#include "fuzz.h"
#include "prs/crypto.h"

#define HALF (PRS_POINT_LEN / 2)

static enum prs_result
hash(uint8_t out[PRS_HASH_LEN], const struct prs_bytes *parts, size_t count)
{
	EVP_MD_CTX *sha = EVP_MD_CTX_new();

	REQUIRE(sha != NULL && EVP_DigestInit_ex(sha, EVP_sha256(), NULL) == 1);
	/* The library is not instrumented, and the copy is. */
	for (size_t i = 0; i < count; i++)
		REQUIRE(EVP_DigestUpdate(sha, fuzz_copy(parts[i]).ptr, parts[i].len) == 1);
	REQUIRE(EVP_DigestFinal_ex(sha, out, NULL) == 1);
	EVP_MD_CTX_free(sha);
	return PRS_OK;
}

static enum prs_result
fixed(uint8_t *out, size_t len, const struct prs_bytes *parts, size_t count)
{
	for (size_t i = 0; i < count; i++)
		fuzz_copy(parts[i]);
	memset(out, FUZZ_BYTE, len);
	return PRS_OK;
}

enum prs_result
prs_crypto_random(uint8_t *out, size_t len)
{
	fuzz_random(out, len);
	return PRS_OK;
}

/* Records and requests are bound by their hashes. Names and ids must keep theirs. */
enum prs_result
prs_crypto_sha256(uint8_t out[PRS_HASH_LEN], const struct prs_bytes *parts, size_t count)
{
	struct prs_reader last = prs_reader(parts[count - 1]);
	const enum prs_type type = prs_read_peek(&last);

	prs_read_skip(&last, 1);
	if (prs_read_end(&last) && (type == PRS_TYPE_ARRAY || type == PRS_TYPE_MAP))
		return fixed(out, PRS_HASH_LEN, parts, count);
	return hash(out, parts, count);
}

enum prs_result
prs_crypto_hmac(uint8_t out[PRS_HASH_LEN], const uint8_t key[PRS_SECRET_LEN],
    const struct prs_bytes *parts, size_t count)
{
	(void)key;
	return fixed(out, PRS_HASH_LEN, parts, count);
}

enum prs_result
prs_crypto_hkdf(uint8_t out[PRS_SECRET_LEN], struct prs_bytes secret, struct prs_bytes info)
{
	const struct prs_bytes parts[] = { secret, info };

	return hash(out, parts, PRS_COUNT(parts));
}

enum prs_result
prs_crypto_encrypt(
    uint8_t *data, size_t len, const uint8_t key[PRS_SECRET_LEN], const uint8_t iv[PRS_BLOCK_LEN])
{
	(void)key;
	fuzz_copy(PRS_BYTES(iv, PRS_BLOCK_LEN));
	prs_copy(data, fuzz_copy(PRS_BYTES(data, len)));
	return len % PRS_BLOCK_LEN == 0 ? PRS_OK : PRS_ERR_HOST;
}

enum prs_result
prs_crypto_decrypt(
    uint8_t *data, size_t len, const uint8_t key[PRS_SECRET_LEN], const uint8_t iv[PRS_BLOCK_LEN])
{
	return prs_crypto_encrypt(data, len, key, iv);
}

/* A point is its secret twice, and any other is not on the curve. */
enum prs_result
prs_crypto_public_key(uint8_t point[PRS_POINT_LEN], const uint8_t secret[PRS_SECRET_LEN])
{
	memcpy(point, secret, HALF);
	memcpy(point + HALF, secret, HALF);
	return PRS_OK;
}

static bool
on_curve(const uint8_t point[PRS_POINT_LEN])
{
	return memcmp(point, point + HALF, HALF) == 0;
}

enum prs_result
prs_crypto_sign(uint8_t sig[PRS_SIG_LEN], const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t digest[PRS_HASH_LEN])
{
	(void)secret;
	return fixed(sig, PRS_SIG_LEN, &PRS_BYTES(digest, PRS_HASH_LEN), 1);
}

enum prs_result
prs_crypto_verify(const uint8_t sig[PRS_SIG_LEN], const uint8_t point[PRS_POINT_LEN],
    const uint8_t digest[PRS_HASH_LEN])
{
	uint8_t right[PRS_SIG_LEN];

	prs_crypto_sign(right, point, digest);
	return on_curve(point) && memcmp(sig, right, sizeof(right)) == 0 ? PRS_OK : PRS_ERR_FORGED;
}

enum prs_result
prs_crypto_ecdh(uint8_t out[PRS_SECRET_LEN], const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t point[PRS_POINT_LEN])
{
	for (size_t i = 0; i < PRS_SECRET_LEN; i++)
		out[i] = secret[i] ^ point[i];
	return on_curve(point) ? PRS_OK : PRS_ERR_FORGED;
}

/* A real one would differ from run to run. It is made from no input. */
bool
certificate_make(struct attester *attester)
{
	fuzz_random(attester->secret, sizeof(attester->secret));
	attester->lengths[attester->count++] = prs_copy(attester->path, PRS_LITERAL("certificate"));
	return true;
}
