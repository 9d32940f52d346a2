/* A device's root, and the identity and pair secrets that are derived from it. */
#ifndef PRS_EXT_DEVICE_H
#define PRS_EXT_DEVICE_H

#include "call.h"

/* Holds a secret. */
struct prs_device {
	uint8_t root[PRS_SECRET_LEN];
	uint8_t id[PRS_DEVICE_ID_LEN];
	struct prs_card card;
};

/* Loads this device, or creates it on first use. */
void prs_device_load(struct prs_device *, struct prs_call *, enum prs_role);
/* Draws a new root, and stores it in place of any other. */
void prs_device_create(struct prs_device *, struct prs_call *, enum prs_role);

/* The id of the device that has this card. */
void prs_device_id(uint8_t id[PRS_DEVICE_ID_LEN], struct prs_call *, const struct prs_card *);
/* Signs with the device's identity key. */
void prs_device_sign(uint8_t sig[PRS_SIG_LEN], struct prs_call *, const struct prs_device *,
    const uint8_t digest[PRS_HASH_LEN]);
/*
 * The secret that this device shares with a peer. The id of the device that leads comes first in
 * its derivation: a key leads a backup, and the new key of a transfer leads the old one.
 */
void prs_pair_secret(uint8_t out[PRS_SECRET_LEN], struct prs_call *, const struct prs_device *,
    const struct prs_card *peer, bool leads);

#endif
