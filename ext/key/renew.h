/*
 * A renewal gives the key its next identity. That follows a transfer, which signed the identity
 * over, and the retirement of a backup, which could recover it.
 */
#ifndef PRS_KEY_RENEW_H
#define PRS_KEY_RENEW_H

#include "../common/device.h"
#include "journal.h"

/*
 * Stores a new root in place of the device's. Each backup in use gets a new pair secret, a note
 * with the step between the two identities, and at its next sync all records anew.
 */
void prs_renew(struct prs_call *, const struct prs_device *, struct prs_journal *);

#endif
