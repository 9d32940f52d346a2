/*
 * One PIN and one touch open a ceremony. Its requests and replies then carry a MAC under its key.
 */
#ifndef PRS_EXT_CEREMONY_H
#define PRS_EXT_CEREMONY_H

#include "role.h"

struct prs_begin_args {
	uint32_t purpose;
	struct prs_bytes terms;		 /* encoded; their form depends on the purpose */
	uint8_t platform[PRS_POINT_LEN]; /* the platform's ephemeral key */
};

void prs_read_begin_args(struct prs_begin_args *, struct prs_reader *);
void prs_op_begin(struct prs_call *, const struct prs_role_table *, const struct prs_device *,
    struct prs_ceremony *, const struct prs_request *, const struct prs_begin_args *);
void prs_op_end(struct prs_call *, struct prs_ceremony *);

/* Checks that a ceremony is open and that the request has its MAC, and counts the request. */
void prs_ceremony_admit(struct prs_call *, struct prs_ceremony *, const struct prs_request *);
/* Gives the MAC of that request's result. After END, it also wipes the ceremony. */
void prs_ceremony_mac_result(uint8_t mac[PRS_HASH_LEN], struct prs_call *, struct prs_ceremony *,
    const struct prs_request *, struct prs_bytes result);

#endif
