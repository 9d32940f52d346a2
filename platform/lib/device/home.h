/* A backup's home: its name, its service and its account there. */
#ifndef PF_DEVICE_HOME_H
#define PF_DEVICE_HOME_H

#include "platform/lib/device/dev.h"

/* All members are empty before the backup's first setup. */
struct pf_home {
	char name[PF_NAME_SIZE];
	char service[PF_LOCATION_SIZE];
	uint8_t account[PRS_DEVICE_ID_LEN];
};

/* Parses a device's name, and escapes it. */
void pf_read_name(char out[PF_NAME_SIZE], struct prs_reader *);

/*
 * Asks a backup for its home, which needs no PIN. Also gives the serial of its last offer, unless
 * that is NULL.
 */
enum prs_platform_result pf_home_read(struct pf_home *, uint32_t *serial, struct prs_dev *backup);

/* Changes a backup's home. The backup must be in a ceremony. */
enum prs_platform_result pf_home_set(struct prs_dev *backup, const char *name, const char *service,
    const uint8_t account[PRS_DEVICE_ID_LEN]);

/* Parses the three items of a home from a device's result. */
void pf_read_home(struct pf_home *, struct prs_reader *);

#endif
