/* The vault and a custodian's deposit, as docs/backups.md specifies them. */
#ifndef PF_SOFT_SEAL_H
#define PF_SOFT_SEAL_H

#include "prs/cbor.h"

#define PF_SEAL_UNIT 512
/* The most that len bytes take once they are sealed. */
#define PF_SEALED_SIZE(len) ((len) + PF_SEAL_UNIT + 64)

/* The label counts with its NUL, as every label does. The version is authenticated too. */
struct pf_seal {
	struct prs_bytes secret, label;
	uint32_t version;
};

bool pf_seal(struct prs_writer *, const struct pf_seal *, struct prs_bytes content);
/* Gives a view into the buffer, which needs sealed.len bytes and must be wiped in any case. */
bool pf_unseal(struct prs_bytes *content, struct prs_writer buffer, const struct pf_seal *,
    struct prs_bytes sealed);

#endif
