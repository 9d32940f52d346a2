/* What a device's identity key signs: offers, the cores of records, and claims. */
#ifndef PRS_EXT_SIGNED_H
#define PRS_EXT_SIGNED_H

#include "crypto.h"
#include "device.h"
#include "step.h"

#define SIGNED_OFFER  LABEL("offer")
#define SIGNED_RECORD LABEL("record")
#define SIGNED_CLAIM  LABEL("claim")

/* Signs label || item for the item that was written since mark, and makes [item, signature]. */
void prs_sign_item(struct prs_writer *, size_t mark, struct prs_call *,
    const struct prs_device *signer, const char *label);
/* Says whether the device with this identity key signed the object under this label. */
bool prs_signed_by(struct prs_call *, const struct prs_signed *,
    const uint8_t identity[PRS_POINT_LEN], const char *label);

/* Parses a signed core, and does not check its signature. Both outputs point into the input. */
bool prs_signed_core_parse(struct prs_core *, struct prs_signed *, struct prs_bytes signed_core);

/* Writes a new key's signed claim: "I made this credential for the record with this core". */
void prs_write_claim(struct prs_writer *, struct prs_call *, const struct prs_device *new_key,
    const uint8_t core_hash[PRS_HASH_LEN], const struct prs_target *credential);
/* Checks that the new key signed the claim, and for this core. Gives the credential in it. */
void prs_claim_open(struct prs_target *credential, struct prs_call *,
    const struct prs_card *new_key, const uint8_t core_hash[PRS_HASH_LEN],
    struct prs_bytes signed_claim);

#endif
