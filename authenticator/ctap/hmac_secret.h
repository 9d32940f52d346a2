/* The hmac-secret extension at a login: CTAP 2.1, section 12.5. */
#ifndef KEY_HMAC_SECRET_H
#define KEY_HMAC_SECRET_H

#include "authenticator/ctap/pin_protocol.h"

#define HMAC_SECRET_MAX_SALTS 2

/* The caller wipes it after use. */
struct hmac_secret {
	struct pin_shared shared;
	uint8_t salts[HMAC_SECRET_MAX_SALTS * PRS_HASH_LEN];
	size_t count; /* 0 if the request has no such input */
};

/* Checks and decrypts the extension's input, which may be absent. */
ctap_status hmac_secret_open(
    struct hmac_secret *, const struct pin_agreement agreements[PIN_PROTOCOLS], struct field input);
/* Writes the extension's output. */
enum prs_result hmac_secret_write(
    struct prs_writer *, const struct hmac_secret *, const uint8_t secret[PRS_SECRET_LEN]);

#endif
