/* Random bytes from the kernel, and SHA-256, HMAC, HKDF and AES-CBC on OpenSSL 3. */
#include <errno.h>
#include <limits.h>
#include <openssl/core_names.h>
#include <sys/random.h>

#include "algorithms.h"
#include "prs/crypto.h"

static enum prs_result
outcome(bool ok)
{
	return ok ? PRS_OK : PRS_ERR_HOST;
}

/*
 * Asks the kernel each time. A generator inside this process would repeat its output in a copy or a
 * snapshot of the process.
 */
enum prs_result
prs_crypto_random(uint8_t *out, size_t len)
{
	for (size_t done = 0; done < len;) {
		const ssize_t got = getrandom(out + done, len - done, 0);

		if (got > 0)
			done += (size_t)got;
		else if (got == 0 || errno != EINTR)
			return PRS_ERR_HOST;
	}
	return PRS_OK;
}

enum prs_result
prs_crypto_sha256(uint8_t out[PRS_HASH_LEN], const struct prs_bytes *parts, size_t count)
{
	const struct prs_openssl *openssl = prs_openssl();
	EVP_MD_CTX *hash = openssl != NULL ? EVP_MD_CTX_new() : NULL;
	bool ok = hash != NULL && EVP_DigestInit_ex2(hash, openssl->sha256, NULL) == 1;

	for (size_t i = 0; ok && i < count; i++)
		ok = EVP_DigestUpdate(hash, parts[i].ptr, parts[i].len) == 1;
	ok = ok && EVP_DigestFinal_ex(hash, out, NULL) == 1;
	EVP_MD_CTX_free(hash);
	return outcome(ok);
}

enum prs_result
prs_crypto_hmac(uint8_t out[PRS_HASH_LEN], const uint8_t key[PRS_SECRET_LEN],
    const struct prs_bytes *parts, size_t count)
{
	const struct prs_openssl *openssl = prs_openssl();
	EVP_MAC_CTX *mac = openssl != NULL ? EVP_MAC_CTX_dup(openssl->hmac) : NULL;
	bool ok = mac != NULL && EVP_MAC_init(mac, key, PRS_SECRET_LEN, NULL) == 1;

	for (size_t i = 0; ok && i < count; i++)
		ok = EVP_MAC_update(mac, parts[i].ptr, parts[i].len) == 1;
	ok = ok && EVP_MAC_final(mac, out, NULL, PRS_HASH_LEN) == 1;
	EVP_MAC_CTX_free(mac);
	return outcome(ok);
}

/* Makes an input parameter. The union drops const: OpenSSL only reads it, but takes a void *. */
static OSSL_PARAM
input(const char *name, struct prs_bytes value)
{
	const union {
		const void *given;
		void *taken;
	} pointer = { value.ptr };

	return OSSL_PARAM_construct_octet_string(name, pointer.taken, value.len);
}

enum prs_result
prs_crypto_hkdf(uint8_t out[PRS_SECRET_LEN], struct prs_bytes secret, struct prs_bytes info)
{
	char digest[] = OSSL_DIGEST_NAME_SHA2_256;
	const OSSL_PARAM params[] = {
		OSSL_PARAM_construct_utf8_string(OSSL_KDF_PARAM_DIGEST, digest, 0),
		input(OSSL_KDF_PARAM_KEY, secret), input(OSSL_KDF_PARAM_INFO, info), OSSL_PARAM_END
	};
	const struct prs_openssl *openssl = prs_openssl();
	EVP_KDF_CTX *kdf = openssl != NULL ? EVP_KDF_CTX_new(openssl->hkdf) : NULL;
	const bool ok = kdf != NULL && EVP_KDF_derive(kdf, out, PRS_SECRET_LEN, params) == 1;

	EVP_KDF_CTX_free(kdf);
	return outcome(ok);
}

static enum prs_result
cbc(uint8_t *data, size_t len, const uint8_t *key, const uint8_t *iv, bool encrypts)
{
	const struct prs_openssl *openssl = prs_openssl();
	EVP_CIPHER_CTX *cipher = openssl != NULL ? EVP_CIPHER_CTX_new() : NULL;
	int done = 0;
	const bool ok = cipher != NULL && len <= INT_MAX &&
	    EVP_CipherInit_ex2(cipher, openssl->aes_cbc, key, iv, encrypts, NULL) == 1 &&
	    EVP_CIPHER_CTX_set_padding(cipher, 0) == 1 &&
	    EVP_CipherUpdate(cipher, data, &done, data, (int)len) == 1;

	EVP_CIPHER_CTX_free(cipher);
	return outcome(ok && (size_t)done == len);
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
