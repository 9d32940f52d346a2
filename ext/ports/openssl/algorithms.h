/* OpenSSL's algorithms, looked up once: a lookup costs more than most of their uses. */
#ifndef PRS_OPENSSL_ALGORITHMS_H
#define PRS_OPENSSL_ALGORITHMS_H

#include <openssl/ec.h>
#include <openssl/evp.h>
#include <openssl/kdf.h>

struct prs_openssl {
	EVP_MD *sha256;
	EVP_MAC_CTX *hmac; /* with SHA-256 and no key yet, to be copied */
	EVP_KDF *hkdf;
	EVP_CIPHER *aes_cbc, *aes_gcm;
	EC_GROUP *p256;
};

/*
 * Returns the algorithms, which all threads share until the process ends. Returns NULL if a lookup
 * fails, and the next call then tries again.
 */
const struct prs_openssl *prs_openssl(void);

#endif
