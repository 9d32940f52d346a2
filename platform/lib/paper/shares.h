/* A root, split by Shamir's scheme. */
#ifndef PF_PAPER_SHARES_H
#define PF_PAPER_SHARES_H

#include "platform/lib/paper/backup_root.h"
#include "platform/lib/paper/code.h"
#include "platform/lib/paper/sheet.h"

#define PF_SHARE_STEM	  "share"
#define PF_SHARE_MARKER	  "PRS1"
#define PF_SERVICE_MARKER "PRA1"

/* As it is in its block. */
struct pf_share {
	uint8_t set[PF_CODE_ID_LEN];
	uint8_t need, number;
	uint8_t value[PRS_SECRET_LEN];
};

_Static_assert(sizeof(struct pf_share) == 39, "a share has no padding");

/* Wipe it. */
struct pf_shares {
	size_t count;
	struct pf_share share[PF_MAX_SHEETS];
	struct pf_backup_root root;
};

/* Each returns whether it worked. */

/* Makes the shares' values from the root. Their need and numbers must be set. */
bool pf_shares_split(struct pf_shares *);
/* The reverse, from all of the shares. */
bool pf_shares_join(struct pf_shares *);

#endif
