#ifndef PF_RECORDS_REDUCE_H
#define PF_RECORDS_REDUCE_H

#include "platform/lib/records/key_records.h"

/* Sorts out the records as they came, which are all among the credentials. */
enum prs_platform_result pf_key_records_reduce(struct pf_key_records *, struct prs_platform *);

#endif
