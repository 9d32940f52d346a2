#ifndef PF_SYNC_REPORT_H
#define PF_SYNC_REPORT_H

#include "platform/lib/sync/upload.h"

/* Tells the user. PRS_PLATFORM_PARTIAL if something is not covered. */
enum prs_platform_result pf_upload_report(
    struct prs_platform *, const struct pf_upload *, const char *backup_name);

#endif
