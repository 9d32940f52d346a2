/*
 * AES-256-GCM, in place, for what a computer stores; firmware does not need it. Both functions wipe
 * the data if they fail.
 */
#ifndef PRS_OPENSSL_GCM_H
#define PRS_OPENSSL_GCM_H

#include "prs/result.h"
#include "prs/webauthn.h"

#define PRS_GCM_NONCE_LEN 12
#define PRS_GCM_TAG_LEN	  16

enum prs_result prs_gcm_seal(uint8_t *data, size_t len, uint8_t tag[PRS_GCM_TAG_LEN],
    const uint8_t key[PRS_SECRET_LEN], const uint8_t nonce[PRS_GCM_NONCE_LEN],
    struct prs_bytes associated);
/* Returns PRS_ERR_FORGED for a wrong tag. */
enum prs_result prs_gcm_open(uint8_t *data, size_t len, const uint8_t tag[PRS_GCM_TAG_LEN],
    const uint8_t key[PRS_SECRET_LEN], const uint8_t nonce[PRS_GCM_NONCE_LEN],
    struct prs_bytes associated);

#endif
