#ifndef PF_STATUS_KEY_H
#define PF_STATUS_KEY_H

#include "platform/lib/status/json.h"

/* status_key.c and status_backup.c gather the facts. */

enum prs_platform_result pf_status_of_key(struct pf_status *, bool sites);

#endif
