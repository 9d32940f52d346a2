/* Looks up OpenSSL's algorithms on first use. */
#include <openssl/core_names.h>
#include <pthread.h>
#include <stdbool.h>

#include "algorithms.h"

static EVP_MAC_CTX *
new_hmac(void)
{
	char digest[] = OSSL_DIGEST_NAME_SHA2_256;
	const OSSL_PARAM params[] = {
		OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, digest, 0), OSSL_PARAM_END
	};
	EVP_MAC *kind = EVP_MAC_fetch(NULL, OSSL_MAC_NAME_HMAC, NULL);
	EVP_MAC_CTX *hmac = kind != NULL ? EVP_MAC_CTX_new(kind) : NULL;

	EVP_MAC_free(kind);
	if (hmac != NULL && EVP_MAC_CTX_set_params(hmac, params) == 1)
		return hmac;
	EVP_MAC_CTX_free(hmac);
	return NULL;
}

static bool
load(struct prs_openssl *o)
{
	if ((o->sha256 = EVP_MD_fetch(NULL, OSSL_DIGEST_NAME_SHA2_256, NULL)) != NULL &&
	    (o->hmac = new_hmac()) != NULL &&
	    (o->hkdf = EVP_KDF_fetch(NULL, OSSL_KDF_NAME_HKDF, NULL)) != NULL &&
	    (o->aes_cbc = EVP_CIPHER_fetch(NULL, SN_aes_256_cbc, NULL)) != NULL &&
	    (o->aes_gcm = EVP_CIPHER_fetch(NULL, SN_aes_256_gcm, NULL)) != NULL &&
	    (o->p256 = EC_GROUP_new_by_curve_name(NID_X9_62_prime256v1)) != NULL)
		return true;
	EVP_CIPHER_free(o->aes_gcm);
	EVP_CIPHER_free(o->aes_cbc);
	EVP_KDF_free(o->hkdf);
	EVP_MAC_CTX_free(o->hmac);
	EVP_MD_free(o->sha256);
	*o = (struct prs_openssl){ 0 };
	return false;
}

const struct prs_openssl *
prs_openssl(void)
{
	static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
	static struct prs_openssl shared;
	bool loaded;

	pthread_mutex_lock(&lock);
	loaded = shared.p256 != NULL || load(&shared);
	pthread_mutex_unlock(&lock);
	return loaded ? &shared : NULL;
}
