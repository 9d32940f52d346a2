/*
 * The pinUvAuthToken: CTAP 2.1, section 6.5.2.1. Issuing one voids those of all protocols, so there
 * is only one. It never carries presence, since entering the PIN takes no touch.
 */
#ifndef KEY_TOKEN_H
#define KEY_TOKEN_H

#include "authenticator/ctap/pin_protocol.h"

enum token_permission {
	TOKEN_MAKE_CREDENTIAL = 0x01,
	TOKEN_GET_ASSERTION = 0x02,
	TOKEN_MANAGE = 0x04,
	TOKEN_ENROL_FINGERS = 0x08, /* never granted: this key has no sensor */
	TOKEN_WRITE_BLOBS = 0x10,
	TOKEN_CONFIGURE = 0x20,
	TOKEN_DEFINED = 0x3f, /* other bits of a request are ignored */
	/* Section 6.13: clients of the prototype cannot ask for permissions. */
	TOKEN_MANAGE_PREVIEW = 0x80,
	TOKEN_DEFAULT = TOKEN_MAKE_CREDENTIAL | TOKEN_GET_ASSERTION | TOKEN_MANAGE_PREVIEW,
};

/* The 32 bytes that start what authenticatorConfig and authenticatorLargeBlobs authenticate. */
#define TOKEN_PADDING_8 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff
#define TOKEN_PADDING	TOKEN_PADDING_8, TOKEN_PADDING_8, TOKEN_PADDING_8, TOKEN_PADDING_8

/* A request's pinUvAuthParam and pinUvAuthProtocol. */
struct token_proof {
	struct field auth, protocol;
};

struct token_proof token_proof(struct field root, unsigned int auth_key, unsigned int protocol_key);

/* A zeroed one permits nothing. */
struct token {
	uint8_t value[PRS_SECRET_LEN];
	enum pin_protocol protocol;
	uint8_t permissions;
	bool bound; /* to rp_hash */
	uint8_t rp_hash[PRS_HASH_LEN];
	uint64_t issued_ms, expires_ms;
};

/* rp_id is the text field that binds it to a site, if present. */
enum prs_result token_issue(
    struct token *, enum pin_protocol, uint8_t permissions, struct field rp_id);

/* Checks a proof that must be there, for any one of the given permissions. */
ctap_status token_check(struct token *, const struct token_proof *, enum token_permission,
    const struct prs_bytes *message, size_t parts);
/* Whether it is good for this site or, with NULL, for all. */
bool token_reaches(const struct token *, const uint8_t *rp_hash);
void token_bind(struct token *, const uint8_t rp_hash[PRS_HASH_LEN]);

/* Called after a touch. It removes every permission but that to write large blobs. */
void token_spend(struct token *);

#endif
