/*
 * Logs a device in at the service that it remembers, or at the one that the caller has set. Close
 * the session also after a failure.
 */
#ifndef PF_CLIENT_LOGIN_H
#define PF_CLIENT_LOGIN_H

#include "platform/lib/client/session.h"
#include "platform/lib/device/backups.h"

/*
 * Logs a key in at the service of one of its backups. If the service does not know the key yet, the
 * key enrols itself by its lineage. The timing must outlive the session, or be NULL.
 */
enum prs_platform_result pf_key_login(
    struct pf_session **, struct prs_dev *key, const struct pf_paired_backup *, struct pf_timing *);

/*
 * Logs a backup in at its home. An import that was cut short leaves a backup in the account of its
 * own id, so this tries that account too.
 */
enum prs_platform_result pf_backup_login(struct pf_session **, struct prs_dev *backup);

#endif
