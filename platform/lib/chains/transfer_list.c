/* Reads the old key's records: by the operation EXPORT, and from its services for shed entries. */
#include <stdlib.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/chains/batch.h"
#include "platform/lib/chains/transfer_list.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/journal.h"
#include "platform/lib/device/operation.h"
#include "platform/lib/records/list.h"
#include "platform/lib/records/record.h"
#include "platform/lib/records/shed_records.h"
#include "platform/lib/sync/sync.h"

/* Adds the record of one entry, unless the entry was deleted or shed meanwhile. */
static enum prs_platform_result
export_record(
    struct pf_transfer_list *list, struct pf_records *records, struct prs_dev *old, uint32_t number)
{
	uint8_t buffer[PF_MAX_RECORD];
	struct prs_writer parts = PRS_WRITER(buffer);
	enum prs_platform_result r = PF_OK;
	struct prs_reader result;
	struct pf_record *record = NULL;
	size_t count = 0;

	for (; r == PF_OK && count <= PRS_MAX_PARTS; count++) {
		struct prs_writer *args = pf_op(old, PRS_OP_EXPORT, 2);

		prs_write_uint(args, number);
		prs_write_uint(args, count);
		if ((r = pf_op_tuple(&result, old, 1)) != PF_OK)
			break;
		prs_write_bytes(&parts, prs_read_bytes(&result, PRS_MAX_PART));
		r = pf_dev_parsed(old, &result);
	}
	if (r == PF_OK || old->status == PRS_ERR_NOT_FOUND || old->status == PRS_ERR_SHED)
		r = pf_record_new(&record, old->platform, prs_written(&parts), count);
	list->changed += record == NULL && (count > 0 || old->status == PRS_ERR_SHED);
	prs_wipe(buffer, parts.len);
	if (record != NULL)
		r = pf_records_add(records, old->platform, record);
	return r == PF_OK ? pf_ceremony_keep(old->keep_alive) : r;
}

/* Syncs first, because the deletion of a shed credential shows only in the records at a service. */
static enum prs_platform_result
read_shed(struct pf_shed_records *shed_records, struct prs_dev *old)
{
	enum prs_platform_result r;

	if ((r = pf_sync_quietly(old, NULL)) != PF_OK ||
	    (r = pf_shed_records_read(shed_records, old)) != PF_OK)
		return r;
	if (shed_records->gaps > 0)
		return PF_FAIL(old->platform, PRS_PLATFORM_ERR_SERVICE,
		    "The old key's list of credentials is in its records, and %zu of them could "
		    "not be had, so none was transferred. %s%s%s",
		    shed_records->gaps, shed_records->trouble,
		    shed_records->trouble[0] != '\0' ? " " : "",
		    PF_ADVICE(old->platform, ADVICE_SYNC_OLD_KEY));
	if (shed_records->written_off > 0)
		pf_say(old->platform, PRS_PLATFORM_WARNING,
		    "The old key has written off %zu record%s. Such a credential moves only if it "
		    "has logged in since.",
		    PRS_PLURAL(shed_records->written_off));
	return PF_OK;
}

static enum prs_platform_result
read_all(struct pf_transfer_list *list, struct prs_dev *old)
{
	struct pf_journal own;
	const struct pf_journal *journal = &own;
	enum prs_platform_result r = pf_journal_read(&own, old, old->id);

	if (r == PF_OK && pf_journal_shed(&own) > 0) {
		r = read_shed(&list->shed_records, old);
		journal = &list->shed_records.journal;
	}
	list->end = journal->count;
	for (uint32_t n = 0; r == PF_OK && n < journal->count; n++)
		if (pf_journal_is_note(journal, n))
			r = export_record(list, &list->notes, old, n);
	for (uint32_t n = 0; r == PF_OK && n < journal->count; n++)
		if (pf_journal_is_site(journal, n))
			r = export_record(list, &list->exported, old, n);
	free(own.traits);
	return r;
}

enum prs_platform_result
pf_transfer_list_read(
    struct pf_transfer_list *list, struct pf_batch *batch, const struct pf_move *move)
{
	const struct pf_records *stored = &list->shed_records.records, *exported = &list->exported;
	enum prs_platform_result r;

	move->giver->keep_alive = move->new_key;
	r = read_all(list, move->giver);
	move->giver->keep_alive = NULL;
	if (r != PF_OK ||
	    (r = pf_batch_start(batch, move, stored->count + exported->count)) != PF_OK)
		return r;
	for (size_t i = 0; i < stored->count; i++)
		if (pf_shed_records_lists(&list->shed_records, stored->record[i]))
			pf_batch_add(batch, stored->record[i]);
	for (size_t i = 0; i < exported->count; i++)
		pf_batch_add(batch, exported->record[i]);
	return pf_batch_check(batch);
}

void
pf_transfer_list_free(struct pf_transfer_list *list)
{
	pf_records_free(&list->notes);
	pf_records_free(&list->exported);
	pf_shed_records_free(&list->shed_records);
}
