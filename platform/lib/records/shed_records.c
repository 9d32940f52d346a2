/* Merges a small key's records from several services, and finds the best for each entry. */
#include <stdlib.h>
#include <string.h>

#include "platform/lib/base/location.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/backups.h"
#include "platform/lib/device/journal.h"
#include "platform/lib/records/key_records.h"
#include "platform/lib/records/list.h"
#include "platform/lib/records/record.h"
#include "platform/lib/records/shed_records.h"

static bool
is_deletion(const struct pf_record *record)
{
	return (record->core.traits & PRS_TRAIT_DELETED) != 0;
}

/* For each credential: the newest entry first, its deletion first, then the most hops. */
static int
by_credential(const void *left, const void *right)
{
	const struct pf_record *a = *(struct pf_record *const *)left;
	const struct pf_record *b = *(struct pf_record *const *)right;
	int order = pf_core_order(&a->core, &b->core);

	if (order != 0 || (order = pf_record_order(right, left)) != 0 ||
	    (order = is_deletion(b) - is_deletion(a)) != 0)
		return order;
	return b->core.hops - a->core.hops;
}

static void
sort_out(struct pf_shed_records *shed_records)
{
	const struct pf_records *all = &shed_records->records;

	if (all->count == 0)
		return;
	qsort(all->record, all->count, sizeof(struct pf_record *), by_credential);
	memset(shed_records->entry, 0, shed_records->journal.count * sizeof(struct pf_record *));
	for (size_t i = 0; i < all->count; i++) {
		struct pf_record *record = all->record[i];
		const uint32_t number = record->core.number;

		record->superseded =
		    i > 0 && pf_core_order(&all->record[i - 1]->core, &record->core) == 0;
		record->deleted =
		    is_deletion(record) || (record->superseded && all->record[i - 1]->deleted);
		if (number < shed_records->journal.count &&
		    (shed_records->entry[number] == NULL ||
			pf_record_is_nameless(shed_records->entry[number])))
			shed_records->entry[number] = record;
	}
	qsort(all->record, all->count, sizeof(struct pf_record *), pf_record_order);
}

/*
 * Counts the gaps, and returns whether to ask another service. One may still have a record that was
 * written off at this one.
 */
static bool
wants_more(struct pf_shed_records *shed_records)
{
	const struct pf_journal *journal = &shed_records->journal;

	shed_records->gaps = shed_records->written_off = 0;
	for (uint32_t n = 0; n < journal->count; n++) {
		if (shed_records->entry[n] != NULL)
			shed_records->written_off +=
			    pf_record_is_written_off(shed_records->entry[n]);
		else if (pf_journal_is_shed(journal, n) || journal->traits[n] == PRS_TRAIT_DELETED)
			shed_records->gaps++;
	}
	return shed_records->gaps + shed_records->written_off > 0 ||
	    shed_records->records.count == 0;
}

static enum prs_platform_result
read_from(struct pf_shed_records *shed_records, struct prs_dev *key,
    const struct pf_paired_backup *paired, const char *location)
{
	struct pf_session *session;
	enum prs_platform_result r =
	    pf_session_resume(&session, key, location, paired->home.account);

	if (r == PF_OK)
		r = pf_own_records_read(&shed_records->records, session, paired->id);
	pf_session_close(&session);
	sort_out(shed_records);
	return r;
}

/*
 * Asks the service that the caller has set, and then the remembered one, since the first may be new
 * and empty.
 */
static enum prs_platform_result
read_backup(struct pf_shed_records *shed_records, struct prs_dev *key,
    const struct pf_paired_backup *paired)
{
	const char *named = pf_location(key->platform, paired->home.service);
	enum prs_platform_result r;

	if (strcmp(named, paired->home.service) != 0 &&
	    (r = read_from(shed_records, key, paired, named)) != PF_OK && !pf_is_backup_trouble(r))
		return r;
	if (!wants_more(shed_records))
		return PF_OK;
	if (!pf_is_backup_trouble(r = read_from(shed_records, key, paired, paired->home.service)))
		return r;
	memcpy(shed_records->trouble, key->platform->error, sizeof(shed_records->trouble));
	return PF_OK;
}

enum prs_platform_result
pf_shed_records_read(struct pf_shed_records *shed_records, struct prs_dev *key)
{
	enum prs_platform_result r;
	struct pf_backups backups;

	*shed_records = (struct pf_shed_records){ 0 };
	if ((r = pf_journal_read(&shed_records->journal, key, key->id)) != PF_OK ||
	    (r = pf_backups_read(&backups, key)) != PF_OK)
		return r;
	if ((shed_records->entry =
		    calloc(shed_records->journal.count, sizeof(struct pf_record *))) == NULL)
		return PF_NO_MEMORY(key->platform);
	for (size_t i = 0; wants_more(shed_records) && r == PF_OK && i < backups.count; i++)
		r = read_backup(shed_records, key, &backups.backup[i]);
	return r;
}

void
pf_shed_records_free(struct pf_shed_records *shed_records)
{
	pf_records_free(&shed_records->records);
	free(shed_records->journal.traits);
	free(shed_records->entry);
	*shed_records = (struct pf_shed_records){ 0 };
}

bool
pf_shed_records_lists(const struct pf_shed_records *shed_records, const struct pf_record *record)
{
	return pf_journal_is_shed(&shed_records->journal, record->core.number) &&
	    !record->deleted && !record->superseded;
}

size_t
pf_shed_records_lost(const struct pf_shed_records *shed_records)
{
	size_t lost = 0;

	for (uint32_t n = 0; n < shed_records->journal.count; n++)
		lost +=
		    pf_journal_is_shed(&shed_records->journal, n) && shed_records->entry[n] == NULL;
	return lost;
}
