/* Grows, frees and orders a list of records. */
#include <stdlib.h>
#include <string.h>

#include "platform/lib/base/message.h"
#include "platform/lib/records/list.h"
#include "platform/lib/records/record.h"

enum prs_platform_result
pf_records_add(struct pf_records *list, struct prs_platform *platform, struct pf_record *record)
{
	if (list->count == list->capacity) {
		size_t capacity = 2 * list->capacity + 8;
		struct pf_record **grown =
		    reallocarray(list->record, capacity, sizeof(struct pf_record *));

		if (grown == NULL) {
			pf_record_free(&record);
			return PF_NO_MEMORY(platform);
		}
		list->record = grown;
		list->capacity = capacity;
	}
	list->record[list->count++] = record;
	return PF_OK;
}

void
pf_records_free(struct pf_records *list)
{
	for (size_t i = 0; i < list->count; i++)
		pf_record_free(&list->record[i]);
	free(list->record);
}

int
pf_core_order(const struct prs_core *a, const struct prs_core *b)
{
	int order = memcmp(a->rp_hash, b->rp_hash, PRS_HASH_LEN);

	return order != 0 ? order : prs_key_order(a->id, b->id);
}

int
pf_record_order(const void *left, const void *right)
{
	const uint32_t a = (*(struct pf_record *const *)left)->core.number;
	const uint32_t b = (*(struct pf_record *const *)right)->core.number;

	return (a > b) - (a < b);
}
