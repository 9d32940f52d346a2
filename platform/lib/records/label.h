/*
 * How a credential or a record is named to the user. Each function returns out, which is safe to
 * show.
 */
#ifndef PF_RECORDS_LABEL_H
#define PF_RECORDS_LABEL_H

#include "platform/lib/records/record.h"

#define PF_LABEL_SIZE PRS_ESCAPED_SIZE(PRS_MAX_RP_ID + PRS_MAX_USER_NAME + 3)
/* The RP id or, for a U2F site, of which only a hash is known, the start of that hash. */
const char *pf_site_name(
    char out[PF_LABEL_SIZE], struct prs_bytes rp_id, const uint8_t rp_hash[PRS_HASH_LEN]);

/* The same for a record. */
const char *pf_record_site(char out[PF_LABEL_SIZE], const struct pf_record *);

/* The site, and the user's name if there is one. */
const char *pf_label(char out[PF_LABEL_SIZE], const struct prs_credential *);

/* The same for the record of a credential. That of an identity or a note is named as such. */
const char *pf_record_label(char out[PF_LABEL_SIZE], const struct pf_record *);

#endif
