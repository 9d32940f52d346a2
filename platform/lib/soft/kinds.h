/* The paths that name a soft backup: "shares:..." and "custodian:URL". */
#ifndef PF_SOFT_KINDS_H
#define PF_SOFT_KINDS_H

#include "platform/lib/device/dev.h"

/* Whether the path has one of those prefixes. */
bool pf_soft_named(const char *path);

/*
 * Opens the backup at such a path, with its vault. It fails unless the kind allows a backup, and
 * then gives NULL.
 */
enum prs_platform_result pf_soft_open(
    struct prs_dev **, struct prs_platform *, const char *path, enum prs_dev_kind);

#endif
