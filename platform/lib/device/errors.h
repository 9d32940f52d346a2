#ifndef PF_DEVICE_ERRORS_H
#define PF_DEVICE_ERRORS_H

#include "platform/lib/device/dev.h"

/* Fails for a path on which the extension cannot be used. */
enum prs_platform_result pf_path_check(struct prs_platform *, const char *path);

/* Words a code of libfido2 or of the extension, with its remedy. */
enum prs_platform_result pf_dev_fail(struct prs_dev *, int status);
/* Fails unless the whole of a device's result was read. */
enum prs_platform_result pf_dev_parsed(struct prs_dev *, const struct prs_reader *);

#endif
