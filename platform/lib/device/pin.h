/* A device's PIN. */
#ifndef PF_DEVICE_PIN_H
#define PF_DEVICE_PIN_H

#include "platform/lib/device/dev.h"

/*
 * Asks for the PIN or, if the device has none, for a new one, which it sets. It asks nothing for a
 * soft backup, or if the last ceremony kept the PIN. Wipe the PIN also after a failure.
 */
enum prs_platform_result pf_pin_get(char pin[PRS_PLATFORM_PIN_SIZE], struct prs_dev *);

#endif
