/* The host's credential behind an entry, and the transfer steps that it signs. */
#ifndef PRS_KEY_CREDENTIAL_H
#define PRS_KEY_CREDENTIAL_H

#include "entry.h"

/* The most bytes in the hop of a transfer between two ids of this length, with its CBOR heads. */
#define TRANSFER_HOP_LEN(id_len) (11 + 2 * (id_len) + PRS_COSE_ES256_LEN + PRS_MAX_DER_SIG)

/*
 * Has the host make a credential for the entry's site and credProtect level: its new id and point.
 */
void prs_credential_make(struct prs_entry *, struct prs_call *);
void prs_credential_drop(struct prs_call *, const struct prs_entry *);
/* Gives the host the credential's site and user, so that it answers for it by itself. */
void prs_credential_adopt(struct prs_call *, const struct prs_entry *);
/* Signs with the entry's credential. At the reserved RP id, that is the device's identity. */
void prs_credential_sign(uint8_t sig[PRS_SIG_LEN], struct prs_call *, const struct prs_device *,
    const struct prs_entry *, const uint8_t digest[PRS_HASH_LEN]);
/* Writes the hop of a transfer step to the target, signed by the entry's credential. */
void prs_write_transfer_hop(struct prs_writer *, struct prs_call *, const struct prs_device *,
    const struct prs_entry *from, const struct prs_target *to);
/* Describes the credential, with its site and user. The views point to copies that it writes. */
void prs_credential_describe(struct prs_credential *, struct prs_writer *copies, struct prs_call *,
    const struct prs_entry *);

#endif
