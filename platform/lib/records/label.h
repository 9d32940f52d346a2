#ifndef PF_RECORDS_LABEL_H
#define PF_RECORDS_LABEL_H

#include "platform/lib/records/record.h"

#define PF_LABEL_SIZE PRS_ESCAPED_SIZE(PRS_MAX_RP_ID + PRS_MAX_USER_NAME + 3)
/* A site's name, or the hash of a U2F site, which has none. */
const char *pf_site_name(
    char out[PF_LABEL_SIZE], struct prs_bytes rp_id, const uint8_t rp_hash[PRS_HASH_LEN]);
const char *pf_record_site(char out[PF_LABEL_SIZE], const struct pf_record *);
/* The site and user. */
const char *pf_label(char out[PF_LABEL_SIZE], const struct prs_credential *);
const char *pf_record_label(char out[PF_LABEL_SIZE], const struct pf_record *);

#endif
