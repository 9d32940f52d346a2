/* A soft backup's own calls to its custodian, authorised by the backup token. */
#ifndef PF_SOFT_BACKUP_TOKEN_H
#define PF_SOFT_BACKUP_TOKEN_H

#include "platform/lib/client/custodian.h"
#include "platform/lib/device/dev.h"
#include "platform/lib/paper/backup_root.h"

/*
 * Starts a request with the backup's id and token. The caller then writes this many more arguments.
 */
struct prs_writer *pf_backup_token_request(struct pf_custodian *,
    const uint8_t id[PRS_DEVICE_ID_LEN], const struct pf_backup_root *, size_t arguments);

/* Lets a key look at requests and veto them. */
enum prs_platform_result pf_custodian_admit(struct prs_dev *backup, const struct prs_card *key);

/* Takes that right from a key that was recovered or revoked. */
enum prs_platform_result pf_custodian_dismiss(
    struct prs_dev *backup, const uint8_t key[PRS_DEVICE_ID_LEN]);

/* Ends the enrolment. From then on the custodian gives the backup out only after a wait. */
enum prs_platform_result pf_custodian_close(struct prs_dev *backup);

#endif
