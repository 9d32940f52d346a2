/* Collects the shares of one set. */
#ifndef PF_PAPER_GATHER_H
#define PF_PAPER_GATHER_H

#include "platform/lib/paper/shares.h"

/*
 * Reads at least as many shares as their set needs, and finds their service. sources is what
 * follows "shares:" in a path: a directory, or files with commas, where an empty item asks the user
 * to type shares. It warns of a bad file and goes on. Wipe the shares also after a failure.
 */
enum prs_platform_result pf_shares_gather(
    struct pf_shares *, struct prs_platform *, const char *sources);

#endif
