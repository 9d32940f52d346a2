#ifndef PF_SOFT_FROM_SHARES_H
#define PF_SOFT_FROM_SHARES_H

#include "platform/lib/device/dev.h"
#include "platform/lib/paper/shares.h"

/* Joins them, and checks that they give the root of their set. */
enum prs_platform_result pf_shares_backup(
    struct prs_dev **, struct prs_platform *, struct pf_shares *);
enum prs_platform_result pf_shares_open(
    struct prs_dev **, struct prs_platform *, const char *sources);

#endif
