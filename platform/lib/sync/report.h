/* Tells the user what an upload did. */
#ifndef PF_SYNC_REPORT_H
#define PF_SYNC_REPORT_H

#include "platform/lib/base/message.h"
#include "platform/lib/sync/upload.h"

/*
 * Gives the listener the reports and warnings. PRS_PLATFORM_PARTIAL if something is not covered,
 * with or without a listener.
 */
enum prs_platform_result pf_upload_report(struct prs_platform *, const struct pf_listener *,
    const struct pf_upload *, const char *backup_name);

#endif
