/* The platform's cryptography, on OpenSSL. Each returns whether it worked. */
#ifndef PF_CRYPTO_H
#define PF_CRYPTO_H

#include <openssl/types.h>

#include "prs/webauthn.h"

bool pf_sha256(uint8_t out[PRS_HASH_LEN], const struct prs_bytes *parts, size_t count);
bool pf_hmac(uint8_t out[PRS_HASH_LEN], const uint8_t key[PRS_SECRET_LEN],
    const struct prs_bytes *parts, size_t count);
/* A fresh P-256 key for EVP_PKEY_free(), or NULL. */
EVP_PKEY *pf_make_key(uint8_t point[PRS_POINT_LEN]);
/* HKDF-SHA-256 with no salt. */
bool pf_hkdf(uint8_t out[PRS_SECRET_LEN], struct prs_bytes secret, struct prs_bytes info);
/* Fails for a point that is not on the curve. */
bool pf_ecdh(uint8_t out[PRS_SECRET_LEN], EVP_PKEY *, const uint8_t point[PRS_POINT_LEN]);
/* The two in turn. */
bool pf_agree(uint8_t out[PRS_SECRET_LEN], EVP_PKEY *, const uint8_t point[PRS_POINT_LEN],
    struct prs_bytes info);

#endif
