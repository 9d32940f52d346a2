/* A soft backup's vault: its stored values, sealed, at the service. */
#ifndef PF_SOFT_VAULT_H
#define PF_SOFT_VAULT_H

#include "platform/lib/device/dev.h"

/*
 * Reads the vault into the backup. With create, it makes the account and the vault if they are
 * missing. Without, a missing vault is a failure, unless the caller has set the service.
 */
enum prs_platform_result pf_vault_open(struct prs_dev *, bool create);

/*
 * Stores the next version, which is durable once this returns. It fails if another program has
 * stored one meanwhile.
 */
enum prs_platform_result pf_vault_save(struct prs_dev *);

#endif
