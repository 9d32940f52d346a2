/* The facts in a key's status. */
#ifndef PF_STATUS_KEY_H
#define PF_STATUS_KEY_H

#include "platform/lib/status/json.h"

/*
 * Adds the key's backups and totals, asking each service and custodian. With sites, it asks for the
 * PIN and a touch, and lists each credential.
 */
enum prs_platform_result pf_status_of_key(struct pf_status *, bool sites);

#endif
