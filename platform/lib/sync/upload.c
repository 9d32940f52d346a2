/*
 * Compares a key's journal with a service's holdings, takes offers, and sends several records at a
 * time.
 */
#include <stdlib.h>
#include <string.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/holdings.h"
#include "platform/lib/client/routes.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/backups.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/journal.h"
#include "platform/lib/device/record_fetch.h"
#include "platform/lib/device/room.h"
#include "platform/lib/records/shed_records.h"
#include "platform/lib/sync/recall.h"
#include "platform/lib/sync/upload.h"

#define MAX_REFUSED 64 /* offers, before the pool counts as useless */
#define MAX_TRIES   3
#define QUEUE_SIZE  (PRS_SERVICE_MAX_REQUEST / 2)

struct job {
	struct pf_upload *tally;
	struct pf_session *session;
	struct prs_dev *key;
	struct pf_paired_backup paired;
	struct pf_journal journal;
	struct pf_holdings holdings;
	struct pf_shed_records shed_records; /* read only if the service lacks a shed entry */
	enum pf_asking asking;
	bool writes_off;

	size_t needed;	 /* offers, for the entries that are still to come */
	bool pool_empty; /* the pool has no more */
	size_t offers_left, next_offer;
	struct pf_offer offers[PRS_SERVICE_MAX_TAKE];

	uint32_t whole; /* no record below this is lacking, once the queue is stored */
	size_t queued;
	struct prs_writer queue;
	uint8_t queue_buffer[QUEUE_SIZE];
};

/*
 * If a call failed because the service wants the PIN, logs in with it. Returns whether to call
 * again.
 */
static bool
logged_in_with_pin(enum prs_platform_result *r, struct job *job)
{
	if (*r == PF_OK || job->session->status != PRS_SERVICE_QUOTA ||
	    job->asking == PF_ASK_NOTHING)
		return false;
	if (!job->key->ceremony.open) {
		pf_say(job->key->platform, PRS_PLATFORM_REQUEST,
		    "The service wants the key's PIN before it takes more.");
		if ((*r = pf_ceremony_begin(job->key, PRS_PURPOSE_SYNC, NULL)) != PF_OK)
			return false;
	}
	return (*r = pf_session_login(job->session, job->session->account)) == PF_OK;
}

static enum prs_platform_result
flush(struct job *job)
{
	struct prs_bytes records = prs_written(&job->queue);
	enum prs_platform_result r = PF_OK;

	if (job->queued > 0) {
		r = pf_service_append(job->session, job->paired.id, records, job->queued);
		if (logged_in_with_pin(&r, job))
			r = pf_service_append(job->session, job->paired.id, records, job->queued);
	}
	if (r != PF_OK)
		return r;
	job->tally->stored += job->queued;
	job->queued = 0;
	prs_write_rewind(&job->queue, 0);
	if (job->whole <= job->paired.stored)
		return PF_OK;
	job->paired.stored = job->whole;
	return pf_record_stored(job->key, job->paired.id, job->whole);
}

static enum prs_platform_result
take(struct job *job)
{
	job->next_offer = 0;
	job->offers_left = job->needed < PRS_SERVICE_MAX_TAKE ? job->needed : PRS_SERVICE_MAX_TAKE;
	return pf_service_take(
	    job->offers, &job->offers_left, job->session, job->paired.id, job->paired.serial);
}

/* What is queued is stored first, in case the service wants a PIN that the user does not give. */
static enum prs_platform_result
restock(struct job *job)
{
	enum prs_platform_result r;

	if (job->offers_left > 0 || job->pool_empty)
		return PF_OK;
	if ((r = flush(job)) != PF_OK)
		return r;
	r = take(job);
	if (logged_in_with_pin(&r, job))
		r = take(job);
	job->pool_empty = job->offers_left == 0;
	return r;
}

/* Tries offers until the key takes one. Without one, the key's status is PRS_ERR_NO_OFFER. */
static enum prs_platform_result
fetch_with_offer(struct job *job, uint32_t number)
{
	enum prs_platform_result r;

	for (;;) {
		const struct pf_offer *offer;

		if ((r = restock(job)) != PF_OK)
			return r;
		if (job->offers_left == 0 || job->tally->refused >= MAX_REFUSED)
			return pf_dev_fail(job->key, PRS_ERR_NO_OFFER);
		offer = &job->offers[job->next_offer++];
		job->offers_left--;
		if (offer->serial > job->paired.serial)
			job->paired.serial = offer->serial;
		r = pf_record_fetch(&job->queue, job->key, job->paired.id, number,
		    PRS_BYTES(offer->sealed, offer->len));
		if (r == PF_OK ||
		    (job->key->status != PRS_ERR_FORGED && job->key->status != PRS_ERR_STALE_OFFER))
			return r;
		job->tally->refused++;
	}
}

static enum prs_platform_result
add_to_queue(struct job *job)
{
	if (++job->queued == PRS_SERVICE_MAX_APPEND ||
	    job->queue.size - job->queue.len < PRS_SERVICE_MAX_RECORD)
		return flush(job);
	return PF_OK;
}

/*
 * The notes go first. A backup can read no record of a new identity before it has the note, whose
 * number may be the highest.
 */
static enum prs_platform_result
upload_notes(struct job *job)
{
	enum prs_platform_result r = PF_OK;

	for (uint32_t n = 0; r == PF_OK && n < job->journal.count; n++)
		if (pf_journal_is_note(&job->journal, n) &&
		    (r = pf_record_fetch(&job->queue, job->key, job->paired.id, n, PRS_NOTHING)) ==
			PF_OK)
			r = add_to_queue(job);
	return r;
}

static const struct pf_record *
shed_record(const struct job *job, uint32_t number)
{
	return pf_journal_is_shed(&job->shed_records.journal, number) ?
	    job->shed_records.entry[number] :
	    NULL;
}

/*
 * Recalls the entry only once an offer is at hand, since the key sheds it again as it makes the
 * record.
 */
static enum prs_platform_result
fetch_shed(struct job *job, uint32_t number)
{
	const struct pf_record *record = shed_record(job, number);
	enum prs_platform_result r;

	if (!pf_recall_needs_offer(record)) {
		/*
		 * Only the first write-off voids the fingerprints: that is enough, and a key has
		 * few eras.
		 */
		r = pf_recall(
		    job->key, number, record, record == NULL && job->tally->written_off++ == 0);
		return r == PF_OK ?
		    pf_record_fetch(&job->queue, job->key, job->paired.id, number, PRS_NOTHING) :
		    r;
	}
	if ((r = restock(job)) == PF_OK && job->offers_left > 0)
		r = pf_recall(job->key, number, record, false);
	if (r == PF_OK)
		r = fetch_with_offer(job, number);
	job->needed--;
	return r;
}

static void
count_as_stored(struct job *job, uint32_t number)
{
	if (job->tally->lacking == 0)
		job->whole = number + 1;
}

static enum prs_platform_result
upload_one(struct job *job, uint32_t number)
{
	const bool acknowledged = number < job->paired.stored,
		   shed = pf_journal_is_shed(&job->journal, number),
		   held = pf_holdings_holds(&job->holdings, number);
	enum prs_platform_result r;

	job->key->status = FIDO_OK;
	/*
	 * A shed entry that cannot be recalled yet still counts as stored. Otherwise the key could
	 * shed no later entry, and would fill up.
	 */
	if (shed && (held || (shed_record(job, number) == NULL && !job->writes_off))) {
		job->tally->unrecalled += !held;
		count_as_stored(job, number);
		return PF_OK;
	}
	if (shed) {
		r = fetch_shed(job, number);
	} else if (pf_journal_needs_offer(&job->journal, number)) {
		r = fetch_with_offer(job, number);
		job->needed--;
	} else {
		r = pf_record_fetch(&job->queue, job->key, job->paired.id, number, PRS_NOTHING);
	}
	if (r != PF_OK && job->key->status == PRS_ERR_NO_OFFER) {
		job->tally->lacking++;
		job->tally->uncovered += shed || pf_journal_is_site(&job->journal, number);
		return PF_OK;
	}
	if (r != PF_OK)
		return r;
	job->tally->restored += acknowledged && !shed;
	job->tally->recalled += shed && shed_record(job, number) != NULL;
	count_as_stored(job, number);
	return add_to_queue(job);
}

/*
 * A record is sent unless the key was told that it is stored, even if the service has its number:
 * an older copy of the key's state may have used that number for another credential.
 */
static bool
is_due(const struct job *job, uint32_t number, uint32_t stored)
{
	return number >= stored || !pf_holdings_holds(&job->holdings, number) ||
	    pf_journal_needs_offer(&job->journal, number);
}

/*
 * A service that went back to an older copy has forgotten which offers were taken since. The key
 * reserves those up to its own last one, so that no other key gets them for a second credential.
 */
static enum prs_platform_result
reclaim_offers(struct job *job)
{
	enum prs_platform_result r;
	uint32_t after = 0, n = 0;

	while (n < job->paired.stored && pf_holdings_holds(&job->holdings, n))
		n++;
	/*
	 * The requests start small, because the last one may reserve offers that were never taken.
	 */
	for (size_t round = 1; n < job->paired.stored && after < job->paired.serial; round++) {
		size_t count = round < PRS_SERVICE_MAX_TAKE ? round : PRS_SERVICE_MAX_TAKE;

		if ((r = pf_service_take(
			 job->offers, &count, job->session, job->paired.id, after)) != PF_OK)
			return job->session->status == PRS_SERVICE_QUOTA ? PF_OK : r;
		if (count == 0 || job->offers[count - 1].serial <= after)
			break;
		after = job->offers[count - 1].serial;
	}
	return PF_OK;
}

static enum prs_platform_result
upload_all(struct job *job)
{
	const uint32_t stored = job->paired.stored;
	enum prs_platform_result r;
	size_t total = 0, done = 0;

	job->needed = pf_journal_offers_needed(&job->journal);
	job->tally->sites = pf_journal_sites(&job->journal, 0);
	job->tally->shed = pf_journal_shed(&job->journal);
	for (uint32_t n = 0; n < job->journal.count; n++) {
		total += is_due(job, n, stored);
		job->needed += !pf_holdings_holds(&job->holdings, n) &&
		    pf_recall_needs_offer(shed_record(job, n));
	}
	if (job->holdings.records == 0 && (r = upload_notes(job)) != PF_OK)
		return r;
	for (uint32_t n = 0; n < job->journal.count; n++) {
		if (!is_due(job, n, stored))
			continue;
		if ((r = upload_one(job, n)) != PF_OK ||
		    (r = pf_ceremony_keep(job->key->keep_alive)) != PF_OK)
			return r;
		pf_progress(job->key->platform, "Storing records", ++done, total);
	}
	return flush(job);
}

/*
 * If the user gives no PIN for the recall, the other records are still stored, and then it fails.
 */
static enum prs_platform_result
recall_and_upload(struct job *job)
{
	struct prs_platform *platform = job->key->platform;
	enum prs_platform_result r = PF_OK, uploaded;
	char error[PF_MESSAGE_SIZE];

	if (pf_holdings_lacks_shed(&job->holdings, &job->journal) > 0)
		r = pf_recall_prepare(
		    &job->shed_records, &job->writes_off, job->key, job->asking == PF_ASK_ANYTHING);
	job->tally->out_of_reach = job->shed_records.trouble[0] != '\0';
	if (r != PRS_PLATFORM_ERR_PIN && r != PRS_PLATFORM_ERR_DECLINED)
		return r == PF_OK ? upload_all(job) : r;
	memcpy(error, platform->error, sizeof(error));
	job->asking = PF_ASK_NOTHING;
	uploaded = upload_all(job);
	return uploaded == PF_OK ? PF_FAIL(platform, r, "%s", error) : uploaded;
}

static enum prs_platform_result
run(struct job *job, const uint8_t backup[PRS_DEVICE_ID_LEN], uint32_t after)
{
	const struct pf_paired_backup *paired;
	enum prs_platform_result r;
	struct pf_backups backups;
	struct pf_room room;

	if ((r = pf_backups_read(&backups, job->key)) != PF_OK)
		return r;
	if ((paired = pf_backups_find(&backups, backup)) == NULL)
		return pf_dev_fail(job->key, PRS_ERR_NOT_PAIRED);
	job->paired = *paired;
	if (after > paired->serial)
		job->paired.serial = after;
	if ((r = pf_journal_read(&job->journal, job->key, backup)) != PF_OK ||
	    (r = pf_holdings_read(&job->holdings, job->session, job->key->id, backup)) != PF_OK ||
	    (r = reclaim_offers(job)) != PF_OK || (r = recall_and_upload(job)) != PF_OK ||
	    (r = pf_room_read(&room, job->key)) != PF_OK ||
	    (r = pf_holdings_read(&job->holdings, job->session, job->key->id, backup)) != PF_OK)
		return r;
	job->tally->offers = pf_holdings_offers(&job->holdings, job->paired.serial);
	job->tally->small = room.small;
	if (job->tally->lacking > 0 || job->tally->unrecalled > 0)
		return PF_OK;
	for (uint32_t n = 0; n < job->journal.count; n++)
		if (!pf_holdings_holds(&job->holdings, n))
			return PF_FAIL(job->key->platform, PRS_PLATFORM_ERR_SERVICE,
			    "The service %s took record %u and does not hold it. The key has lost "
			    "nothing: %s",
			    job->session->location, n,
			    PF_ADVICE(job->key->platform, ADVICE_MOVE_SERVICE));
	return PF_OK;
}

static enum prs_platform_result
try_upload(struct pf_upload *tally, struct pf_session *session,
    const uint8_t backup[PRS_DEVICE_ID_LEN], uint32_t after, enum pf_asking asking)
{
	struct job *job = calloc(1, sizeof(*job));
	enum prs_platform_result r;

	*tally = (struct pf_upload){ 0 };
	if (job == NULL)
		return PF_NO_MEMORY(session->dev->platform);
	job->tally = tally;
	job->asking = asking;
	job->session = session;
	job->key = session->dev;
	job->queue = PRS_WRITER(job->queue_buffer);
	r = run(job, backup, after);
	pf_shed_records_free(&job->shed_records);
	free(job->journal.traits);
	free(job);
	return r;
}

/*
 * Starts over if a small key sheds an entry after its journal was read, as a registration or a
 * recall can make it do.
 */
enum prs_platform_result
pf_upload(struct pf_upload *tally, struct pf_session *session,
    const uint8_t backup[PRS_DEVICE_ID_LEN], uint32_t after, enum pf_asking asking)
{
	enum prs_platform_result r;
	int tries = 0;

	do
		r = try_upload(tally, session, backup, after, asking);
	while (r != PF_OK && session->dev->status == PRS_ERR_SHED && ++tries < MAX_TRIES);
	return r;
}
