/*
 * The host's cryptography, with errors that stick to the call. An output is zero after an error,
 * and must not overlap an input.
 */
#ifndef PRS_EXT_CRYPTO_H
#define PRS_EXT_CRYPTO_H

#include "call.h"

/* The specification's L(name), as a C string: its NUL is a part of the label. */
#define LABEL(name) PRS_EXTENSION " " name " v1"

/* The bytes of a label, with its NUL. */
struct prs_bytes prs_label(const char *);

void prs_random(uint8_t *out, struct prs_call *, size_t len);

/* SHA-256 of one message, and of a head followed by a tail. */
void prs_hash(uint8_t out[PRS_HASH_LEN], struct prs_call *, struct prs_bytes message);
void prs_hash_joined(
    uint8_t out[PRS_HASH_LEN], struct prs_call *, struct prs_bytes head, struct prs_bytes tail);
/* HMAC-SHA-256 of the joined parts. */
void prs_mac(uint8_t out[PRS_HASH_LEN], struct prs_call *, const uint8_t key[PRS_SECRET_LEN],
    const struct prs_bytes *parts, size_t count);
/* The specification's KDF(secret, label || context). */
void prs_derive(uint8_t out[PRS_SECRET_LEN], struct prs_call *,
    const uint8_t secret[PRS_SECRET_LEN], const char *label, struct prs_bytes context);

/* P-256. A secret that is out of range, or a point that is not on the curve, is PRS_ERR_FORGED. */
void prs_public_key(
    uint8_t point[PRS_POINT_LEN], struct prs_call *, const uint8_t secret[PRS_SECRET_LEN]);
void prs_make_key(uint8_t secret[PRS_SECRET_LEN], uint8_t point[PRS_POINT_LEN], struct prs_call *);
/* KDF(ECDH(secret, point), label || context). */
void prs_agree(uint8_t out[PRS_SECRET_LEN], struct prs_call *, const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t point[PRS_POINT_LEN], const char *label, struct prs_bytes context);
void prs_sign(uint8_t sig[PRS_SIG_LEN], struct prs_call *, const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t digest[PRS_HASH_LEN]);
/* Returns false for a wrong signature, which by itself does not fail the call. */
bool prs_verifies(struct prs_call *, const uint8_t sig[PRS_SIG_LEN],
    const uint8_t point[PRS_POINT_LEN], const uint8_t digest[PRS_HASH_LEN]);

/* The hash of the reserved RP id. Only a device's identity is a credential there. */
void prs_hash_reserved(uint8_t rp_hash[PRS_HASH_LEN], struct prs_call *);
bool prs_is_reserved(struct prs_call *, const uint8_t rp_hash[PRS_HASH_LEN]);

#endif
