#ifndef PF_SOFT_VAULT_H
#define PF_SOFT_VAULT_H

#include "platform/lib/device/dev.h"

/* Reads the backup's vault. With founds set, it makes the account and the vault if need be. */
enum prs_platform_result pf_vault_open(struct prs_dev *, bool founds);
/* Durable once it returns. */
enum prs_platform_result pf_vault_save(struct prs_dev *);

#endif
