#ifndef PF_SYNC_SYNC_H
#define PF_SYNC_SYNC_H

#include "platform/lib/device/dev.h"

/* Syncs the key with each of its backups, but for one if that is not NULL. Ends no ceremony. */
enum prs_platform_result pf_sync_backups(const uint8_t *except, struct prs_dev *key);
/* The same in silence, so that a small key has room. Only trouble with the key is a failure. */
enum prs_platform_result pf_sync_quietly(const uint8_t *except, struct prs_dev *key);
/* Before a pairing, so that the backup can adopt a renewed key and not take it for another. */
enum prs_platform_result pf_sync_if_unmet(struct prs_dev *key, struct prs_dev *backup);

#endif
