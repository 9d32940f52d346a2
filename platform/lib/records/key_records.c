/* Fetches records from a service page by page, and has a device open and check each. */
#include <stdlib.h>

#include "platform/lib/base/message.h"
#include "platform/lib/client/holdings.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/operation.h"
#include "platform/lib/device/roster.h"
#include "platform/lib/records/key_records.h"
#include "platform/lib/records/list.h"
#include "platform/lib/records/record.h"
#include "platform/lib/records/reduce.h"

#define BUCKETS 4096

struct job {
	struct pf_key_records *key_records; /* NULL if a key reads its own records */
	struct pf_records *records;
	struct pf_session *session;
	struct prs_dev *dev;
	const uint8_t *peer; /* the id of the other device that can open them */
	const struct pf_roster_key *author;
	size_t age;
	bool notes_only;
	size_t read, expected;
	const struct pf_record *bucket[BUCKETS]; /* those that were kept, by number */
};

/* Calls OPEN or CHECK. A refusal of the bytes themselves clears *good, and is no error. */
static enum prs_platform_result
inspect(
    struct prs_reader *result, bool *good, struct job *job, enum prs_op op, struct prs_bytes bytes)
{
	struct prs_writer *args = pf_op(job->dev, op, 2);
	enum prs_platform_result r;

	prs_write_bytes(args, PRS_BYTES(job->peer, PRS_DEVICE_ID_LEN));
	prs_write_bytes(args, bytes);
	r = pf_op_tuple(result, job->dev, op == PRS_OP_OPEN ? 1 : 0);
	*good = r == PF_OK;
	return job->dev->status == PRS_ERR_FORGED ? PF_OK : r;
}

/*
 * Checks the key's signature on a record. A key must do that for its own records too, because its
 * backup has the secret that seals them and could forge one.
 */
static enum prs_platform_result
check(bool *good, struct job *job, const struct pf_record *record)
{
	struct prs_reader result;
	enum prs_result status;

	if (job->key_records != NULL)
		return inspect(&result, good, job, PRS_OP_CHECK, pf_record_part(record, 0));
	status = pf_record_verify(record, job->dev->card.identity);
	*good = status == PRS_OK;
	return status == PRS_ERR_HOST ? PF_NO_MEMORY(job->dev->platform) : PF_OK;
}

/* Gives NULL for a record that is not this key's, or not whole. */
static enum prs_platform_result
open_record(struct pf_record **out, struct job *job, struct prs_reader parts)
{
	size_t count = prs_read_array(&parts, PRS_MAX_PARTS);
	uint8_t buffer[PF_MAX_RECORD];
	struct prs_writer plain = PRS_WRITER(buffer);
	enum prs_platform_result r = PF_OK;
	struct prs_reader result;
	bool good = count > 0;

	*out = NULL;
	for (size_t i = 0; good && i < count; i++) {
		r = inspect(
		    &result, &good, job, PRS_OP_OPEN, prs_read_bytes(&parts, PRS_MAX_SEALED));
		prs_write_bytes(&plain, prs_read_bytes(&result, PRS_MAX_PART));
	}
	if (good &&
	    (r = pf_record_new(out, job->dev->platform, prs_written(&plain), count)) == PF_OK &&
	    *out != NULL)
		r = check(&good, job, *out);
	if (!good)
		pf_record_free(out);
	prs_wipe(buffer, plain.len);
	return r;
}

/*
 * Comparing the headers is enough, since a header is signed and holds the hash of the other parts.
 */
static bool
is_repeated(const struct job *job, const struct pf_record *record)
{
	const struct pf_record *other = job->bucket[record->core.number % BUCKETS];

	for (; other != NULL; other = other->in_bucket)
		if (other->core.number == record->core.number &&
		    prs_equal(pf_record_part(other, 0), pf_record_part(record, 0)))
			return true;
	return false;
}

/*
 * A repeated record is freed at once, so that a service cannot fill the memory with copies of one.
 */
static enum prs_platform_result
keep(struct job *job, struct pf_record *record)
{
	struct pf_key_records *key_records = job->key_records;
	uint32_t number = record->core.number;

	if (is_repeated(job, record)) {
		if (key_records != NULL)
			key_records->repeated++;
		pf_record_free(&record);
		return PF_OK;
	}
	record->in_bucket = job->bucket[number % BUCKETS];
	job->bucket[number % BUCKETS] = record;
	record->author = job->author;
	record->age = job->age;
	return pf_records_add(job->records, job->dev->platform, record);
}

/*
 * The number, tag and serial beside a record are not authenticated, so they are ignored, except
 * that serial 0 picks out the records that may be notes.
 */
static enum prs_platform_result
read_page(uint64_t *cursor, struct job *job)
{
	const char *route = job->key_records != NULL ? PRS_ROUTE_RECORDS : PRS_ROUTE_OWN_RECORDS;
	struct prs_writer *args = pf_request(job->session, 2);
	struct prs_reader results, records;
	enum prs_platform_result r;
	size_t count;

	prs_write_bytes(args, PRS_BYTES(job->peer, PRS_DEVICE_ID_LEN));
	prs_write_uint(args, *cursor);
	if ((r = pf_request_call(&results, job->session, route, 2)) != PF_OK)
		return r;
	records = prs_reader(prs_read_item(&results));
	*cursor = prs_read_uint(&results, UINT64_MAX);
	count = prs_read_array(&records, PRS_SERVICE_MAX_KEY_RECORDS - job->read);
	prs_read_require(&results, !records.failed && (count > 0 || *cursor == 0));
	for (r = pf_session_parsed(job->session, &results); r == PF_OK && count > 0; count--) {
		struct prs_reader fields = prs_reader(prs_read_item(&records));
		struct pf_record *record;

		prs_read_tuple(&fields, 4);
		prs_read_item(&fields);
		prs_read_item(&fields);
		job->read++;
		if (!prs_equal(prs_read_item(&fields), PRS_LITERAL("\0")) && job->notes_only)
			continue;
		if ((r = open_record(&record, job, fields)) == PF_OK && record != NULL)
			r = keep(job, record);
		else if (job->key_records != NULL)
			job->key_records->unreadable++;
		if (r == PF_OK)
			r = pf_ceremony_keep(job->dev->keep_alive);
		pf_progress(job->dev->platform, "Checking records", job->read, job->expected);
	}
	return r;
}

static enum prs_platform_result
read_all(struct job *job, const uint8_t *key, const uint8_t *backup)
{
	struct pf_holdings holdings;
	enum prs_platform_result r;
	uint64_t cursor = 0;

	if ((r = pf_holdings_read(&holdings, job->session, key, backup)) != PF_OK ||
	    holdings.state == PRS_KEY_UNKNOWN)
		return r;
	job->read = 0;
	job->expected = holdings.records;
	do
		r = read_page(&cursor, job);
	while (r == PF_OK && cursor != 0);
	return r;
}

/* All identities of a key share one journal, so the records of one fill the gaps in another's. */
enum prs_platform_result
pf_key_records_read(struct pf_key_records **out, struct pf_session *session,
    const struct pf_roster *roster, const struct pf_roster_key *key)
{
	struct job job = {
		.session = session, .dev = session->dev, .author = key, .notes_only = roster == NULL
	};
	enum prs_platform_result r = PF_OK;

	if ((*out = job.key_records = calloc(1, sizeof(**out))) == NULL)
		return PF_NO_MEMORY(job.dev->platform);
	job.key_records->key = key;
	job.records = &job.key_records->credentials;
	for (; r == PF_OK && job.author != NULL && job.age < PRS_MAX_ROSTER; job.age++) {
		job.peer = job.author->id;
		r = read_all(&job, job.peer, job.dev->id);
		job.author = roster != NULL ? pf_roster_find(roster, job.author->former) : NULL;
	}
	return r == PF_OK ? pf_key_records_reduce(job.key_records, job.dev->platform) : r;
}

enum prs_platform_result
pf_own_records_read(
    struct pf_records *records, struct pf_session *session, const uint8_t backup[PRS_DEVICE_ID_LEN])
{
	struct job job = {
		.records = records, .session = session, .dev = session->dev, .peer = backup
	};

	return read_all(&job, job.dev->id, backup);
}

void
pf_key_records_free(struct pf_key_records **handle)
{
	struct pf_key_records *key_records = *handle;

	if (key_records == NULL)
		return;
	pf_records_free(&key_records->credentials);
	pf_records_free(&key_records->identities);
	pf_records_free(&key_records->notes);
	free(key_records);
	*handle = NULL;
}
