/* The recovery code, with which an owner asks a custodian for a backup. */
#ifndef PF_PAPER_RECOVERY_CODE_H
#define PF_PAPER_RECOVERY_CODE_H

#include "platform/lib/paper/input.h"

#define PF_RECOVERY_CODE_LEN	19
#define PF_RECOVERY_CODE_PREFIX "PRC1"
/* Finds the code among the symbols. The label names their source in a message. */
enum prs_platform_result pf_recovery_code_parse(uint8_t code[PF_RECOVERY_CODE_LEN],
    struct prs_platform *, const struct pf_symbols *, const char *label);

/* Asks the user for the code, and again after a typing mistake, up to three times. */
enum prs_platform_result pf_recovery_code_ask(
    uint8_t code[PF_RECOVERY_CODE_LEN], struct prs_platform *);

#endif
