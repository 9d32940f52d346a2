#ifndef PF_STATUS_VERDICT_H
#define PF_STATUS_VERDICT_H

#include "platform/lib/status/json.h"

/* From those facts alone, adds the verdict and what to do. */
void pf_status_advise(struct pf_status *);

#endif
