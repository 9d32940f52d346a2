/* The credentials that answer one login, for getAssertion and getNextAssertion. */
#ifndef KEY_ASSERTION_H
#define KEY_ASSERTION_H

#include "authenticator/ctap/hmac_secret.h"
#include "authenticator/store/credential.h"

struct device;

struct login_candidate {
	struct prs_match match;	       /* a pending credential, unless its number is 0 */
	uint8_t id[CREDENTIAL_ID_LEN]; /* or else one of the key's own */
};

struct candidates {
	struct login_candidate *items;
	size_t count, capacity;
};

struct assertions {
	/*
	 * Its allow list points into the request. A login that has one gets a single answer, so the
	 * list is not used later.
	 */
	struct prs_login login;
	uint8_t client_data_hash[PRS_HASH_LEN];
	struct hmac_secret hmac_secret;
	bool wants_blob, wants_large_blob_key;
	uint64_t sender;
	uint64_t answered_ms, token_expires_ms;
	struct candidates candidates;
	size_t next;
};

void assertions_clear(struct assertions *);

/* Lists the candidates for the device's login, in the order in which they will answer. */
enum prs_result assertions_find(struct device *);

/* Writes the reply for the next candidate. After the last one, or a failure, all is cleared. */
enum prs_result assertions_answer(struct prs_writer *reply, struct device *);

/* One assertion. U2F calls the two steps below by themselves. The caller wipes it after use. */
struct assertion {
	struct credential signer;
	struct prs_bytes named_id, chain;
	bool has_user;
	struct prs_answer pending;
};

/* Loads the next candidate. Unless the login is a probe, this counts as its use. */
enum prs_result assertion_load(struct assertion *, struct device *);
enum prs_result assertion_write_u2f(
    struct prs_writer *, const struct assertion *, const struct assertions *);

#endif
