/* The keys that may veto. */
#ifndef PRS_CUSTODIAN_KEYS_H
#define PRS_CUSTODIAN_KEYS_H

#include "custodian.h"

/*
 * Limits on the keys of one deposit. Keys that come by lineage stop at the first, so that they
 * cannot use up the room for those that the backup admits or dismisses.
 */
#define MAX_BY_LINEAGE 256
#define MAX_KEYS       1024

enum key_fate {
	KEY_WORKING = 0,
	KEY_SUCCEEDED = 1, /* a lineage has shown its recovery */
	KEY_DISMISSED = 2, /* this backup has recovered or revoked it */
	KEY_UNKNOWN,
};

/*
 * In these two, the member's account is the deposit's id. Loading fills in the key's identity, if
 * that is known.
 */
enum prs_service_status key_load(enum key_fate *, struct prs_member *, struct custodian_call *);
/* Saves a key, or refuses with LIMIT if the deposit already has that many others. */
enum prs_service_status key_save(
    struct custodian_call *, const struct prs_member *, enum key_fate, int64_t most);

#endif
