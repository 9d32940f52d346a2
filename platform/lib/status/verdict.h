/* The verdict of a status, and what to do next. */
#ifndef PF_STATUS_VERDICT_H
#define PF_STATUS_VERDICT_H

#include "platform/lib/status/json.h"

/*
 * Adds "verdict", "summary" and "todo". It reads only the members that are in the status already,
 * so it cannot disagree with them.
 */
void pf_status_advise(struct pf_status *);

#endif
