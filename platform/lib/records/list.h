/* A list of records, and the orders in which they are sorted. */
#ifndef PF_RECORDS_LIST_H
#define PF_RECORDS_LIST_H

#include "platform/lib/records/record.h"

/* It starts zeroed, and owns its records. */
struct pf_records {
	struct pf_record **record;
	size_t count, capacity;
};

/* Appends a record. If memory runs out, it frees the record. */
enum prs_platform_result pf_records_add(
    struct pf_records *, struct prs_platform *, struct pf_record *);

/* Frees the records and the array. The list must be zeroed before it is used again. */
void pf_records_free(struct pf_records *);

/* Compares two record headers by site, and then by credential id. */
int pf_core_order(const struct prs_core *, const struct prs_core *);

/* Compares two items of a list by their numbers, for qsort(). */
int pf_record_order(const void *, const void *);

#endif
