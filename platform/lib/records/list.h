#ifndef PF_RECORDS_LIST_H
#define PF_RECORDS_LIST_H

#include "platform/lib/records/record.h"

struct pf_records {
	struct pf_record **record;
	size_t count, capacity;
};

enum prs_platform_result pf_records_add(
    struct pf_records *, struct prs_platform *, struct pf_record *);
void pf_records_free(struct pf_records *);
/* Compares by site and id. */
int pf_core_order(const struct prs_core *, const struct prs_core *);
/* Compares by number, for qsort() on a list. */
int pf_record_order(const void *, const void *);

#endif
