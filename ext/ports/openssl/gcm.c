/* AES-256-GCM on OpenSSL 3. */
#include <limits.h>
#include <string.h>

#include "algorithms.h"
#include "gcm.h"

/* Encrypts and writes the tag if "seals" is set. Otherwise decrypts, and checks the tag. */
static enum prs_result
gcm(uint8_t *data, size_t len, uint8_t tag[PRS_GCM_TAG_LEN], const uint8_t *key,
    const uint8_t *nonce, struct prs_bytes associated, bool seals)
{
	const struct prs_openssl *openssl = prs_openssl();
	EVP_CIPHER_CTX *cipher = openssl != NULL ? EVP_CIPHER_CTX_new() : NULL;
	enum prs_result r = PRS_ERR_HOST;
	int done;

	if (cipher == NULL || len > INT_MAX || associated.len > INT_MAX ||
	    EVP_CipherInit_ex2(cipher, openssl->aes_gcm, key, nonce, seals, NULL) != 1 ||
	    EVP_CipherUpdate(cipher, NULL, &done, associated.ptr, (int)associated.len) != 1 ||
	    EVP_CipherUpdate(cipher, data, &done, data, (int)len) != 1)
		goto out;
	if (seals) {
		if (EVP_CipherFinal_ex(cipher, data, &done) == 1 &&
		    EVP_CIPHER_CTX_ctrl(cipher, EVP_CTRL_AEAD_GET_TAG, PRS_GCM_TAG_LEN, tag) == 1)
			r = PRS_OK;
	} else if (EVP_CIPHER_CTX_ctrl(cipher, EVP_CTRL_AEAD_SET_TAG, PRS_GCM_TAG_LEN, tag) == 1) {
		r = EVP_CipherFinal_ex(cipher, data, &done) == 1 ? PRS_OK : PRS_ERR_FORGED;
	}
out:
	if (r != PRS_OK)
		prs_wipe(data, len);
	EVP_CIPHER_CTX_free(cipher);
	return r;
}

enum prs_result
prs_gcm_seal(uint8_t *data, size_t len, uint8_t tag[PRS_GCM_TAG_LEN],
    const uint8_t key[PRS_SECRET_LEN], const uint8_t nonce[PRS_GCM_NONCE_LEN],
    struct prs_bytes associated)
{
	return gcm(data, len, tag, key, nonce, associated, true);
}

enum prs_result
prs_gcm_open(uint8_t *data, size_t len, const uint8_t tag[PRS_GCM_TAG_LEN],
    const uint8_t key[PRS_SECRET_LEN], const uint8_t nonce[PRS_GCM_NONCE_LEN],
    struct prs_bytes associated)
{
	uint8_t expected[PRS_GCM_TAG_LEN];

	memcpy(expected, tag, sizeof(expected));
	return gcm(data, len, expected, key, nonce, associated, false);
}
