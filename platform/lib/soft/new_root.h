/* The root of a new soft backup. */
#ifndef PF_SOFT_NEW_ROOT_H
#define PF_SOFT_NEW_ROOT_H

#include "platform/lib/device/dev.h"
#include "platform/lib/paper/backup_root.h"

/*
 * Draws a root for a new backup of this key, chooses its service, and checks that this can be
 * opened. Wipe the root also after a failure.
 */
enum prs_platform_result pf_backup_root_draw(struct pf_backup_root *, struct prs_dev *key);

/* The device id that a root gives. */
enum prs_platform_result pf_backup_root_id(
    uint8_t id[PRS_DEVICE_ID_LEN], struct prs_platform *, const struct pf_backup_root *);

#endif
