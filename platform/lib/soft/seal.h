/* The encryption of a vault and of a custodian's deposit, as docs/spec/shares.md specifies it. */
#ifndef PF_SOFT_SEAL_H
#define PF_SOFT_SEAL_H

#include "prs/cbor.h"
#include "prs/result.h"

#define PF_SEAL_UNIT 512
/* The most that len bytes take once they are sealed. */
#define PF_SEALED_SIZE(len) ((len) + PF_SEAL_UNIT + 64)

/*
 * The key is derived from the secret and the label, which includes its NUL. The version is
 * authenticated.
 */
struct pf_seal {
	struct prs_bytes secret, label;
	uint32_t version;
};

/* Appends the sealed content. Returns false, leaving no content, if room or memory ran out. */
bool pf_seal(struct prs_writer *, const struct pf_seal *, struct prs_bytes content);

/*
 * Gives the content as a view into the buffer, which needs sealed.len bytes and must be wiped in
 * any case. PRS_ERR_HOST if it could not be computed; any other failure means bad input.
 */
enum prs_result pf_unseal(struct prs_bytes *content, struct prs_writer buffer,
    const struct pf_seal *, struct prs_bytes sealed);

#endif
