/* Fills a backup's pool, and covers a key from it. */
#ifndef PF_SYNC_POOL_H
#define PF_SYNC_POOL_H

#include "platform/lib/sync/pair.h"
#include "platform/lib/sync/upload.h"

/*
 * Has the backup make offers, covers all of the key's credentials, and leaves at least pool offers
 * unused. Both must be in a ceremony, and the backup logged in. The caller may report the tally.
 */
enum prs_platform_result pf_pair_cover(
    struct pf_upload *, struct pf_pair *, size_t pool, enum pf_asking);

#endif
