/*
 * The back end for firmware, on the PSA Crypto API of mbedTLS 2.28 and 3.6. Each call holds at most
 * one volatile key, and destroys it. docs/porting.md lists the algorithms to configure.
 */
#include <psa/crypto.h>
#include <string.h>

#include "prs/crypto.h"

#define UNCOMPRESSED 0x04 /* SEC 1, section 2.3.3 */
#define P256_PAIR    PSA_KEY_TYPE_ECC_KEY_PAIR(PSA_ECC_FAMILY_SECP_R1)
#define P256_PUBLIC  PSA_KEY_TYPE_ECC_PUBLIC_KEY(PSA_ECC_FAMILY_SECP_R1)
#define HMAC	     PSA_ALG_HMAC(PSA_ALG_SHA_256)
#define HKDF	     PSA_ALG_HKDF(PSA_ALG_SHA_256)
#define ECDSA	     PSA_ALG_DETERMINISTIC_ECDSA(PSA_ALG_SHA_256) /* RFC 6979 */

/* Only the first call of psa_crypto_init() does any work. */
static bool
started(void)
{
	return psa_crypto_init() == PSA_SUCCESS;
}

static enum prs_result
outcome(bool ok)
{
	return ok ? PRS_OK : PRS_ERR_HOST;
}

/*
 * Translates the status of a P-256 function. Its only arguments that can be invalid are secrets,
 * points and signatures, so a refusal means bad input and not a fault of the host.
 */
static enum prs_result
p256_outcome(psa_status_t status)
{
	if (status == PSA_ERROR_INVALID_ARGUMENT || status == PSA_ERROR_INVALID_SIGNATURE)
		return PRS_ERR_FORGED;
	return outcome(status == PSA_SUCCESS);
}

/* Imports a volatile key. The caller must destroy it, even if this fails. */
static psa_status_t
import(mbedtls_svc_key_id_t *key, psa_key_type_t type, psa_algorithm_t algorithm,
    psa_key_usage_t usage, struct prs_bytes bytes)
{
	psa_key_attributes_t attributes = psa_key_attributes_init();

	*key = MBEDTLS_SVC_KEY_ID_INIT;
	if (!started())
		return PSA_ERROR_BAD_STATE;
	psa_set_key_type(&attributes, type);
	psa_set_key_algorithm(&attributes, algorithm);
	psa_set_key_usage_flags(&attributes, usage);
	return psa_import_key(&attributes, bytes.ptr, bytes.len, key);
}

enum prs_result
prs_crypto_random(uint8_t *out, size_t len)
{
	return outcome(started() && psa_generate_random(out, len) == PSA_SUCCESS);
}

enum prs_result
prs_crypto_sha256(uint8_t out[PRS_HASH_LEN], const struct prs_bytes *parts, size_t count)
{
	psa_hash_operation_t hash = psa_hash_operation_init();
	bool ok = started() && psa_hash_setup(&hash, PSA_ALG_SHA_256) == PSA_SUCCESS;
	size_t len;

	for (size_t i = 0; ok && i < count; i++)
		ok = psa_hash_update(&hash, parts[i].ptr, parts[i].len) == PSA_SUCCESS;
	ok = ok && psa_hash_finish(&hash, out, PRS_HASH_LEN, &len) == PSA_SUCCESS;
	psa_hash_abort(&hash);
	return outcome(ok);
}

enum prs_result
prs_crypto_hmac(uint8_t out[PRS_HASH_LEN], const uint8_t key[PRS_SECRET_LEN],
    const struct prs_bytes *parts, size_t count)
{
	psa_mac_operation_t mac = psa_mac_operation_init();
	mbedtls_svc_key_id_t id;
	size_t len;
	bool ok = import(&id, PSA_KEY_TYPE_HMAC, HMAC, PSA_KEY_USAGE_SIGN_MESSAGE,
		      PRS_BYTES(key, PRS_SECRET_LEN)) == PSA_SUCCESS &&
	    psa_mac_sign_setup(&mac, id, HMAC) == PSA_SUCCESS;

	for (size_t i = 0; ok && i < count; i++)
		ok = psa_mac_update(&mac, parts[i].ptr, parts[i].len) == PSA_SUCCESS;
	ok = ok && psa_mac_sign_finish(&mac, out, PRS_HASH_LEN, &len) == PSA_SUCCESS;
	psa_mac_abort(&mac);
	psa_destroy_key(id);
	return outcome(ok);
}

enum prs_result
prs_crypto_hkdf(uint8_t out[PRS_SECRET_LEN], struct prs_bytes secret, struct prs_bytes info)
{
	psa_key_derivation_operation_t kdf = psa_key_derivation_operation_init();
	const bool ok = started() && psa_key_derivation_setup(&kdf, HKDF) == PSA_SUCCESS &&
	    psa_key_derivation_input_bytes(
		&kdf, PSA_KEY_DERIVATION_INPUT_SECRET, secret.ptr, secret.len) == PSA_SUCCESS &&
	    psa_key_derivation_input_bytes(
		&kdf, PSA_KEY_DERIVATION_INPUT_INFO, info.ptr, info.len) == PSA_SUCCESS &&
	    psa_key_derivation_output_bytes(&kdf, out, PRS_SECRET_LEN) == PSA_SUCCESS;

	psa_key_derivation_abort(&kdf);
	return outcome(ok);
}

static enum prs_result
cbc(uint8_t *data, size_t len, const uint8_t *key, const uint8_t *iv, bool encrypts)
{
	psa_cipher_operation_t cipher = psa_cipher_operation_init();
	mbedtls_svc_key_id_t id;
	size_t done = 0;
	const bool ok = import(&id, PSA_KEY_TYPE_AES, PSA_ALG_CBC_NO_PADDING,
			    PSA_KEY_USAGE_ENCRYPT | PSA_KEY_USAGE_DECRYPT,
			    PRS_BYTES(key, PRS_SECRET_LEN)) == PSA_SUCCESS &&
	    len % PRS_BLOCK_LEN == 0 &&
	    (encrypts ? psa_cipher_encrypt_setup : psa_cipher_decrypt_setup)(
		&cipher, id, PSA_ALG_CBC_NO_PADDING) == PSA_SUCCESS &&
	    psa_cipher_set_iv(&cipher, iv, PRS_BLOCK_LEN) == PSA_SUCCESS &&
	    psa_cipher_update(&cipher, data, len, data, len, &done) == PSA_SUCCESS;

	psa_cipher_abort(&cipher);
	psa_destroy_key(id);
	return outcome(ok && done == len);
}

enum prs_result
prs_crypto_encrypt(
    uint8_t *data, size_t len, const uint8_t key[PRS_SECRET_LEN], const uint8_t iv[PRS_BLOCK_LEN])
{
	return cbc(data, len, key, iv, true);
}

enum prs_result
prs_crypto_decrypt(
    uint8_t *data, size_t len, const uint8_t key[PRS_SECRET_LEN], const uint8_t iv[PRS_BLOCK_LEN])
{
	return cbc(data, len, key, iv, false);
}

enum prs_result
prs_crypto_public_key(uint8_t point[PRS_POINT_LEN], const uint8_t secret[PRS_SECRET_LEN])
{
	uint8_t encoded[1 + PRS_POINT_LEN];
	mbedtls_svc_key_id_t id;
	size_t len;
	psa_status_t status = import(&id, P256_PAIR, ECDSA, 0, PRS_BYTES(secret, PRS_SECRET_LEN));

	if (status == PSA_SUCCESS &&
	    (status = psa_export_public_key(id, encoded, sizeof(encoded), &len)) == PSA_SUCCESS)
		memcpy(point, &encoded[1], PRS_POINT_LEN);
	psa_destroy_key(id);
	return p256_outcome(status);
}

enum prs_result
prs_crypto_sign(uint8_t sig[PRS_SIG_LEN], const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t digest[PRS_HASH_LEN])
{
	mbedtls_svc_key_id_t id;
	size_t len;
	psa_status_t status = import(
	    &id, P256_PAIR, ECDSA, PSA_KEY_USAGE_SIGN_HASH, PRS_BYTES(secret, PRS_SECRET_LEN));

	if (status == PSA_SUCCESS)
		status = psa_sign_hash(id, ECDSA, digest, PRS_HASH_LEN, sig, PRS_SIG_LEN, &len);
	psa_destroy_key(id);
	return p256_outcome(status);
}

enum prs_result
prs_crypto_verify(const uint8_t sig[PRS_SIG_LEN], const uint8_t point[PRS_POINT_LEN],
    const uint8_t digest[PRS_HASH_LEN])
{
	uint8_t encoded[1 + PRS_POINT_LEN] = { UNCOMPRESSED };
	mbedtls_svc_key_id_t id;
	psa_status_t status;

	memcpy(&encoded[1], point, PRS_POINT_LEN);
	status = import(&id, P256_PUBLIC, ECDSA, PSA_KEY_USAGE_VERIFY_HASH, PRS_ARRAY(encoded));
	if (status == PSA_SUCCESS)
		status = psa_verify_hash(id, ECDSA, digest, PRS_HASH_LEN, sig, PRS_SIG_LEN);
	psa_destroy_key(id);
	return p256_outcome(status);
}

enum prs_result
prs_crypto_ecdh(uint8_t out[PRS_SECRET_LEN], const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t point[PRS_POINT_LEN])
{
	uint8_t encoded[1 + PRS_POINT_LEN] = { UNCOMPRESSED };
	mbedtls_svc_key_id_t id;
	size_t len;
	psa_status_t status = import(
	    &id, P256_PAIR, PSA_ALG_ECDH, PSA_KEY_USAGE_DERIVE, PRS_BYTES(secret, PRS_SECRET_LEN));

	memcpy(&encoded[1], point, PRS_POINT_LEN);
	if (status == PSA_SUCCESS)
		status = psa_raw_key_agreement(
		    PSA_ALG_ECDH, id, encoded, sizeof(encoded), out, PRS_SECRET_LEN, &len);
	psa_destroy_key(id);
	return p256_outcome(status);
}
