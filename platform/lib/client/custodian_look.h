/* Calls to a custodian in the name of a key. */
#ifndef PF_CLIENT_CUSTODIAN_LOOK_H
#define PF_CLIENT_CUSTODIAN_LOOK_H

#include "platform/lib/client/custodian.h"
#include "platform/lib/device/backups.h"

#define PF_REPLACE_BACKUP "add another backup, and run \"prsctl retire\" and \"prsctl push\""

/* Gives the backups in use that a custodian holds. */
enum prs_platform_result pf_custodians_read(struct pf_backups *, struct prs_dev *key);
/* Calls "look" or "veto". The key's assertion has the PIN's flags if it is in a ceremony. */
enum prs_platform_result pf_custodian_ask(struct pf_custody *, struct pf_custodian *,
    struct prs_dev *key, const struct pf_paired_backup *, const char *route);
/* Whether the backup was given out for the last request. */
bool pf_custody_was_released(const struct pf_custody *);

/*
 * Asks a backup's custodian. The notice is what the user must be told, or empty. If the custodian
 * cannot be asked, the result is PRS_PLATFORM_ERR_SERVICE, and the notice says so.
 */
enum prs_platform_result pf_custodian_look(struct pf_custody *, char notice[PF_MESSAGE_SIZE],
    struct prs_dev *key, const struct pf_paired_backup *);

/* The notices that were given last. Start with zeros. */
struct pf_notices_given {
	uint8_t digest[PRS_MAX_BACKUPS][PRS_HASH_LEN];
};

/* Warns of each new notice about the key's custodians. */
enum prs_platform_result pf_custodians_warn(struct pf_notices_given *, struct prs_dev *key);

#endif
