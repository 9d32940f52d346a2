/* One verification, and what registrations, logins and pushes have in common. */
#ifndef PRS_RP_CHECK_H
#define PRS_RP_CHECK_H

#include "key/key.h"

struct prs_rp_check {
	prs_rp_outcome_t *out;
	const prs_rp_t *rp;
	prs_rp_lookup_t *lookup;
	void *arg;
	const char *why; /* see prs_rp_refuse() */

	/* Not in a push. */
	const prs_rp_response_t *response;
	struct prs_bytes challenge;
	prs_rp_response_t *plain; /* set when another library verifies the login too */

	/* After prs_rp_check_ceremony(). */
	uint8_t client_hash[PRS_HASH_LEN];
	struct prs_writer signed_data; /* authData || clientDataHash */
};

/* Each verification starts with the first and, whatever happened, ends with the second. */
enum prs_rp_result prs_rp_check_begin(struct prs_rp_check *);
enum prs_rp_result prs_rp_check_end(struct prs_rp_check *, enum prs_rp_result);
/* Runs the verification of a response between the two. */
enum prs_rp_result prs_rp_check_response(struct prs_rp_check *, const prs_rp_response_t *,
    struct prs_bytes challenge, enum prs_rp_result (*verify)(struct prs_rp_check *));

/* Asks the lookup. The id has at most PRS_MAX_ID bytes. */
enum prs_rp_result prs_rp_check_owner(
    enum prs_rp_owner *, prs_rp_cred_t *, struct prs_rp_check *, struct prs_bytes id);
/* Loads a key that is new to the site, which must allow its algorithm. */
enum prs_rp_result prs_rp_check_new_key(
    struct prs_rp_key *, struct prs_rp_check *, struct prs_bytes cose, bool in_chain);
/* Puts in the outcome a credential whose id and key have been checked. */
void prs_rp_check_store(struct prs_rp_check *, struct prs_bytes id, struct prs_bytes key,
    uint32_t counter, unsigned int flags);

enum prs_rp_ceremony {
	PRS_RP_CREATE,
	PRS_RP_GET
};

/* Checks the client data, the RP id and the flags. auth is the parsed form of auth_data. */
enum prs_rp_result prs_rp_check_ceremony(struct prs_rp_check *, enum prs_rp_ceremony,
    struct prs_bytes auth_data, const struct prs_auth_data *auth);

#endif
