/* Turns a device's failures into results and messages. */
#ifndef PF_DEVICE_ERRORS_H
#define PF_DEVICE_ERRORS_H

#include "platform/lib/device/dev.h"

/* Fails for an NFC or PC/SC path, over which the extension cannot be used. */
enum prs_platform_result pf_path_check(struct prs_platform *, const char *path);

/* Makes a code of libfido2 or an enum prs_result the device's status, and sets the error for it. */
enum prs_platform_result pf_dev_fail(struct prs_dev *, int status);

/* Fails, blaming the device's answer, unless the reader has read all of it without a fault. */
enum prs_platform_result pf_dev_parsed(struct prs_dev *, const struct prs_reader *);

/* Fails an operation for this computer's lack of memory, and sets the device's status to match. */
enum prs_platform_result pf_dev_no_memory(struct prs_dev *);

#endif
