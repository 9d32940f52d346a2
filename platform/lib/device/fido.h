/* Opens an authenticator through libfido2. */
#ifndef PF_DEVICE_FIDO_H
#define PF_DEVICE_FIDO_H

#include "platform/lib/device/dev.h"

/* Writes the paths of all FIDO devices, as far as they fit. It sends nothing to any of them. */
void pf_usb_paths(char *out, size_t size);

/*
 * Opens the device at a path. Unless the kind is PRS_DEV_FIDO, it must have the extension and be of
 * that kind. Gives NULL after a failure.
 */
enum prs_platform_result pf_fido_open(
    struct prs_dev **, struct prs_platform *, const char *path, enum prs_dev_kind);

/*
 * Opens the one USB device of that kind that is not open yet. It fails if there are none, or
 * several.
 */
enum prs_platform_result pf_fido_find(struct prs_dev **, struct prs_platform *, enum prs_dev_kind);

#endif
