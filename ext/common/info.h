/* INFO, which both roles have. */
#ifndef PRS_EXT_INFO_H
#define PRS_EXT_INFO_H

#include "device.h"

void prs_op_info(struct prs_call *, const struct prs_device *);

#endif
