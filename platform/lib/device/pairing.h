/* The exchange by which two devices come to share a secret. */
#ifndef PF_DEVICE_PAIRING_H
#define PF_DEVICE_PAIRING_H

#include "platform/lib/device/dev.h"

/*
 * Pairs a key with a backup, or with the old key of a transfer. The peer learns the key's name.
 * Both must be in a ceremony. It shows the pairing code, and asks for a touch on each device.
 */
enum prs_platform_result pf_pairing_run(
    struct prs_dev *key, struct prs_dev *peer, const char *key_name);

#endif
