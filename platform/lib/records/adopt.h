/* Brings a backup's roster up to date with the keys that have stored records for it. */
#ifndef PF_RECORDS_ADOPT_H
#define PF_RECORDS_ADOPT_H

#include "platform/lib/device/roster.h"

/*
 * Reads the roster, fails if it has no key, and refreshes it with adoption. free() it also after a
 * failure.
 */
enum prs_platform_result pf_roster_need(struct pf_roster **, struct prs_dev *backup);

/*
 * Asks the service which keys have records, counts the unmet ones, and notes which were recovered
 * by another backup. With adopts, and if there are unmet keys, it asks for the PIN and a touch,
 * adopts those whose lineage holds, and replaces the roster. It ends any ceremony of the backup.
 */
enum prs_platform_result pf_roster_refresh(
    struct pf_roster **, struct prs_dev *backup, bool adopts);

#endif
