#ifndef PF_DEVICE_PAIRING_H
#define PF_DEVICE_PAIRING_H

#include "platform/lib/device/dev.h"

/* Has a key pair with a backup, or with the old key of a transfer, which learns its name. */
enum prs_platform_result pf_pairing_run(
    struct prs_dev *key, struct prs_dev *peer, const char *key_name);

#endif
