/* The insides of the public types. */
#ifndef PRS_RP_TYPES_H
#define PRS_RP_TYPES_H

#include <openssl/ec.h>

#include "prs/rp.h"
#include "prs/webauthn.h"

#define PRS_RP_FIELDS	  (PRS_RP_FIELD_USER_HANDLE + 1)
#define PRS_RP_ALGORITHMS 7

struct prs_rp_origin {
	struct prs_rp_origin *next;
	size_t len;
	uint8_t text[];
};

struct prs_rp {
	char *id, *appid, *name; /* NULL until set */
	uint8_t id_hash[PRS_HASH_LEN], appid_hash[PRS_HASH_LEN];
	struct prs_rp_origin *origins, *top_origins;
	X509_STORE *anchors; /* NULL when there are none */
	unsigned int policy;
	int algorithms[PRS_RP_ALGORITHMS]; /* for new credentials, the most preferred first */
	size_t algorithm_count;
	prs_rp_clock_t *clock; /* may be NULL */
	void *clock_arg;
	EC_GROUP *p256; /* copying it is cheaper than building it for each key */
};

struct prs_rp_response {
	struct {
		uint8_t *ptr;
		size_t len;
	} fields[PRS_RP_FIELDS];
	char transports[PRS_RP_MAX_TRANSPORTS + 1];
};

struct prs_rp_cred {
	uint8_t id[PRS_MAX_ID], key[PRS_RP_MAX_KEY], user_handle[PRS_MAX_USER_ID];
	size_t id_len, key_len, user_handle_len;
	uint32_t counter;
	unsigned int flags;
	bool failed; /* a setter was given a bad value */
};

struct prs_rp_outcome {
	enum prs_rp_kind kind;
	uint8_t remove[PRS_MAX_ID];
	size_t remove_len;
	struct prs_rp_cred cred; /* there is none while its id is empty */
	unsigned int auth_flags;
	uint32_t prior_counter;
	const char *message;

	/* Of a registration. */
	const char *attestation_format, *attestation_type;
	uint8_t aaguid[PRS_RP_AAGUID_LEN];
	char transports[PRS_RP_MAX_TRANSPORTS + 1];

	struct ec_key_st *spare; /* outlasts a verification; see prs_rp_key_load() */
};

/* Clears a site's settings. That is cheaper than freeing it and making another. */
void prs_rp_reset(prs_rp_t *);
void prs_rp_outcome_clear(prs_rp_outcome_t *);
void prs_rp_response_clear(prs_rp_response_t *);
/* Copies all fields but the id and the signature, which it is given. A failure changes nothing. */
enum prs_rp_result prs_rp_response_copy(
    prs_rp_response_t *, const prs_rp_response_t *, struct prs_bytes id, struct prs_bytes sig);
struct prs_bytes prs_rp_field(const prs_rp_response_t *, enum prs_rp_field);
bool prs_rp_origin_listed(const struct prs_rp_origin *, struct prs_bytes);

/* Returns the result, and leaves a sentence that is more exact than prs_rp_strerror()'s. */
static inline enum prs_rp_result
prs_rp_refuse(const char **why, enum prs_rp_result r, const char *sentence)
{
	*why = sentence;
	return r;
}

#endif
