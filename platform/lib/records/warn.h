#ifndef PF_RECORDS_WARN_H
#define PF_RECORDS_WARN_H

#include "platform/lib/records/key_records.h"

/*
 * Warns of all that is wrong, and returns whether an account may be missing. The key is known to
 * have made the records below expected.
 */
bool pf_key_records_warn(struct prs_platform *, const struct pf_key_records *, uint32_t expected);
/* Names the credentials whose secrets stay behind. */
void pf_key_records_warn_of_secrets(struct prs_platform *, const struct pf_key_records *);
void pf_record_warn_of_secrets(
    struct prs_platform *, const struct pf_record *, const char *key_name);

#endif
