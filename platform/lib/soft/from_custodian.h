#ifndef PF_SOFT_FROM_CUSTODIAN_H
#define PF_SOFT_FROM_CUSTODIAN_H

#include "platform/lib/client/custodian.h"
#include "platform/lib/device/dev.h"
#include "platform/lib/paper/backup_root.h"
#include "platform/lib/paper/recovery_code.h"

/* Appends the ticket that a code gives, and the seed sealed under the code if there is one. */
void pf_write_deposit(
    struct prs_writer *, const uint8_t code[PF_RECOVERY_CODE_LEN], const struct pf_backup_root *);
/* Fails for a custodian at the service's origin, or on its host, and for URLs that are too long. */
enum prs_platform_result pf_custodian_check_apart(const struct pf_custodian *, const char *service);
/* Gives the backup, without its vault; or else says why not, having offered to start the wait. */
enum prs_platform_result pf_custodian_release(
    struct prs_dev **, struct pf_custodian *, const uint8_t code[PF_RECOVERY_CODE_LEN]);
enum prs_platform_result pf_custodian_open(
    struct prs_dev **, struct prs_platform *, const char *url);

#endif
