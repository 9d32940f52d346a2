#ifndef PF_DEVICE_HOME_H
#define PF_DEVICE_HOME_H

#include "platform/lib/device/dev.h"

/* A backup's name, and where its offers and records are. All are empty before its first setup. */
struct pf_home {
	char name[PF_NAME_SIZE];
	char service[PF_LOCATION_SIZE];
	uint8_t account[PRS_DEVICE_ID_LEN];
};

void pf_read_name(char out[PF_NAME_SIZE], struct prs_reader *);
/* Also gives the serial of the last offer that the backup made, unless that is NULL. */
enum prs_platform_result pf_home_read(struct pf_home *, uint32_t *serial, struct prs_dev *backup);
/* This one needs a ceremony. */
enum prs_platform_result pf_home_set(struct prs_dev *backup, const char *name, const char *service,
    const uint8_t account[PRS_DEVICE_ID_LEN]);
void pf_read_home(struct pf_home *, struct prs_reader *);

#endif
