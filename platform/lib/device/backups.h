/* The backups that a key is paired with. Reading them needs no PIN. */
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
	/* Only pf_slot_read() fills these in. */
	bool retired;
	char custodian[PF_LOCATION_SIZE]; /* the URL of one that holds the backup, or empty */
};

struct pf_backups {
	size_t count;
	struct pf_paired_backup backup[PRS_MAX_BACKUPS];
};

/* Reads the backups that are in use. There may be none. */
enum prs_platform_result pf_backups_read(struct pf_backups *, struct prs_dev *key);

/* The same, but PRS_PLATFORM_ERR_NOT_PAIRED if the key has no backup. */
enum prs_platform_result pf_backups_need(struct pf_backups *, struct prs_dev *key);

/*
 * Reads the backup in one slot, retired or not. Past the last slot it fails, and the key's status
 * is PRS_ERR_NOT_FOUND.
 */
enum prs_platform_result pf_slot_read(struct pf_paired_backup *, struct prs_dev *key, uint8_t slot);

/* Returns NULL if no backup has that id. */
const struct pf_paired_backup *pf_backups_find(
    const struct pf_backups *, const uint8_t id[PRS_DEVICE_ID_LEN]);

#endif
