#ifndef PF_SYNC_POOL_H
#define PF_SYNC_POOL_H

#include "platform/lib/sync/pair.h"
#include "platform/lib/sync/upload.h"

/* Covers all of the key's credentials, and leaves at least this many offers in the pool. */
enum prs_platform_result pf_pair_cover(struct pf_upload *, struct pf_pair *, size_t pool);

#endif
