#ifndef PF_SOFT_NEW_ROOT_H
#define PF_SOFT_NEW_ROOT_H

#include "platform/lib/device/dev.h"
#include "platform/lib/paper/backup_root.h"

/* Chooses the service for a new backup of this key, and sees that it can be used. */
enum prs_platform_result pf_backup_root_draw(struct pf_backup_root *, struct prs_dev *key);
/* The device id that a root gives. */
enum prs_platform_result pf_backup_root_id(
    uint8_t id[PRS_DEVICE_ID_LEN], struct prs_platform *, const struct pf_backup_root *);

#endif
