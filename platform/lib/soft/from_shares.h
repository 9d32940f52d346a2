/*
 * A soft backup whose root is split into shares. Both functions give it without its vault. Free the
 * device also after a failure.
 */
#ifndef PF_SOFT_FROM_SHARES_H
#define PF_SOFT_FROM_SHARES_H

#include "platform/lib/device/dev.h"
#include "platform/lib/paper/shares.h"

/* Joins the shares, and checks that the root gives the id of their set. */
enum prs_platform_result pf_shares_backup(
    struct prs_dev **, struct prs_platform *, struct pf_shares *);

/* Gathers the shares from what follows "shares:" in a path, and then does the same. */
enum prs_platform_result pf_shares_open(
    struct prs_dev **, struct prs_platform *, const char *sources);

#endif
