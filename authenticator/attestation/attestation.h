/* What vouches for a new credential: WebAuthn, sections 8.2 and 8.6. */
#ifndef KEY_ATTESTATION_H
#define KEY_ATTESTATION_H

#include "prs/host.h"

#define ATTESTATION_MAX_CERTIFICATES 3
#define ATTESTATION_MAX_PATH	     1280 /* bytes of them in all, so that a reply has room */

/* An attestation key and its certificates. The caller wipes it after use. */
struct attester {
	uint8_t secret[PRS_SECRET_LEN];
	size_t count; /* 0 while it is empty */
	size_t lengths[ATTESTATION_MAX_CERTIFICATES];
	uint8_t path[ATTESTATION_MAX_PATH]; /* in DER, the key's own first */
};

struct key_attestation {
	bool self;	     /* in CTAP2, the credential vouches for itself */
	struct attester own; /* the user's, or empty */
};

extern const uint8_t attestation_aaguid[PRS_AAGUID_LEN];

/* Reads the user's certificates and key, in PEM or DER. Prints why, if it fails. */
bool attester_load(struct attester *, const char *certificates, const char *key);

/* Gives the user's attester or else a new one, which no other registration will share. */
enum prs_result attester_get(struct attester *, const struct key_attestation *);

/* Writes the statement of the "packed" format. */
enum prs_result attestation_write_packed(struct prs_writer *, const struct key_attestation *,
    const uint8_t credential_secret[PRS_SECRET_LEN], struct prs_bytes auth_data,
    struct prs_bytes client_data_hash);

#endif
