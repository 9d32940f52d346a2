#ifndef PF_SOFT_BACKUP_TOKEN_H
#define PF_SOFT_BACKUP_TOKEN_H

#include "platform/lib/client/custodian.h"
#include "platform/lib/device/dev.h"
#include "platform/lib/paper/backup_root.h"

/* calls in the name of the root. */

/* Starts such a request, with the backup's id and token and these further arguments. */
struct prs_writer *pf_backup_token_request(struct pf_custodian *,
    const uint8_t id[PRS_DEVICE_ID_LEN], const struct pf_backup_root *, size_t arguments);
enum prs_platform_result pf_custodian_admit(struct prs_dev *backup, const struct prs_card *key);
enum prs_platform_result pf_custodian_dismiss(
    struct prs_dev *backup, const uint8_t key[PRS_DEVICE_ID_LEN]);
/* Ends the enrolment, so that every later use waits. */
enum prs_platform_result pf_custodian_close(struct prs_dev *backup);

#endif
