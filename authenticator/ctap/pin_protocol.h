/* PIN/UV auth protocols one and two: CTAP 2.1, sections 6.5.6 and 6.5.7. */
#ifndef KEY_PIN_PROTOCOL_H
#define KEY_PIN_PROTOCOL_H

#include "authenticator/ctap/field.h"
#include "prs/host.h"

enum pin_protocol {
	PIN_PROTOCOL_ONE = 1,
	PIN_PROTOCOL_TWO = 2,
	PIN_PROTOCOLS = 2,
};

/* The key agreement key of one protocol. */
struct pin_agreement {
	uint8_t secret[PRS_SECRET_LEN];
	uint8_t point[PRS_POINT_LEN];
};

/* The secret that is shared with one platform. The caller wipes it after use. */
struct pin_shared {
	enum pin_protocol protocol;
	uint8_t hmac_key[PRS_SECRET_LEN];
	uint8_t aes_key[PRS_SECRET_LEN];
};

/* Reads a pinUvAuthProtocol that must be there. */
ctap_status pin_protocol_select(enum pin_protocol *, struct field);

ctap_status pin_decapsulate(struct pin_shared *, enum pin_protocol, const struct pin_agreement *,
    struct prs_bytes peer_cose_key);
/* Both append, and fail if there is no room. */
bool pin_encrypt(struct prs_writer *, const struct pin_shared *, struct prs_bytes plaintext);
bool pin_decrypt(struct prs_writer *, const struct pin_shared *, struct prs_bytes ciphertext);
bool pin_verify(enum pin_protocol, const uint8_t key[PRS_SECRET_LEN], const struct prs_bytes *parts,
    size_t count, struct prs_bytes signature);

#endif
