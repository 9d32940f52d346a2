/* Reduces all the records that a key has ever stored to those that count. */
#ifndef PF_RECORDS_REDUCE_H
#define PF_RECORDS_REDUCE_H

#include "platform/lib/records/key_records.h"

/*
 * Takes the records as they were read, all in the list of credentials. It keeps one for each
 * credential, identity and backup, marks those that are deleted or superseded, and fills in the
 * counts.
 */
enum prs_platform_result pf_key_records_reduce(struct pf_key_records *, struct prs_platform *);

#endif
