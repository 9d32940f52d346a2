#ifndef PF_SOFT_KINDS_H
#define PF_SOFT_KINDS_H

#include "platform/lib/device/dev.h"

/* Whether a path names shares or a custodian. */
bool pf_soft_named(const char *path);
enum prs_platform_result pf_soft_open(
    struct prs_dev **, struct prs_platform *, const char *path, enum prs_dev_kind);

#endif
