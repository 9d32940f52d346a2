/* The steps of a chain, as devices make and check them. All their keys are ES256. */
#ifndef PRS_EXT_STEP_H
#define PRS_EXT_STEP_H

#include "call.h"

/* The credential that a step leads to. A revocation leads to none, and has an empty id. */
struct prs_target {
	struct prs_bytes id;
	uint8_t point[PRS_POINT_LEN];
};

/* A device's identity as a target. The target points to the id. */
void prs_identity_target(
    struct prs_target *, const uint8_t id[PRS_DEVICE_ID_LEN], const struct prs_card *);

/*
 * H(D), which a credential signs in order to delegate to a recovery key: D = S(0, the credential's
 * id, no id, recovery key).
 */
void prs_hash_delegation(uint8_t digest[PRS_HASH_LEN], struct prs_call *,
    const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id,
    const uint8_t recovery_public[PRS_POINT_LEN]);
/*
 * H(S(kind, from, to)), which a step's signature is over. In a transfer, from is the credential's
 * id. In a step that a recovery key signs, it is H(D).
 */
void prs_hash_step(uint8_t digest[PRS_HASH_LEN], struct prs_call *, enum prs_kind,
    const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes from, const struct prs_target *to);

/* Writes a step up to its signature. */
void prs_write_step_to(struct prs_writer *, enum prs_kind, const struct prs_target *to);
/* Each writes a byte string, as a step has it: with a COSE key, or with a signature in DER. */
void prs_write_es256_key(struct prs_writer *, const uint8_t point[PRS_POINT_LEN]);
void prs_write_es256_signature(struct prs_writer *, const uint8_t sig[PRS_SIG_LEN]);

#endif
