/* Seals: content that only the holders of a secret can read or make. */
#ifndef PRS_EXT_SEAL_H
#define PRS_EXT_SEAL_H

#include "crypto.h"

/* The kinds of seal. Each has keys of its own, so one kind cannot pass for another. */
#define SEALED_KEY	  LABEL("sealed key")
#define SEALED_OFFER	  LABEL("sealed offer")
#define SEALED_DESCRIPTOR LABEL("sealed descriptor")
#define SEALED_PART	  LABEL("sealed part")
#define SEALED_GRANT	  LABEL("sealed grant")
#define SEALED_GIFT	  LABEL("sealed gift")

#define SEAL_TRAILER_LEN (PRS_BLOCK_LEN + PRS_HASH_LEN)
/* The room that prs_unseal() needs for any seal that a request can have. */
#define MAX_UNSEALED (PRS_MAX_SEALED - SEAL_TRAILER_LEN)

struct prs_seal {
	const char *kind;
	const uint8_t *secret;	  /* of PRS_SECRET_LEN bytes */
	struct prs_bytes context; /* the seal opens only with the same context; may be empty */
};

/* Seals, in place, what was written since mark. If the seal does not fit, only the writer fails. */
void prs_seal(struct prs_writer *, size_t mark, struct prs_call *, const struct prs_seal *);
/* Seals all that was written to the reply, and makes that the result. */
void prs_reply_seal(struct prs_call *, const struct prs_seal *);
/* Appends the content and returns a view of it. A wrong seal is PRS_ERR_FORGED. */
struct prs_bytes prs_unseal(
    struct prs_writer *, struct prs_call *, const struct prs_seal *, struct prs_bytes sealed);

#endif
