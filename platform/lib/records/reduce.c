/* Picks the best record for each id, and applies deletions and rotations to it. */
#include <stdlib.h>

#include "platform/lib/records/list.h"
#include "platform/lib/records/record.h"
#include "platform/lib/records/reduce.h"

static bool
is_deletion(const struct pf_record *record)
{
	return (record->core.traits & (PRS_TRAIT_DELETED | PRS_TRAIT_NOTE)) == PRS_TRAIT_DELETED;
}

static int
compare(size_t a, size_t b)
{
	return (a > b) - (a < b);
}

/* For each id: the newest entry first, its record with the most hops first, and deletions last. */
static int
by_credential(const void *left, const void *right)
{
	const struct pf_record *a = *(struct pf_record *const *)left;
	const struct pf_record *b = *(struct pf_record *const *)right;
	int order = pf_core_order(&a->core, &b->core);

	if (order != 0 || (order = is_deletion(a) - is_deletion(b)) != 0 ||
	    (order = compare(b->core.number, a->core.number)) != 0 ||
	    (order = compare(b->core.hops, a->core.hops)) != 0)
		return order;
	return compare(a->age, b->age);
}

static int
has_core(const void *core, const void *record)
{
	return pf_core_order(core, &(*(struct pf_record *const *)record)->core);
}

/* A record of the credential that a hop starts from, in a list sorted by_credential(). */
static struct pf_record *
find_earlier(const struct pf_records *list, const struct pf_record *record, size_t position)
{
	struct prs_core earlier = record->core;
	struct pf_record **found;

	earlier.id = pf_record_id(record, position);
	found = bsearch(&earlier, list->record, list->count, sizeof(struct pf_record *), has_core);
	return found != NULL && *found != record ? *found : NULL;
}

static void
mark_superseded(const struct pf_records *list)
{
	for (size_t i = 0; i < list->count; i++) {
		const struct pf_record *record = list->record[i];
		struct pf_record *earlier;

		for (size_t position = 0; position < record->core.hops; position++)
			if ((earlier = find_earlier(list, record, position)) != NULL &&
			    (!record->deleted || earlier->deleted))
				earlier->superseded = true;
	}
}

static void
mark_seen(struct pf_key_records *key_records, uint32_t number)
{
	key_records->seen[number / 8] |= (uint8_t)(1U << number % 8);
	if (number >= key_records->end)
		key_records->end = number + 1;
}

/*
 * Marks the shed credentials that were transferred. A small key does not know what a shed entry
 * was, so after a transfer its next identity deletes such entries by number alone.
 */
static void
mark_given(const struct pf_records *list)
{
	qsort(list->record, list->count, sizeof(struct pf_record *), pf_record_order);
	for (size_t first = 0, end; first < list->count; first = end) {
		const uint32_t number = list->record[first]->core.number;
		size_t age = SIZE_MAX;

		for (end = first; end < list->count && list->record[end]->core.number == number;
		     end++) {
			const struct pf_record *record = list->record[end];

			if (pf_record_is_nameless(record) && !pf_record_is_written_off(record) &&
			    record->age < age)
				age = record->age;
		}
		for (size_t i = first; i < end; i++)
			list->record[i]->deleted = list->record[i]->given =
			    list->record[i]->age > age;
	}
}

/*
 * Merges another record of the same id into the best. newest is the age of the youngest identity
 * that has had the credential.
 */
static void
absorb(struct pf_key_records *key_records, struct pf_record *best, size_t *newest,
    const struct pf_record *other)
{
	if (is_deletion(other)) {
		/*
		 * An older deletion is void: a small key makes a new entry for a credential that
		 * still logs in.
		 */
		if (other->core.number < best->core.number)
			return;
		best->given = other->age < *newest && (best->given || !best->deleted);
		best->deleted = true;
	} else if (other->age < *newest) {
		*newest = other->age;
		best->author = other->author;
	} else if (other->age == best->age && other->core.number == best->core.number) {
		key_records->repeated++;
	}
}

enum prs_platform_result
pf_key_records_reduce(struct pf_key_records *key_records, struct prs_platform *platform)
{
	struct pf_records all = key_records->credentials, *kept = &key_records->credentials;
	enum prs_platform_result r = PF_OK;
	struct pf_record *best = NULL;
	size_t newest = 0;

	if (all.count == 0)
		return PF_OK;
	mark_given(&all);
	qsort(all.record, all.count, sizeof(struct pf_record *), by_credential);
	kept->count = 0;
	for (size_t i = 0; i < all.count; i++) {
		struct pf_record *record = all.record[i];
		bool again =
		    r == PF_OK && best != NULL && pf_core_order(&best->core, &record->core) == 0;

		mark_seen(key_records, record->core.number);
		if (again)
			absorb(key_records, best, &newest, record);
		if (again || is_deletion(record) || r != PF_OK) {
			pf_record_free(&record);
			continue;
		}
		best = record;
		newest = record->age;
		r = pf_records_add((record->core.traits & PRS_TRAIT_NOTE) != 0 ?
			&key_records->notes :
			record->core.number == PRS_IDENTITY ? &key_records->identities :
							      kept,
		    platform, record);
	}
	mark_superseded(kept);
	for (size_t i = 0; i < kept->count; i++)
		if (!kept->record[i]->superseded)
			(*(kept->record[i]->deleted ? &key_records->deleted :
						      &key_records->live))++;
	qsort(kept->record, kept->count, sizeof(struct pf_record *), pf_record_order);
	return r;
}
