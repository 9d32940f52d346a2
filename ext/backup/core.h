/*
 * What a backup does with a record's header, which the CDDL and this code call its core: checks who
 * signed it, and signs a step for it.
 */
#ifndef PRS_BACKUP_CORE_H
#define PRS_BACKUP_CORE_H

#include "../common/device.h"
#include "../common/step.h"

/* A core that the lost key has signed, and the one of its identities that signed it. */
struct prs_lost_core {
	struct prs_core core;
	uint8_t signer_id[PRS_DEVICE_ID_LEN];
	struct prs_card signer;
};

/*
 * Parses a signed core, and checks that the lost key signed it, under its identity in the roster or
 * a former one. The output points into the signed core.
 */
void prs_lost_core_open(struct prs_lost_core *, struct prs_call *,
    const uint8_t lost[PRS_DEVICE_ID_LEN], struct prs_bytes signed_core);

/*
 * Writes a step from the core's credential to the target. It is signed by the recovery key that the
 * credential delegated to, whose private half the backup unwraps from the core's offer.
 */
void prs_write_recovery_key_step(struct prs_writer *, struct prs_call *,
    const struct prs_device *backup, enum prs_kind, const struct prs_core *from,
    const struct prs_target *to);

#endif
