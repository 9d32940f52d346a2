/* Warnings about a key's records. */
#ifndef PF_RECORDS_WARN_H
#define PF_RECORDS_WARN_H

#include "platform/lib/records/key_records.h"

/*
 * Warns of missing, refused and repeated records, and returns whether an account may be missing.
 * The key is known to have made every record below expected, which may be 0.
 */
bool pf_key_records_warn(struct prs_platform *, const struct pf_key_records *, uint32_t expected);

/* Calls the next function for each live credential. */
void pf_key_records_warn_of_secrets(struct prs_platform *, const struct pf_key_records *);

/* Warns if the credential has a secret, such as hmac-secret, that cannot move to another key. */
void pf_record_warn_of_secrets(
    struct prs_platform *, const struct pf_record *, const char *key_name);

#endif
