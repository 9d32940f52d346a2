/* The operations of prs-rp. Each writes its answer when it succeeds, and else nothing. */
#ifndef PRS_RP_OPS_H
#define PRS_RP_OPS_H

#include "request.h"

typedef void op_t(struct cli_request *, prs_rp_outcome_t *);

op_t op_register, op_login, op_push, op_unwrap, op_ids; /* verify.c */
op_t op_register_options, op_login_options;		/* options.c */

/* Writes some text, and then at most PRS_RP_MAX_KEY bytes as a string. */
void put_bytes(const char *before, const uint8_t *ptr, size_t len);

#endif
