/* The cryptography that all back ends share: the host's callbacks, and compound functions. */
#include "prs/crypto.h"

#define KEY_TRIES 4 /* a random secret is out of range once in 2^32 */

static enum prs_result
host_random(void *arg, uint8_t *out, size_t len)
{
	(void)arg;
	return prs_crypto_random(out, len);
}

static enum prs_result
host_sha256(void *arg, uint8_t out[PRS_HASH_LEN], const struct prs_bytes *parts, size_t count)
{
	(void)arg;
	return prs_crypto_sha256(out, parts, count);
}

static enum prs_result
host_hmac(void *arg, uint8_t out[PRS_HASH_LEN], const uint8_t key[PRS_SECRET_LEN],
    const struct prs_bytes *parts, size_t count)
{
	(void)arg;
	return prs_crypto_hmac(out, key, parts, count);
}

static enum prs_result
host_hkdf(void *arg, uint8_t out[PRS_SECRET_LEN], const uint8_t secret[PRS_SECRET_LEN],
    struct prs_bytes info)
{
	(void)arg;
	return prs_crypto_hkdf(out, PRS_BYTES(secret, PRS_SECRET_LEN), info);
}

static enum prs_result
host_encrypt(void *arg, uint8_t *data, size_t len, const uint8_t key[PRS_SECRET_LEN],
    const uint8_t iv[PRS_BLOCK_LEN])
{
	(void)arg;
	return prs_crypto_encrypt(data, len, key, iv);
}

static enum prs_result
host_decrypt(void *arg, uint8_t *data, size_t len, const uint8_t key[PRS_SECRET_LEN],
    const uint8_t iv[PRS_BLOCK_LEN])
{
	(void)arg;
	return prs_crypto_decrypt(data, len, key, iv);
}

static enum prs_result
host_public_key(void *arg, uint8_t point[PRS_POINT_LEN], const uint8_t secret[PRS_SECRET_LEN])
{
	(void)arg;
	return prs_crypto_public_key(point, secret);
}

static enum prs_result
host_sign(void *arg, uint8_t sig[PRS_SIG_LEN], const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t digest[PRS_HASH_LEN])
{
	(void)arg;
	return prs_crypto_sign(sig, secret, digest);
}

static enum prs_result
host_verify(void *arg, const uint8_t sig[PRS_SIG_LEN], const uint8_t point[PRS_POINT_LEN],
    const uint8_t digest[PRS_HASH_LEN])
{
	(void)arg;
	return prs_crypto_verify(sig, point, digest);
}

static enum prs_result
host_ecdh(void *arg, uint8_t out[PRS_SECRET_LEN], const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t point[PRS_POINT_LEN])
{
	(void)arg;
	return prs_crypto_ecdh(out, secret, point);
}

void
prs_crypto_set_callbacks(struct prs_host *host)
{
	host->random = host_random;
	host->sha256 = host_sha256;
	host->hmac = host_hmac;
	host->hkdf = host_hkdf;
	host->encrypt = host_encrypt;
	host->decrypt = host_decrypt;
	host->public_key = host_public_key;
	host->sign = host_sign;
	host->verify = host_verify;
	host->ecdh = host_ecdh;
}

/* FIPS 186-5, section A.2.2: a secret that is out of range is drawn again. */
enum prs_result
prs_crypto_generate(uint8_t secret[PRS_SECRET_LEN], uint8_t point[PRS_POINT_LEN])
{
	enum prs_result r;

	for (int i = 0; i < KEY_TRIES; i++)
		if ((r = prs_crypto_random(secret, PRS_SECRET_LEN)) != PRS_OK ||
		    (r = prs_crypto_public_key(point, secret)) != PRS_ERR_FORGED)
			return r;
	return PRS_ERR_HOST;
}

enum prs_result
prs_crypto_sign_message(struct prs_writer *out, const uint8_t secret[PRS_SECRET_LEN],
    const struct prs_bytes *parts, size_t count)
{
	uint8_t digest[PRS_HASH_LEN], sig[PRS_SIG_LEN];
	enum prs_result r;

	if ((r = prs_crypto_sha256(digest, parts, count)) == PRS_OK &&
	    (r = prs_crypto_sign(sig, secret, digest)) == PRS_OK)
		prs_write_der_signature(out, sig);
	return r;
}

enum prs_result
prs_crypto_agree(uint8_t out[PRS_SECRET_LEN], const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t point[PRS_POINT_LEN], struct prs_bytes info)
{
	uint8_t shared[PRS_SECRET_LEN];
	enum prs_result r = prs_crypto_ecdh(shared, secret, point);

	if (r == PRS_OK)
		r = prs_crypto_hkdf(out, PRS_ARRAY(shared), info);
	prs_wipe(shared, sizeof(shared));
	return r;
}
