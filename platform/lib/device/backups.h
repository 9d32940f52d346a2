#ifndef PF_DEVICE_BACKUPS_H
#define PF_DEVICE_BACKUPS_H

#include "platform/lib/device/home.h"

/* A backup, as a key knows it. */
struct pf_paired_backup {
	uint8_t id[PRS_DEVICE_ID_LEN];
	struct pf_home home;
	char key_name[PF_NAME_SIZE];
	uint32_t serial; /* of the last offer that the key took */
	uint32_t stored; /* the key was told that the service holds every record below this */
	/* From pf_slot_read() alone. */
	bool retired;
	char custodian[PF_LOCATION_SIZE]; /* the URL of one that holds the backup, or empty */
};

struct pf_backups {
	size_t count;
	struct pf_paired_backup backup[PRS_MAX_BACKUPS];
};

enum prs_platform_result pf_backups_read(struct pf_backups *, struct prs_dev *key);
/* The same, but fails if the key has no backup. */
enum prs_platform_result pf_backups_need(struct pf_backups *, struct prs_dev *key);
/* Each backup that the key has ever had. Past the last, its status is PRS_ERR_NOT_FOUND. */
enum prs_platform_result pf_slot_read(struct pf_paired_backup *, struct prs_dev *key, uint8_t slot);
const struct pf_paired_backup *pf_backups_find(
    const struct pf_backups *, const uint8_t id[PRS_DEVICE_ID_LEN]);

#endif
