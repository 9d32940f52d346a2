/*
 * The host's cryptography, on Solo's. P-256 goes straight to micro-ecc, because Solo's wrappers
 * validate no key, and stop the firmware if micro-ecc fails.
 */
#include "adapter.h"

#define P256 uECC_secp256r1()

static enum prs_result
fill_random(void *solo, uint8_t *out, size_t len)
{
	(void)solo;
	return ctap_generate_rng(out, len) == 1 ? PRS_OK : PRS_ERR_HOST;
}

static void
absorb(const struct prs_bytes *parts, size_t count)
{
	for (size_t i = 0; i < count; i++)
		crypto_sha256_update(parts[i].ptr, parts[i].len);
}

static enum prs_result
sha256(void *solo, uint8_t out[PRS_HASH_LEN], const struct prs_bytes *parts, size_t count)
{
	(void)solo;
	crypto_sha256_init();
	absorb(parts, count);
	crypto_sha256_final(out);
	return PRS_OK;
}

/*
 * "out" and "key" may be the same buffer. Solo writes the inner hash to its output before it reads
 * the key again, so the MAC is made in a buffer of its own.
 */
static enum prs_result
hmac(void *solo, uint8_t out[PRS_HASH_LEN], const uint8_t key[PRS_SECRET_LEN],
    const struct prs_bytes *parts, size_t count)
{
	uint8_t mac[PRS_HASH_LEN];

	(void)solo;
	crypto_sha256_hmac_init(key, PRS_SECRET_LEN, mac);
	absorb(parts, count);
	crypto_sha256_hmac_final(key, PRS_SECRET_LEN, mac);
	memcpy(out, mac, sizeof(mac));
	prs_wipe(mac, sizeof(mac));
	return PRS_OK;
}

/* RFC 5869, for one block of output. */
static enum prs_result
hkdf(void *solo, uint8_t out[PRS_SECRET_LEN], const uint8_t secret[PRS_SECRET_LEN],
    struct prs_bytes info)
{
	const struct prs_bytes block[] = { info, PRS_LITERAL("\x01") };
	uint8_t key[PRS_SECRET_LEN] = { 0 };

	hmac(solo, key, key, &PRS_BYTES(secret, PRS_SECRET_LEN), 1);
	hmac(solo, out, key, block, PRS_COUNT(block));
	prs_wipe(key, sizeof(key));
	return PRS_OK;
}

/* Solo keeps the round keys until it gets another key, so a key of zeros is set to wipe them. */
static enum prs_result
cbc(void (*cipher)(uint8_t *, int), uint8_t *data, size_t len, const uint8_t key[PRS_SECRET_LEN],
    const uint8_t iv[PRS_BLOCK_LEN])
{
	static const uint8_t zeros[PRS_SECRET_LEN];

	crypto_aes256_init(key, iv);
	cipher(data, (int)len);
	crypto_aes256_init(zeros, zeros);
	return PRS_OK;
}

static enum prs_result
cbc_encrypt(void *solo, uint8_t *data, size_t len, const uint8_t key[PRS_SECRET_LEN],
    const uint8_t iv[PRS_BLOCK_LEN])
{
	(void)solo;
	return cbc(crypto_aes256_encrypt, data, len, key, iv);
}

static enum prs_result
cbc_decrypt(void *solo, uint8_t *data, size_t len, const uint8_t key[PRS_SECRET_LEN],
    const uint8_t iv[PRS_BLOCK_LEN])
{
	(void)solo;
	return cbc(crypto_aes256_decrypt, data, len, key, iv);
}

/*
 * Checks, in constant time, that a secret is above 0 and below the group's order. micro-ecc does
 * not check that before it signs or does ECDH.
 */
static bool
in_range(const uint8_t secret[PRS_SECRET_LEN])
{
	/* The order of P-256: SEC 2, section 2.4.2. */
	static const uint8_t order[PRS_SECRET_LEN] = { 0xff, 0xff, 0xff, 0xff, 0x00, 0x00, 0x00,
		0x00, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xbc, 0xe6, 0xfa, 0xad, 0xa7,
		0x17, 0x9e, 0x84, 0xf3, 0xb9, 0xca, 0xc2, 0xfc, 0x63, 0x25, 0x51 };
	unsigned int borrow = 0, bits = 0;

	for (size_t i = PRS_SECRET_LEN; i-- > 0;) {
		borrow = (secret[i] - borrow - order[i]) >> 8 & 1;
		bits |= secret[i];
	}
	return (borrow & (bits != 0)) != 0;
}

static enum prs_result
public_key(void *solo, uint8_t point[PRS_POINT_LEN], const uint8_t secret[PRS_SECRET_LEN])
{
	(void)solo;
	if (!in_range(secret))
		return PRS_ERR_FORGED;
	return uECC_compute_public_key(secret, point, P256) ? PRS_OK : PRS_ERR_HOST;
}

static enum prs_result
sign(void *solo, uint8_t sig[PRS_SIG_LEN], const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t digest[PRS_HASH_LEN])
{
	(void)solo;
	if (!in_range(secret))
		return PRS_ERR_FORGED;
	return uECC_sign(secret, digest, PRS_HASH_LEN, sig, P256) ? PRS_OK : PRS_ERR_HOST;
}

static enum prs_result
verify(void *solo, const uint8_t sig[PRS_SIG_LEN], const uint8_t point[PRS_POINT_LEN],
    const uint8_t digest[PRS_HASH_LEN])
{
	(void)solo;
	if (!uECC_valid_public_key(point, P256))
		return PRS_ERR_FORGED;
	return uECC_verify(point, digest, PRS_HASH_LEN, sig, P256) ? PRS_OK : PRS_ERR_FORGED;
}

static enum prs_result
ecdh(void *solo, uint8_t out[PRS_SECRET_LEN], const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t point[PRS_POINT_LEN])
{
	(void)solo;
	if (!in_range(secret) || !uECC_valid_public_key(point, P256))
		return PRS_ERR_FORGED;
	return uECC_shared_secret(point, secret, out, P256) ? PRS_OK : PRS_ERR_HOST;
}

void
prs_solo_set_crypto(struct prs_host *host)
{
	host->random = fill_random;
	host->sha256 = sha256;
	host->hmac = hmac;
	host->hkdf = hkdf;
	host->encrypt = cbc_encrypt;
	host->decrypt = cbc_decrypt;
	host->public_key = public_key;
	host->sign = sign;
	host->verify = verify;
	host->ecdh = ecdh;
}
