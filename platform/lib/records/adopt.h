#ifndef PF_RECORDS_ADOPT_H
#define PF_RECORDS_ADOPT_H

#include "platform/lib/device/roster.h"

/* The same, but fails if the backup has no key, and has it adopt those that it can. */
enum prs_platform_result pf_roster_need(struct pf_roster **, struct prs_dev *backup);

/*
 * Asks the service which keys have records, and what has become of them. With adopts set, and if
 * the backup does not know them all, it takes the PIN and a touch, and may give a new roster.
 */
enum prs_platform_result pf_roster_refresh(
    struct pf_roster **, struct prs_dev *backup, bool adopts);

#endif
