/*
 * Has a backup adopt the keys that came to it through a transfer, or through a recovery by another
 * backup.
 */
#include <stdio.h>
#include <stdlib.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/operation.h"
#include "platform/lib/device/roster.h"
#include "platform/lib/records/adopt.h"
#include "platform/lib/records/key_records.h"
#include "platform/lib/records/record.h"
#include "util/text.h"

#define MAX_UNMET 256

struct unmet_key {
	struct pf_roster_key key; /* only its id is known */
	struct prs_card card;
	struct pf_key_records *key_records;
	const struct pf_record *note; /* about this backup */
};

struct adoption {
	struct prs_dev *backup;
	struct pf_roster *roster;
	struct pf_session *session;
	size_t count;
	struct unmet_key unmet[MAX_UNMET];
};

/* Also notes in the roster what the service says has become of each key. */
static enum prs_platform_result
find_unmet(struct adoption *job)
{
	enum prs_platform_result r;
	struct prs_reader results;

	pf_request(job->session, 0);
	if ((r = pf_request_call(&results, job->session, PRS_ROUTE_AUTHORS, 1)) != PF_OK)
		return r;
	job->count = 0;
	for (size_t left = prs_read_array(&results, PRS_SERVICE_MAX_AUTHORS); left > 0; left--) {
		struct unmet_key author = { 0 };
		const struct pf_roster_key *known;
		bool has_card;

		prs_read_tuple(&results, 3);
		prs_read_fixed(author.key.id, &results, PRS_DEVICE_ID_LEN);
		author.key.recovered_elsewhere =
		    prs_read_u8(&results, UINT8_MAX) == PRS_FATE_RECOVERED;
		if ((has_card = !prs_read_null(&results)))
			prs_read_card(&author.card, &results);
		if ((known = pf_roster_find(job->roster, author.key.id)) != NULL)
			job->roster->key[known - job->roster->key].recovered_elsewhere =
			    author.key.recovered_elsewhere && known->standing != PRS_KEY_RECOVERED;
		else if (has_card && job->count < MAX_UNMET)
			job->unmet[job->count++] = author;
	}
	job->roster->unmet = job->count;
	return pf_session_parsed(job->session, &results);
}

/* If the backup refuses a key's records or lineage, that key stays unmet, which is no failure. */
static enum prs_platform_result
unless_refused(enum prs_platform_result r, const struct prs_dev *backup)
{
	return backup->status >= PRS_ERR_MALFORMED && backup->status <= PRS_ERR_LIMIT ? PF_OK : r;
}

static enum prs_platform_result
meet(struct prs_dev *backup, const struct unmet_key *unmet)
{
	prs_write_card(pf_op(backup, PRS_OP_MEET, 1), &unmet->card);
	return pf_op_run(backup);
}

static enum prs_platform_result
read_note(struct unmet_key *unmet, struct adoption *job)
{
	enum prs_platform_result r;

	if ((r = meet(job->backup, unmet)) != PF_OK ||
	    (r = pf_key_records_read(&unmet->key_records, job->session, NULL, &unmet->key)) !=
		PF_OK)
		return unless_refused(r, job->backup);
	for (size_t i = 0; i < unmet->key_records->notes.count; i++)
		if (prs_equal(
			unmet->key_records->notes.record[i]->core.id, PRS_ARRAY(job->backup->id)))
			unmet->note = unmet->key_records->notes.record[i];
	return PF_OK;
}

/*
 * Adopts the key under the name that it wishes, with a number added if another key has that name.
 */
static enum prs_platform_result
adopt_as(struct prs_dev *backup, struct prs_bytes wish, bool renewal)
{
	enum prs_platform_result r = PF_OK;

	if (wish.len == 0 || !prs_text_is_plain(wish))
		wish = PRS_LITERAL("key");
	for (unsigned int n = 1;
	     n <= PRS_MAX_ROSTER && (n == 1 || backup->status == PRS_ERR_NAME_TAKEN); n++) {
		struct prs_writer *args = pf_op(backup, PRS_OP_ADOPT, 2);
		struct prs_bytes stem = prs_truncate(wish, PRS_MAX_NAME - sizeof("-256"));
		char numbered[PRS_MAX_NAME + 1];

		snprintf(numbered, sizeof(numbered), "%.*s-%u", (int)stem.len,
		    (const char *)stem.ptr, n);
		prs_write_text(args, n == 1 ? wish : prs_string(numbered));
		prs_write_bool(args, renewal);
		if ((r = pf_op_run(backup)) == PF_OK && n > 1)
			pf_say(backup->platform, PRS_PLATFORM_WARNING,
			    "Two keys are named \"%.*s\". At this backup the newer one is \"%s\": "
			    "give that name to recover or revoke it.",
			    (int)wish.len, (const char *)wish.ptr, numbered);
	}
	return r;
}

/* Whether the unmet key is one that the backup knows under a former identity. */
static enum prs_platform_result
is_renewed(bool *renewed, struct prs_dev *backup, const struct pf_record *note, size_t renewals)
{
	enum prs_platform_result r = PF_OK;

	*renewed = false;
	for (size_t back = 1; back <= renewals && back <= note->core.hops; back++) {
		struct prs_bytes id = pf_record_id(note, note->core.hops - back);

		if (id.len != PRS_DEVICE_ID_LEN ||
		    (r = pf_roster_knows(renewed, backup, id.ptr)) != PF_OK || *renewed)
			break;
	}
	return r;
}

/*
 * Shows the backup the key's lineage. It refuses the hops before the first key that it knows, which
 * does no harm.
 */
static enum prs_platform_result
adopt(const struct unmet_key *unmet, struct prs_dev *backup)
{
	const struct pf_record *record = unmet->note;
	enum prs_platform_result r;
	struct prs_note note;
	bool renewed;

	if (!prs_note_parse(&note, pf_record_part(record, 1)))
		return PF_OK;
	if ((r = is_renewed(&renewed, backup, record, note.renewals)) == PF_OK)
		r = meet(backup, unmet);
	for (size_t i = 0; r == PF_OK && i < record->core.hops; i++) {
		prs_write_bytes(
		    pf_op(backup, PRS_OP_TRACE, 1), pf_record_part(record, PRS_FIXED_PARTS + i));
		r = unless_refused(pf_op_run(backup), backup);
	}
	if (r == PF_OK)
		r = adopt_as(backup, note.descriptor.key_name, renewed);
	prs_wipe(&note, sizeof(note));
	return unless_refused(r, backup);
}

/* Adopts the shortest lineages first, so that each key's predecessor is in the roster before it. */
static enum prs_platform_result
adopt_all(struct adoption *job)
{
	struct prs_dev *backup = job->backup;
	enum prs_platform_result r;

	pf_say(backup->platform, PRS_PLATFORM_REQUEST,
	    "The service has records of keys that this backup has not met. It checks them first.");
	backup->keeps_pin = true;
	r = pf_session_verify(job->session, PRS_PURPOSE_LIST);
	for (size_t i = 0; r == PF_OK && i < job->count; i++)
		r = read_note(&job->unmet[i], job);
	for (uint8_t hops = 1; hops <= PRS_MAX_HOPS; hops++)
		for (size_t i = 0; r == PF_OK && i < job->count; i++)
			if (job->unmet[i].note != NULL && job->unmet[i].note->core.hops == hops)
				r = adopt(&job->unmet[i], backup);
	for (size_t i = 0; i < job->count; i++)
		pf_key_records_free(&job->unmet[i].key_records);
	return r;
}

static void
announce(
    struct prs_platform *platform, const struct pf_roster *before, const struct pf_roster *after)
{
	for (size_t i = 0; i < after->count; i++) {
		const struct pf_roster_key *key = &after->key[i];

		if (pf_roster_find(before, key->id) == NULL &&
		    pf_roster_find(after, key->former) == NULL)
			pf_say(platform, PRS_PLATFORM_REPORT,
			    "The backup now knows the key \"%s\".", key->name);
	}
	if (after->unmet > 0)
		pf_say(platform, PRS_PLATFORM_WARNING,
		    "The service has records of %zu key%s that cannot be shown to follow one of "
		    "this backup's. %s",
		    PRS_PLURAL(after->unmet), PF_ADVICE(platform, ADVICE_PAIR_UNMET_KEY));
}

static bool
is_of_service(enum prs_platform_result r)
{
	return r == PRS_PLATFORM_ERR_SERVICE || r == PRS_PLATFORM_ERR_FULL;
}

static enum prs_platform_result
refresh(struct pf_roster **roster, struct adoption *job, bool adopts)
{
	struct prs_platform *platform = job->backup->platform;
	struct pf_roster *before = *roster;
	enum prs_platform_result r;

	/* A flow that adopts logs in again next, and that login reports this failure. */
	if ((r = pf_session_resume_at(&job->session, job->backup, &before->home)) != PF_OK)
		return adopts && is_of_service(r) ? PF_OK : r;
	/* The keys that the backup knows can be recovered without the list. */
	if (is_of_service(r = find_unmet(job)) && adopts) {
		pf_say(platform, PRS_PLATFORM_WARNING,
		    "The service did not list its keys, so this may leave out what a key has "
		    "stored since a transfer or a retirement. %s",
		    platform->error);
		return PF_OK;
	}
	if (r != PF_OK || job->count == 0 || !adopts || (r = adopt_all(job)) != PF_OK)
		return r;
	if ((r = pf_roster_read(&job->roster, job->backup)) != PF_OK) {
		free(job->roster);
		return r;
	}
	*roster = job->roster;
	if ((r = find_unmet(job)) == PF_OK)
		announce(platform, before, *roster);
	free(before);
	return r;
}

enum prs_platform_result
pf_roster_refresh(struct pf_roster **roster, struct prs_dev *backup, bool adopts)
{
	enum prs_platform_result r;
	struct adoption *job;

	if ((*roster)->count == 0)
		return PF_OK;
	if ((job = calloc(1, sizeof(*job))) == NULL)
		return PF_NO_MEMORY(backup->platform);
	job->backup = backup;
	job->roster = *roster;
	r = refresh(roster, job, adopts);
	pf_ceremony_end(backup);
	pf_session_close(&job->session);
	free(job);
	return r;
}

enum prs_platform_result
pf_roster_need(struct pf_roster **out, struct prs_dev *backup)
{
	enum prs_platform_result r = pf_roster_read(out, backup);

	if (r == PF_OK && (*out)->count == 0)
		return PF_FAIL(backup->platform, PRS_PLATFORM_ERR_NOT_PAIRED,
		    "This backup was never paired with a key, so it can recover nothing. %s",
		    PF_ADVICE(backup->platform, ADVICE_USE_PAIRED_BACKUP));
	return r == PF_OK ? pf_roster_refresh(out, backup, true) : r;
}
