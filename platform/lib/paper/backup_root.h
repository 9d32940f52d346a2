/* The secret of a backup that is not a device. */
#ifndef PF_PAPER_BACKUP_ROOT_H
#define PF_PAPER_BACKUP_ROOT_H

#include "prs/card.h"

/*
 * What shares and a custodian's deposit hold: the root, and the service that has its vault. Wipe
 * it.
 */
struct pf_backup_root {
	uint8_t secret[PRS_SECRET_LEN];
	char service[PRS_MAX_SERVICE + 1];
};

/* Returns false, and changes nothing, if the text is empty, too long or not plain. */
bool pf_backup_root_set_service(struct pf_backup_root *, struct prs_bytes);

#endif
