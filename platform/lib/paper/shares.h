/* A backup's root, split by Shamir's scheme. */
#ifndef PF_PAPER_SHARES_H
#define PF_PAPER_SHARES_H

#include "platform/lib/paper/backup_root.h"
#include "platform/lib/paper/code.h"
#include "platform/lib/paper/sheet.h"

#define PF_SHARE_STEM	  "share"
#define PF_SHARE_PREFIX	  "PRS1"
#define PF_SERVICE_PREFIX "PRA1"

/* One share, byte for byte as it is in its block. */
struct pf_share {
	uint8_t set[PF_CODE_ID_LEN];
	uint8_t need, number;
	uint8_t value[PRS_SECRET_LEN];
};

_Static_assert(sizeof(struct pf_share) == 39, "a share has no padding");

/* Some or all shares of one set, and their root. Wipe it. */
struct pf_shares {
	size_t count;
	struct pf_share share[PF_MAX_SHEETS];
	struct pf_backup_root root;
};

/*
 * Makes each share's value from the root. Its need and number must be set. Returns false if memory
 * or random numbers ran out.
 */
bool pf_shares_split(struct pf_shares *);

/*
 * Computes the root from all the shares given. It cannot tell a wrong root. Returns false if memory
 * ran out.
 */
bool pf_shares_join(struct pf_shares *);

#endif
