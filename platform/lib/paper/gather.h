#ifndef PF_PAPER_GATHER_H
#define PF_PAPER_GATHER_H

#include "platform/lib/paper/shares.h"

/* Reads at least as many shares as their set needs, from what follows "shares:". */
enum prs_platform_result pf_shares_gather(
    struct pf_shares *, struct prs_platform *, const char *sources);

#endif
