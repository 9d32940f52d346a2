#ifndef PF_DEVICE_FIDO_H
#define PF_DEVICE_FIDO_H

#include "platform/lib/device/dev.h"

/* The paths of all FIDO devices, as far as they fit. It opens none on USB as a client. */
void pf_usb_paths(char *out, size_t size);
enum prs_platform_result pf_fido_open(
    struct prs_dev **, struct prs_platform *, const char *path, enum prs_dev_kind);
enum prs_platform_result pf_fido_find(struct prs_dev **, struct prs_platform *, enum prs_dev_kind);

#endif
