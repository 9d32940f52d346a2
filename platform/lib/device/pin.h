#ifndef PF_DEVICE_PIN_H
#define PF_DEVICE_PIN_H

#include "platform/lib/device/dev.h"

/* Asks for the PIN or, if there is none, for one to set. */
enum prs_platform_result pf_pin_get(char pin[PRS_PLATFORM_PIN_SIZE], struct prs_dev *);

#endif
