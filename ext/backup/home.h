/*
 * The backup's home: what a computer that is new to the backup needs in order to find its records.
 */
#ifndef PRS_BACKUP_HOME_H
#define PRS_BACKUP_HOME_H

#include "../common/call.h"

struct prs_home {
	struct prs_bytes backup_name, service, custodian;
	uint8_t account[PRS_DEVICE_ID_LEN];
};

/* All is empty before the first setup. The views are valid until the next load. */
void prs_home_load(struct prs_home *, struct prs_call *);

#endif
