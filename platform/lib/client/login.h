#ifndef PF_CLIENT_LOGIN_H
#define PF_CLIENT_LOGIN_H

#include "platform/lib/client/session.h"
#include "platform/lib/device/backups.h"

/*
 * pf_session_resume() for one of a key's backups. A key that the service does not know yet enrols
 * itself by its lineage.
 */
enum prs_platform_result pf_key_login(
    struct pf_session **, struct prs_dev *key, const struct pf_paired_backup *);
/*
 * pf_session_resume() at a backup's home. An import that was cut short has left it in the account
 * of its own id, so this also tries that.
 */
enum prs_platform_result pf_backup_login(struct pf_session **, struct prs_dev *backup);

#endif
