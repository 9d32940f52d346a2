#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <openssl/kdf.h>
#include <string.h>

#include "crypto.h"

#define UNCOMPRESSED 0x04 /* SEC 1, section 2.3.3 */

bool
pf_sha256(uint8_t out[PRS_HASH_LEN], const struct prs_bytes *parts, size_t count)
{
	EVP_MD_CTX *hash = EVP_MD_CTX_new();
	bool ok = hash != NULL && EVP_DigestInit_ex(hash, EVP_sha256(), NULL) == 1;

	for (size_t i = 0; ok && i < count; i++)
		ok = EVP_DigestUpdate(hash, parts[i].ptr, parts[i].len) == 1;
	ok = ok && EVP_DigestFinal_ex(hash, out, NULL) == 1;
	EVP_MD_CTX_free(hash);
	return ok;
}

bool
pf_hmac(uint8_t out[PRS_HASH_LEN], const uint8_t key[PRS_SECRET_LEN], const struct prs_bytes *parts,
    size_t count)
{
	EVP_MAC *kind = EVP_MAC_fetch(NULL, OSSL_MAC_NAME_HMAC, NULL);
	EVP_MAC_CTX *mac = kind != NULL ? EVP_MAC_CTX_new(kind) : NULL;
	char digest[] = OSSL_DIGEST_NAME_SHA2_256;
	const OSSL_PARAM params[] = {
		OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, digest, 0), OSSL_PARAM_END
	};
	bool ok = mac != NULL && EVP_MAC_init(mac, key, PRS_SECRET_LEN, params) == 1;

	for (size_t i = 0; ok && i < count; i++)
		ok = EVP_MAC_update(mac, parts[i].ptr, parts[i].len) == 1;
	ok = ok && EVP_MAC_final(mac, out, NULL, PRS_HASH_LEN) == 1;
	EVP_MAC_CTX_free(mac);
	EVP_MAC_free(kind);
	return ok;
}

EVP_PKEY *
pf_make_key(uint8_t point[PRS_POINT_LEN])
{
	EVP_PKEY *key = EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-256");
	uint8_t encoded[1 + PRS_POINT_LEN];
	size_t len = 0;

	if (key == NULL ||
	    EVP_PKEY_get_octet_string_param(
		key, OSSL_PKEY_PARAM_ENCODED_PUBLIC_KEY, encoded, sizeof(encoded), &len) != 1 ||
	    len != sizeof(encoded)) {
		EVP_PKEY_free(key);
		return NULL;
	}
	memcpy(point, encoded + 1, PRS_POINT_LEN);
	return key;
}

bool
pf_ecdh(uint8_t out[PRS_SECRET_LEN], EVP_PKEY *key, const uint8_t point[PRS_POINT_LEN])
{
	uint8_t encoded[1 + PRS_POINT_LEN] = { UNCOMPRESSED };
	EVP_PKEY_CTX *exchange = EVP_PKEY_CTX_new(key, NULL);
	EVP_PKEY *peer = EVP_PKEY_new();
	size_t len = PRS_SECRET_LEN;
	bool ok;

	memcpy(encoded + 1, point, PRS_POINT_LEN);
	ok = exchange != NULL && peer != NULL && EVP_PKEY_copy_parameters(peer, key) == 1 &&
	    EVP_PKEY_set1_encoded_public_key(peer, encoded, sizeof(encoded)) == 1 &&
	    EVP_PKEY_derive_init(exchange) == 1 && EVP_PKEY_derive_set_peer(exchange, peer) == 1 &&
	    EVP_PKEY_derive(exchange, out, &len) == 1;
	EVP_PKEY_free(peer);
	EVP_PKEY_CTX_free(exchange);
	return ok;
}

bool
pf_hkdf(uint8_t out[PRS_SECRET_LEN], struct prs_bytes secret, struct prs_bytes info)
{
	EVP_PKEY_CTX *hkdf = EVP_PKEY_CTX_new_id(EVP_PKEY_HKDF, NULL);
	size_t len = PRS_SECRET_LEN;
	bool ok = hkdf != NULL && EVP_PKEY_derive_init(hkdf) == 1 &&
	    EVP_PKEY_CTX_set_hkdf_md(hkdf, EVP_sha256()) == 1 &&
	    EVP_PKEY_CTX_set1_hkdf_key(hkdf, secret.ptr, (int)secret.len) == 1 &&
	    EVP_PKEY_CTX_add1_hkdf_info(hkdf, info.ptr, (int)info.len) == 1 &&
	    EVP_PKEY_derive(hkdf, out, &len) == 1;

	EVP_PKEY_CTX_free(hkdf);
	return ok;
}

bool
pf_agree(uint8_t out[PRS_SECRET_LEN], EVP_PKEY *key, const uint8_t point[PRS_POINT_LEN],
    struct prs_bytes info)
{
	uint8_t shared[PRS_SECRET_LEN];
	bool ok = pf_ecdh(shared, key, point) && pf_hkdf(out, PRS_ARRAY(shared), info);

	prs_wipe(shared, sizeof(shared));
	return ok;
}
