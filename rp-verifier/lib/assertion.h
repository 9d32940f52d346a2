/* A login's response, with any chain taken out of the extension's output or the envelope. */
#ifndef PRS_RP_ASSERTION_H
#define PRS_RP_ASSERTION_H

#include "prs/chain.h"
#include "types.h"

struct prs_rp_assertion {
	struct prs_bytes auth_data, sig;
	struct prs_auth_data auth;
	struct prs_chain chain; /* for a plain login, the response's id and no steps */
};

/* Checks structure, and that the response's id is one of the chain's. */
enum prs_rp_result prs_rp_assertion_parse(
    struct prs_rp_assertion *, const prs_rp_response_t *, const char **why);
enum prs_rp_result prs_rp_chain_parse(struct prs_chain *, struct prs_bytes, const char **why);

bool prs_rp_chain_revokes(const struct prs_chain *);
/* The number of steps after which the chain has its newest id. */
size_t prs_rp_chain_newest(const struct prs_chain *);

#endif
