/* The facts in a backup's status. */
#ifndef PF_STATUS_BACKUP_H
#define PF_STATUS_BACKUP_H

#include "platform/lib/status/json.h"

/* Adds the backup's home, its pool and its keys. It asks for no PIN, and adopts no key. */
enum prs_platform_result pf_status_of_backup(struct pf_status *);

#endif
