/*
 * P-256 on OpenSSL 3. Each function loads its key from bytes. With EVP_PKEY, loading would cost
 * more than a signature, so this file uses the deprecated EC_KEY.
 */
#define OPENSSL_SUPPRESS_DEPRECATED

#include <openssl/err.h>
#include <string.h>

#include "algorithms.h"
#include "prs/crypto.h"

#define FIELD_LEN 32 /* one coordinate, or r, or s */

/*
 * After OpenSSL has failed, reads its first queued error. Returns PRS_ERR_FORGED for a bad point or
 * signature, and PRS_ERR_HOST for anything else, such as a lack of memory.
 */
static enum prs_result
refusal(void)
{
	const unsigned long error = ERR_peek_error();
	const int reason = ERR_GET_LIB(error) == ERR_LIB_EC ? ERR_GET_REASON(error) : 0;

	ERR_clear_error();
	return reason == EC_R_INVALID_ENCODING || reason == EC_R_POINT_IS_NOT_ON_CURVE ||
		reason == EC_R_BAD_SIGNATURE || reason == EC_R_POINT_AT_INFINITY ?
	    PRS_ERR_FORGED :
	    PRS_ERR_HOST;
}

static enum prs_result
set_secret(EC_KEY *key, const uint8_t secret[PRS_SECRET_LEN])
{
	BIGNUM *number = BN_secure_new();
	enum prs_result r = PRS_ERR_HOST;

	if (number != NULL && BN_bin2bn(secret, PRS_SECRET_LEN, number) != NULL) {
		if (BN_is_zero(number) ||
		    BN_cmp(number, EC_GROUP_get0_order(EC_KEY_get0_group(key))) >= 0)
			r = PRS_ERR_FORGED;
		else if (EC_KEY_set_private_key(key, number) == 1)
			r = PRS_OK;
	}
	BN_clear_free(number);
	return r;
}

/*
 * OpenSSL refuses a point that is not on the curve. No further check is needed: the cofactor is 1,
 * so every point on the curve is in the group.
 */
static enum prs_result
set_point(EC_KEY *key, const uint8_t point[PRS_POINT_LEN])
{
	uint8_t encoded[1 + PRS_POINT_LEN] = { POINT_CONVERSION_UNCOMPRESSED };

	memcpy(&encoded[1], point, PRS_POINT_LEN);
	ERR_clear_error();
	return EC_KEY_oct2key(key, encoded, sizeof(encoded), NULL) == 1 ? PRS_OK : refusal();
}

/*
 * Makes a key from a secret, a point or both; either may be NULL. The caller must free the key,
 * even if this fails.
 */
static enum prs_result
load(EC_KEY **key, const uint8_t *secret, const uint8_t *point)
{
	const struct prs_openssl *openssl = prs_openssl();
	enum prs_result r = PRS_OK;

	*key = openssl != NULL ? EC_KEY_new() : NULL;
	if (*key == NULL || EC_KEY_set_group(*key, openssl->p256) != 1)
		return PRS_ERR_HOST;
	if (secret != NULL)
		r = set_secret(*key, secret);
	return r == PRS_OK && point != NULL ? set_point(*key, point) : r;
}

enum prs_result
prs_crypto_public_key(uint8_t point[PRS_POINT_LEN], const uint8_t secret[PRS_SECRET_LEN])
{
	uint8_t encoded[1 + PRS_POINT_LEN];
	EC_POINT *product = NULL;
	const EC_GROUP *group;
	enum prs_result r;
	EC_KEY *key;

	if ((r = load(&key, secret, NULL)) != PRS_OK)
		goto out;
	group = EC_KEY_get0_group(key);
	if ((product = EC_POINT_new(group)) != NULL &&
	    EC_POINT_mul(group, product, EC_KEY_get0_private_key(key), NULL, NULL, NULL) == 1 &&
	    EC_POINT_point2oct(group, product, POINT_CONVERSION_UNCOMPRESSED, encoded,
		sizeof(encoded), NULL) == sizeof(encoded))
		memcpy(point, &encoded[1], PRS_POINT_LEN);
	else
		r = PRS_ERR_HOST;
out:
	EC_POINT_clear_free(product);
	EC_KEY_free(key);
	return r;
}

/*
 * OpenSSL hashes the secret and the digest into the nonce. So the private key does not leak even if
 * the random generator repeats its output.
 */
enum prs_result
prs_crypto_sign(uint8_t sig[PRS_SIG_LEN], const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t digest[PRS_HASH_LEN])
{
	ECDSA_SIG *pair = NULL;
	EC_KEY *key;
	enum prs_result r = load(&key, secret, NULL);

	if (r == PRS_OK &&
	    ((pair = ECDSA_do_sign(digest, PRS_HASH_LEN, key)) == NULL ||
		BN_bn2binpad(ECDSA_SIG_get0_r(pair), sig, FIELD_LEN) != FIELD_LEN ||
		BN_bn2binpad(ECDSA_SIG_get0_s(pair), sig + FIELD_LEN, FIELD_LEN) != FIELD_LEN))
		r = PRS_ERR_HOST;
	ECDSA_SIG_free(pair);
	EC_KEY_free(key);
	return r;
}

static ECDSA_SIG *
new_signature(const uint8_t sig[PRS_SIG_LEN])
{
	BIGNUM *r = BN_bin2bn(sig, FIELD_LEN, NULL);
	BIGNUM *s = BN_bin2bn(sig + FIELD_LEN, FIELD_LEN, NULL);
	ECDSA_SIG *pair = ECDSA_SIG_new();

	if (pair != NULL && ECDSA_SIG_set0(pair, r, s) == 1)
		return pair;
	ECDSA_SIG_free(pair);
	BN_free(s);
	BN_free(r);
	return NULL;
}

static enum prs_result
verify(EC_KEY *key, const uint8_t sig[PRS_SIG_LEN], const uint8_t digest[PRS_HASH_LEN])
{
	ECDSA_SIG *pair = new_signature(sig);
	int verified;

	if (pair == NULL)
		return PRS_ERR_HOST;
	verified = ECDSA_do_verify(digest, PRS_HASH_LEN, pair, key);
	ECDSA_SIG_free(pair);
	if (verified == 1)
		return PRS_OK;
	return verified == 0 && ERR_peek_error() == 0 ? PRS_ERR_FORGED : refusal();
}

enum prs_result
prs_crypto_verify(const uint8_t sig[PRS_SIG_LEN], const uint8_t point[PRS_POINT_LEN],
    const uint8_t digest[PRS_HASH_LEN])
{
	EC_KEY *key;
	enum prs_result r = load(&key, NULL, point);

	if (r == PRS_OK)
		r = verify(key, sig, digest);
	EC_KEY_free(key);
	return r;
}

enum prs_result
prs_crypto_ecdh(uint8_t out[PRS_SECRET_LEN], const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t point[PRS_POINT_LEN])
{
	EC_KEY *key; /* our secret, with the peer's point */
	enum prs_result r = load(&key, secret, point);

	if (r == PRS_OK &&
	    ECDH_compute_key(out, PRS_SECRET_LEN, EC_KEY_get0_public_key(key), key, NULL) !=
		PRS_SECRET_LEN)
		r = PRS_ERR_HOST;
	EC_KEY_free(key);
	return r;
}
