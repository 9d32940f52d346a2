/* A device answers each operation with a getAssertion reply for its identity. */
#ifndef PRS_EXT_ASSERTION_H
#define PRS_EXT_ASSERTION_H

#include "role.h"

/* Writes that reply up to the operation's result. */
void prs_write_assertion(
    struct prs_writer *, struct prs_call *, const struct prs_device *, const struct prs_request *);

#endif
