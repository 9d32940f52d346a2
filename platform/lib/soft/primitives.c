/* The host's cryptography. prs/host.h says what each function does. */
#include <errno.h>
#include <limits.h>
#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>
#include <openssl/rand.h>

#include "../crypto.h"
#include "host.h"

/* OpenSSL fails alike for bad input and for a lack of memory. pf_op() has cleared errno. */
static enum prs_result
refusal(void)
{
	return errno == ENOMEM ? PRS_ERR_HOST : PRS_ERR_FORGED;
}

static enum prs_result
outcome(bool ok)
{
	return ok ? PRS_OK : PRS_ERR_HOST;
}

static enum prs_result
draw(void *arg, uint8_t *out, size_t len)
{
	(void)arg;
	return outcome(len <= INT_MAX && RAND_priv_bytes(out, (int)len) == 1);
}

static enum prs_result
sha256(void *arg, uint8_t out[PRS_HASH_LEN], const struct prs_bytes *parts, size_t count)
{
	(void)arg;
	return outcome(pf_sha256(out, parts, count));
}

static enum prs_result
hmac(void *arg, uint8_t out[PRS_HASH_LEN], const uint8_t key[PRS_SECRET_LEN],
    const struct prs_bytes *parts, size_t count)
{
	(void)arg;
	return outcome(pf_hmac(out, key, parts, count));
}

static enum prs_result
hkdf(void *arg, uint8_t out[PRS_SECRET_LEN], const uint8_t secret[PRS_SECRET_LEN],
    struct prs_bytes info)
{
	(void)arg;
	return outcome(pf_hkdf(out, PRS_BYTES(secret, PRS_SECRET_LEN), info));
}

static enum prs_result
cbc(uint8_t *data, size_t len, const uint8_t *key, const uint8_t *iv, bool encrypts)
{
	EVP_CIPHER_CTX *cipher = EVP_CIPHER_CTX_new();
	int done = 0;
	const bool ok = cipher != NULL && len <= INT_MAX &&
	    EVP_CipherInit_ex2(cipher, EVP_aes_256_cbc(), key, iv, encrypts, NULL) == 1 &&
	    EVP_CIPHER_CTX_set_padding(cipher, 0) == 1 &&
	    EVP_CipherUpdate(cipher, data, &done, data, (int)len) == 1;

	EVP_CIPHER_CTX_free(cipher);
	return outcome(ok && (size_t)done == len);
}

static enum prs_result
encipher(void *arg, uint8_t *data, size_t len, const uint8_t key[PRS_SECRET_LEN],
    const uint8_t iv[PRS_BLOCK_LEN])
{
	(void)arg;
	return cbc(data, len, key, iv, true);
}

static enum prs_result
decipher(void *arg, uint8_t *data, size_t len, const uint8_t key[PRS_SECRET_LEN],
    const uint8_t iv[PRS_BLOCK_LEN])
{
	(void)arg;
	return cbc(data, len, key, iv, false);
}

/* NULL unless it is a private key. OpenSSL wipes the copies that it makes of a secure number. */
static BIGNUM *
scalar(const EC_GROUP *group, const uint8_t secret[PRS_SECRET_LEN])
{
	BIGNUM *number = BN_secure_new();

	if (number != NULL && BN_bin2bn(secret, PRS_SECRET_LEN, number) != NULL &&
	    !BN_is_zero(number) &&
	    (group == NULL || BN_cmp(number, EC_GROUP_get0_order(group)) < 0)) {
		BN_set_flags(number, BN_FLG_CONSTTIME);
		return number;
	}
	BN_clear_free(number);
	return NULL;
}

static enum prs_result
public_key(void *arg, uint8_t point[PRS_POINT_LEN], const uint8_t secret[PRS_SECRET_LEN])
{
	EC_GROUP *group = EC_GROUP_new_by_curve_name(NID_X9_62_prime256v1);
	EC_POINT *product = group != NULL ? EC_POINT_new(group) : NULL;
	BIGNUM *number = scalar(group, secret);
	uint8_t encoded[1 + PRS_POINT_LEN];
	enum prs_result r = PRS_ERR_FORGED;

	(void)arg;
	if (number != NULL)
		r = outcome(product != NULL &&
		    EC_POINT_mul(group, product, number, NULL, NULL, NULL) == 1 &&
		    EC_POINT_point2oct(group, product, POINT_CONVERSION_UNCOMPRESSED, encoded,
			sizeof(encoded), NULL) == sizeof(encoded));
	if (r == PRS_OK)
		prs_copy(point, PRS_BYTES(&encoded[1], PRS_POINT_LEN));
	BN_clear_free(number);
	EC_POINT_free(product);
	EC_GROUP_free(group);
	return r;
}

/* A key of which one half is known: the secret or, if that is NULL, the point. */
static EVP_PKEY *
import(const uint8_t *secret, const uint8_t *point)
{
	uint8_t encoded[1 + PRS_POINT_LEN] = { POINT_CONVERSION_UNCOMPRESSED };
	EVP_PKEY_CTX *maker = EVP_PKEY_CTX_new_from_name(NULL, "EC", NULL);
	BIGNUM *number = secret != NULL ? scalar(NULL, secret) : NULL;
	OSSL_PARAM_BLD *list = OSSL_PARAM_BLD_new();
	OSSL_PARAM *params = NULL;
	EVP_PKEY *key = NULL;
	bool ok = maker != NULL && list != NULL &&
	    OSSL_PARAM_BLD_push_utf8_string(list, OSSL_PKEY_PARAM_GROUP_NAME, "P-256", 0) == 1;

	if (secret != NULL) {
		ok = ok && number != NULL &&
		    OSSL_PARAM_BLD_push_BN(list, OSSL_PKEY_PARAM_PRIV_KEY, number) == 1;
	} else {
		prs_copy(&encoded[1], PRS_BYTES(point, PRS_POINT_LEN));
		ok = ok &&
		    OSSL_PARAM_BLD_push_octet_string(
			list, OSSL_PKEY_PARAM_PUB_KEY, encoded, sizeof(encoded)) == 1;
	}
	if (ok && (params = OSSL_PARAM_BLD_to_param(list)) != NULL &&
	    EVP_PKEY_fromdata_init(maker) == 1)
		EVP_PKEY_fromdata(maker, &key, EVP_PKEY_KEYPAIR, params);
	OSSL_PARAM_free(params);
	OSSL_PARAM_BLD_free(list);
	BN_clear_free(number);
	EVP_PKEY_CTX_free(maker);
	return key;
}

static enum prs_result
sign(void *arg, uint8_t sig[PRS_SIG_LEN], const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t digest[PRS_HASH_LEN])
{
	EVP_PKEY *key = import(secret, NULL);
	EVP_PKEY_CTX *signer = key != NULL ? EVP_PKEY_CTX_new(key, NULL) : NULL;
	uint8_t der[PRS_MAX_DER_SIG];
	size_t len = sizeof(der);
	const bool ok = signer != NULL && EVP_PKEY_sign_init(signer) == 1 &&
	    EVP_PKEY_sign(signer, der, &len, digest, PRS_HASH_LEN) == 1 &&
	    prs_der_signature_parse(sig, PRS_BYTES(der, len));

	(void)arg;
	EVP_PKEY_CTX_free(signer);
	EVP_PKEY_free(key);
	return outcome(ok);
}

static enum prs_result
verify(void *arg, const uint8_t sig[PRS_SIG_LEN], const uint8_t point[PRS_POINT_LEN],
    const uint8_t digest[PRS_HASH_LEN])
{
	EVP_PKEY *key = import(NULL, point);
	EVP_PKEY_CTX *verifier = key != NULL ? EVP_PKEY_CTX_new(key, NULL) : NULL;
	uint8_t buffer[PRS_MAX_DER_SIG];
	struct prs_writer der = PRS_WRITER(buffer);
	bool ok;

	(void)arg;
	prs_write_der_signature(&der, sig);
	ok = verifier != NULL && EVP_PKEY_verify_init(verifier) == 1 &&
	    EVP_PKEY_verify(verifier, buffer, der.len, digest, PRS_HASH_LEN) == 1;
	EVP_PKEY_CTX_free(verifier);
	EVP_PKEY_free(key);
	return ok ? PRS_OK : refusal();
}

static enum prs_result
ecdh(void *arg, uint8_t out[PRS_SECRET_LEN], const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t point[PRS_POINT_LEN])
{
	EVP_PKEY *key = import(secret, NULL);
	const bool ok = key != NULL && pf_ecdh(out, key, point);

	(void)arg;
	EVP_PKEY_free(key);
	return ok ? PRS_OK : refusal();
}

void
pf_host_set_crypto(struct prs_host *host)
{
	host->random = draw;
	host->sha256 = sha256;
	host->hmac = hmac;
	host->hkdf = hkdf;
	host->encrypt = encipher;
	host->decrypt = decipher;
	host->public_key = public_key;
	host->sign = sign;
	host->verify = verify;
	host->ecdh = ecdh;
}
