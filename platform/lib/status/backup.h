#ifndef PF_STATUS_BACKUP_H
#define PF_STATUS_BACKUP_H

#include "platform/lib/status/json.h"

enum prs_platform_result pf_status_of_backup(struct pf_status *);

#endif
