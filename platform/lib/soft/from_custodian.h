/* A soft backup whose root a custodian keeps, sealed under a recovery code. */
#ifndef PF_SOFT_FROM_CUSTODIAN_H
#define PF_SOFT_FROM_CUSTODIAN_H

#include "platform/lib/client/custodian.h"
#include "platform/lib/device/dev.h"
#include "platform/lib/paper/backup_root.h"
#include "platform/lib/paper/recovery_code.h"

/*
 * Appends the ticket that the code gives and, unless the root is NULL, the root sealed under the
 * code. The writer fails if that cannot be computed.
 */
void pf_write_deposit(
    struct prs_writer *, const uint8_t code[PF_RECOVERY_CODE_LEN], const struct pf_backup_root *);

/*
 * Fails if the custodian has the service's origin or host, or if the two URLs are too long for a
 * key to store.
 */
enum prs_platform_result pf_custodian_check_apart(const struct pf_custodian *, const char *service);

/*
 * Gives the backup, without its vault. If no request is under way, it asks the user whether to
 * start one. PRS_PLATFORM_PARTIAL while the custodian waits. Free the device also after a failure.
 */
enum prs_platform_result pf_custodian_release(
    struct prs_dev **, struct pf_custodian *, const uint8_t code[PF_RECOVERY_CODE_LEN]);

/* Asks the user for the recovery code, and then does the same. */
enum prs_platform_result pf_custodian_open(
    struct prs_dev **, struct prs_platform *, const char *url);

#endif
