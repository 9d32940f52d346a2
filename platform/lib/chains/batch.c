/*
 * Orders the credentials of a batch, skips those that an earlier run dealt with, and moves the
 * rest.
 */
#include <stdlib.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/context.h"
#include "platform/lib/base/message.h"
#include "platform/lib/chains/batch.h"
#include "platform/lib/chains/move.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/records/label.h"
#include "platform/lib/records/list.h"
#include "platform/lib/records/record.h"
#include "platform/lib/records/shed_records.h"

enum prs_platform_result
pf_batch_start(struct pf_batch *batch, const struct pf_move *move, size_t most)
{
	*batch = (struct pf_batch){ .move = move, .item = calloc(most + 1, sizeof(*batch->item)) };
	return batch->item != NULL ? PF_OK : PF_NO_MEMORY(move->new_key->platform);
}

void
pf_batch_add(struct pf_batch *batch, const struct pf_record *record)
{
	const struct prs_platform *platform = batch->move->new_key->platform;
	char site[PF_LABEL_SIZE];

	batch->item[batch->count++] = (struct pf_batch_item){ record, PF_DUE,
		platform->site[0] != '\0' &&
		    pf_site_is_wanted(platform, pf_record_site(site, record)) };
}

enum prs_platform_result
pf_batch_check(const struct pf_batch *batch)
{
	struct prs_platform *platform = batch->move->new_key->platform;
	bool found = platform->site[0] == '\0';

	for (size_t i = 0; i < batch->count; i++)
		found |= batch->item[i].first;
	if (found)
		return PF_OK;
	return PF_FAIL(platform, PRS_PLATFORM_PARTIAL,
	    "The old key has no credential for %s, so none was moved. Name another site, or none.",
	    platform->site);
}

static int
by_credential(const void *a, const void *b)
{
	return pf_core_order(&((const struct pf_batch_item *)a)->record->core,
	    &((const struct pf_batch_item *)b)->record->core);
}

static int
has_core(const void *core, const void *item)
{
	return pf_core_order(core, &((const struct pf_batch_item *)item)->record->core);
}

static int
by_turn(const void *left, const void *right)
{
	const struct pf_batch_item *a = left, *b = right;

	if (a->first != b->first)
		return b->first - a->first;
	return (a->record->core.number > b->record->core.number) -
	    (a->record->core.number < b->record->core.number);
}

/*
 * A record of the new key shows that each credential on its chain was moved or, if it is a
 * deletion, put off.
 */
static void
learn(struct pf_batch *batch, const struct pf_record *record)
{
	struct prs_core earlier = record->core;

	for (size_t position = 0; position < record->core.hops; position++) {
		struct pf_batch_item *item;

		earlier.id = pf_record_id(record, position);
		item = bsearch(&earlier, batch->item, batch->count, sizeof(*item), has_core);
		if (item != NULL && !record->deleted)
			item->state = PF_MOVED;
		else if (item != NULL && item->state == PF_DUE && !item->first)
			item->state = PF_PUT_OFF;
	}
}

/*
 * Learns from a small key's records what earlier runs have moved. The key itself forgets a chain
 * that was put off, and in time one that has settled. Moving those again at each run would take the
 * room of the credentials that still wait.
 */
static enum prs_platform_result
read_earlier_moves(struct pf_batch *batch)
{
	struct prs_dev *new_key = batch->move->new_key, *before = new_key->keep_alive;
	enum prs_platform_result r;
	struct pf_shed_records shed_records;

	new_key->keep_alive = batch->move->giver;
	r = pf_shed_records_read(&shed_records, new_key);
	new_key->keep_alive = before;
	qsort(batch->item, batch->count, sizeof(*batch->item), by_credential);
	/*
	 * If records are missing, one may be a deletion, so no record proves that a chain is still
	 * there.
	 */
	for (size_t i = 0; r == PF_OK && i < shed_records.records.count; i++)
		if (shed_records.gaps == 0 || shed_records.records.record[i]->deleted)
			learn(batch, shed_records.records.record[i]);
	pf_shed_records_free(&shed_records);
	return r;
}

enum prs_platform_result
pf_batch_move(struct pf_batch *batch, const char *work)
{
	const struct pf_move *move = batch->move;
	enum prs_platform_result r = move->small ? read_earlier_moves(batch) : PF_OK;

	qsort(batch->item, batch->count, sizeof(*batch->item), by_turn);
	for (size_t i = 0; r == PF_OK && i < batch->count; i++) {
		struct pf_batch_item *item = &batch->item[i];

		if (item->state == PF_DUE &&
		    (r = pf_move(&item->state, move, item->record)) == PF_OK)
			r = pf_ceremony_keep(move->giver);
		batch->tally[item->state]++;
		pf_progress(move->new_key->platform, work, i + 1, batch->count);
	}
	return r;
}

static void
name_all(const struct pf_batch *batch, enum pf_move_state state, const char *heading)
{
	struct prs_platform *platform = batch->move->new_key->platform;
	char label[PF_LABEL_SIZE];

	if (batch->tally[state] > 0)
		pf_say(platform, PRS_PLATFORM_REPORT, "%s", heading);
	for (size_t i = 0; i < batch->count; i++)
		if (batch->item[i].state == state)
			pf_say(platform, PRS_PLATFORM_REPORT, "  %s",
			    pf_record_label(label, batch->item[i].record));
}

enum prs_platform_result
pf_batch_report(const struct pf_batch *batch)
{
	struct prs_dev *new_key = batch->move->new_key;
	const size_t no_room = batch->tally[PF_NO_ROOM];
	enum prs_platform_result r;
	size_t pending;

	name_all(batch, PF_PUT_OFF, PF_ADVICE(new_key->platform, ADVICE_NAME_PUT_OFF_SITE));
	name_all(batch, PF_NO_ROOM, "These wait for room on the new key:");
	if (no_room == 0)
		return PF_OK;
	if ((r = prs_dev_pending(&pending, new_key)) != PF_OK)
		return r;
	new_key->platform->no_room = no_room;
	return PF_FAIL(new_key->platform, PRS_PLATFORM_PARTIAL,
	    "\"%s\" has no room for %zu more credential%s. Nothing is lost. %s",
	    batch->move->new_key_name, PRS_PLURAL(no_room),
	    PF_ADVICE(new_key->platform,
		pending > 0 ? ADVICE_SETTLE_AND_GO_ON : ADVICE_SYNC_OR_LARGER_KEY));
}
