/* Indexes the ids in the other keys' records, and follows a lost key's credential through them. */
#include <stdlib.h>
#include <string.h>

#include "platform/lib/base/message.h"
#include "platform/lib/chains/revoke_plan.h"
#include "platform/lib/device/roster.h"
#include "platform/lib/records/key_records.h"
#include "platform/lib/records/record.h"

static int
by_id(const void *left, const void *right)
{
	const struct pf_known_id *a = left, *b = right;
	int order = memcmp(a->record->core.rp_hash, b->record->core.rp_hash, PRS_HASH_LEN);

	return order != 0 ? order : prs_key_order(a->id, b->id);
}

/* Counts the ids in a key's records and, once the array is allocated, stores them. */
static void
add_ids(struct pf_revoke_plan *plan, const struct pf_key_records *key_records)
{
	for (size_t i = 0; key_records != NULL && i < key_records->credentials.count; i++) {
		const struct pf_record *record = key_records->credentials.record[i];

		for (size_t position = 0; position <= record->core.hops; position++, plan->count++)
			if (plan->ids != NULL)
				plan->ids[plan->count] = (struct pf_known_id){ key_records->key,
					record, pf_record_id(record, position), position };
	}
}

enum prs_platform_result
pf_revoke_plan_make(struct pf_revoke_plan *plan, struct pf_session *session)
{
	const struct pf_roster *roster = plan->roster;
	enum prs_platform_result r;

	for (size_t i = 0; i < roster->count; i++) {
		const struct pf_roster_key *key = &roster->key[i];

		if (key != plan->lost && !key->renewed &&
		    (r = pf_key_records_read(&plan->key_records[i], session, roster, key)) != PF_OK)
			return r;
		add_ids(plan, plan->key_records[i]);
	}
	if ((plan->ids = calloc(plan->count + 1, sizeof(*plan->ids))) == NULL)
		return PF_NO_MEMORY(session->dev->platform);
	plan->count = 0;
	for (size_t i = 0; i < roster->count; i++)
		add_ids(plan, plan->key_records[i]);
	qsort(plan->ids, plan->count, sizeof(*plan->ids), by_id);
	return PF_OK;
}

void
pf_revoke_plan_free(struct pf_revoke_plan *plan)
{
	for (size_t i = 0; i < PRS_COUNT(plan->key_records); i++)
		pf_key_records_free(&plan->key_records[i]);
	free(plan->ids);
}

static size_t
first_not_below(const struct pf_revoke_plan *plan, const struct pf_known_id *wanted)
{
	size_t low = 0, high = plan->count;

	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (by_id(&plan->ids[middle], wanted) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static bool
is_in_use(const struct pf_roster_key *key)
{
	return key->standing != PRS_KEY_RECOVERED && key->standing != PRS_KEY_REVOKED &&
	    !key->recovered_elsewhere;
}

/* Whether no later credential can follow from this one. */
static bool
is_dead_end(const struct pf_known_id *known)
{
	return known->key->standing == PRS_KEY_REVOKED ||
	    (known->record->deleted && !known->record->given);
}

/*
 * Ranks the candidates for a replacement: first a key that is not being recovered, then the lost
 * key's successor, then the fewest steps. Fewer steps keep a rotation from reaching a site before
 * its key has sent it.
 */
static int
rank(const struct pf_revoke_plan *plan, const struct pf_known_id *known)
{
	return (known->key->standing != PRS_KEY_RECOVERING) * 4 * PRS_MAX_HOPS +
	    prs_same_id(known->key->id, plan->lost->successor) * 2 * PRS_MAX_HOPS -
	    (int)(known->record->core.hops - known->position);
}

/* What the other keys' records say about one id. */
struct related {
	const struct pf_known_id
	    *replacement; /* the best record that follows from it, on a key in use */
	const struct pf_roster_key *owner; /* a key in use whose own id it is */
	bool any, unfinished; /* another record goes on from it; and that one is no dead end */
};

static struct related
find_related(const struct pf_revoke_plan *plan, const struct pf_record *record, size_t position)
{
	const struct pf_known_id wanted = { .record = record,
		.id = pf_record_id(record, position) };
	struct related related = { 0 };

	for (size_t i = first_not_below(plan, &wanted);
	     i < plan->count && by_id(&plan->ids[i], &wanted) == 0; i++) {
		const struct pf_known_id *known = &plan->ids[i];

		if (known->position == known->record->core.hops) {
			if (is_in_use(known->key) && !is_dead_end(known))
				related.owner = known->key;
		} else if (position < record->core.hops &&
		    prs_equal(pf_record_id(known->record, known->position + 1),
			pf_record_id(record, position + 1))) {
			continue; /* it takes the same next step as this record */
		} else if (is_in_use(known->key) && !known->record->deleted) {
			if (related.replacement == NULL ||
			    rank(plan, known) > rank(plan, related.replacement))
				related.replacement = known;
		} else {
			related.any = true;
			related.unfinished |= !is_dead_end(known);
		}
	}
	return related;
}

/* Whether a key that is not revoked has taken over from the identity that made a record. */
static bool
has_successor(const struct pf_revoke_plan *plan, const struct pf_record *record)
{
	const struct pf_roster_key *author = record->author,
				   *successor = pf_roster_find(plan->roster, author->successor);

	if (successor != NULL)
		return pf_roster_latest(plan->roster, successor)->standing != PRS_KEY_REVOKED;
	return record->given || author->recovered_elsewhere;
}

struct pf_revoke_action
pf_revoke_plan_action(const struct pf_revoke_plan *plan, const struct pf_record *record)
{
	size_t position = record->core.hops;
	struct related related = find_related(plan, record, position);
	struct pf_revoke_action action = { .replacement = related.replacement };

	if (related.replacement != NULL || related.unfinished ||
	    (!related.any && (!record->deleted || record->given) && has_successor(plan, record)))
		return action;
	/* The site may still have an earlier id, from which another key's chain starts too. */
	for (action.revokes = true; position-- > 0 && action.replacement == NULL;) {
		related = find_related(plan, record, position);
		if ((action.replacement = related.replacement) != NULL)
			action.first = position + 1;
		else if (related.owner != NULL)
			action.replaced = related.owner;
	}
	return action;
}
