/*
 * The cryptography of a host. A program links ext/ports/crypto.c and one back end:
 * ext/ports/openssl on a computer, or ext/ports/mbedtls in firmware. The extension itself calls
 * only the host's table.
 */
#ifndef PRS_CRYPTO_H
#define PRS_CRYPTO_H

#include "prs/host.h"

/* A back end defines these ten. Each has the contract of its callback in prs/host.h. */
enum prs_result prs_crypto_random(uint8_t *out, size_t len);
enum prs_result prs_crypto_sha256(
    uint8_t out[PRS_HASH_LEN], const struct prs_bytes *parts, size_t count);
enum prs_result prs_crypto_hmac(uint8_t out[PRS_HASH_LEN], const uint8_t key[PRS_SECRET_LEN],
    const struct prs_bytes *parts, size_t count);
enum prs_result prs_crypto_hkdf(
    uint8_t out[PRS_SECRET_LEN], struct prs_bytes secret, struct prs_bytes info);
enum prs_result prs_crypto_encrypt(
    uint8_t *data, size_t len, const uint8_t key[PRS_SECRET_LEN], const uint8_t iv[PRS_BLOCK_LEN]);
enum prs_result prs_crypto_decrypt(
    uint8_t *data, size_t len, const uint8_t key[PRS_SECRET_LEN], const uint8_t iv[PRS_BLOCK_LEN]);
enum prs_result prs_crypto_public_key(
    uint8_t point[PRS_POINT_LEN], const uint8_t secret[PRS_SECRET_LEN]);
enum prs_result prs_crypto_sign(uint8_t sig[PRS_SIG_LEN], const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t digest[PRS_HASH_LEN]);
enum prs_result prs_crypto_verify(const uint8_t sig[PRS_SIG_LEN],
    const uint8_t point[PRS_POINT_LEN], const uint8_t digest[PRS_HASH_LEN]);
enum prs_result prs_crypto_ecdh(uint8_t out[PRS_SECRET_LEN], const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t point[PRS_POINT_LEN]);

/* ext/ports/crypto.c builds the rest on them. */

/* Fills in the ten cryptographic callbacks, which ignore the host's argument. */
void prs_crypto_set_callbacks(struct prs_host *);
/* Makes a P-256 key pair. */
enum prs_result prs_crypto_generate(uint8_t secret[PRS_SECRET_LEN], uint8_t point[PRS_POINT_LEN]);
/* Appends the ES256 signature of a message, in DER. */
enum prs_result prs_crypto_sign_message(struct prs_writer *, const uint8_t secret[PRS_SECRET_LEN],
    const struct prs_bytes *parts, size_t count);
/* ECDH, and then HKDF of its result. */
enum prs_result prs_crypto_agree(uint8_t out[PRS_SECRET_LEN], const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t point[PRS_POINT_LEN], struct prs_bytes info);

#endif
