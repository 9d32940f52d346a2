/*
 * prs_dev_make_cred() and prs_dev_get_assert(): registration and login at a site, with the
 * extension.
 */
#include <stdio.h>
#include <stdlib.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/login.h"
#include "platform/lib/client/routes.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/backups.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/journal.h"
#include "platform/lib/device/record_fetch.h"
#include "platform/lib/device/room.h"
#include "platform/lib/device/transport.h"
#include "platform/lib/sync/report.h"
#include "platform/lib/sync/sync.h"
#include "platform/lib/sync/upload.h"

#define OFFER_OVERHEAD 21   /* [backup id, offer] */
#define PATIENCE_MS    4000 /* for offers, again for records, and again to catch up */

/* How one backup is to cover the new credential. */
struct cover {
	const struct pf_paired_backup *paired;
	struct pf_session *session;
	bool covered;
	char trouble[PF_MESSAGE_SIZE]; /* why it has no offer */
};

struct registration {
	struct prs_dev *key;
	struct pf_timing timing;
	struct pf_backups backups;
	struct pf_room room; /* before the registration */
	struct cover covers[PRS_MAX_BACKUPS];
	uint8_t input[1 + PRS_MAX_BACKUPS * (OFFER_OVERHEAD + PRS_SERVICE_MAX_OFFER)];
	uint8_t output[PRS_HID_MAX_MESSAGE];
	uint8_t record[PRS_SERVICE_MAX_RECORD];
};

/* Gives the next backup an equal part of the time, on top of what those before it have left. */
static void
allow_time(struct registration *job)
{
	job->timing.ms_left += PATIENCE_MS / (long)job->backups.count;
}

static enum prs_platform_result
add_offer(struct prs_writer *input, struct cover *cover, struct registration *job)
{
	struct prs_dev *key = job->key;
	const struct pf_paired_backup *paired = cover->paired;
	enum prs_platform_result r;
	struct pf_offer offer;
	size_t count = 1;

	if ((r = pf_key_login(&cover->session, key, paired, &job->timing)) != PF_OK ||
	    (r = pf_service_take(&offer, &count, cover->session, paired->id, paired->serial)) !=
		PF_OK)
		return r;
	if (count == 0)
		return PF_FAIL(key->platform, PRS_PLATFORM_PARTIAL, "The pool is empty. %s",
		    PF_ADVICE(key->platform, ADVICE_REFILL_POOL));
	prs_write_array(input, 2);
	prs_write_bytes(input, PRS_ARRAY(paired->id));
	prs_write_bytes(input, PRS_BYTES(offer.sealed, offer.len));
	return PF_OK;
}

static struct prs_bytes
gather_offers(struct registration *job)
{
	struct prs_writer input = PRS_WRITER(job->input);
	size_t count = 0;

	for (size_t i = 0; i < job->backups.count; i++) {
		struct cover *cover = &job->covers[i];

		cover->paired = &job->backups.backup[i];
		allow_time(job);
		if (add_offer(&input, cover, job) == PF_OK)
			count++;
		else
			snprintf(cover->trouble, sizeof(cover->trouble), "%s",
			    job->key->platform->error);
	}
	prs_wrap_array(&input, 0, count);
	return count > 0 ? prs_written(&input) : PRS_NOTHING;
}

/* Stores the new record. The key is told so only if all its earlier records are stored too. */
static enum prs_platform_result
store(struct registration *job, struct cover *cover, uint32_t number, struct prs_bytes result)
{
	struct prs_writer record = PRS_WRITER(job->record);
	const struct pf_paired_backup *paired = cover->paired;
	enum prs_platform_result r;

	if ((r = pf_record_complete(&record, job->key, paired->id, number, prs_reader(result))) !=
		PF_OK ||
	    (r = pf_service_append(cover->session, paired->id, prs_written(&record), 1)) != PF_OK ||
	    number != paired->stored)
		return r;
	return pf_record_stored(job->key, paired->id, number + 1);
}

static void
store_records(struct registration *job, struct prs_reader output)
{
	for (size_t left = prs_read_array(&output, PRS_MAX_BACKUPS); left > 0; left--) {
		uint8_t backup[PRS_DEVICE_ID_LEN];
		const struct pf_paired_backup *paired;
		struct prs_bytes result;
		struct cover *cover;
		uint32_t number;

		prs_read_tuple(&output, 3);
		prs_read_fixed(backup, &output, sizeof(backup));
		number = prs_read_u32(&output);
		result = prs_read_item(&output);
		if (output.failed || (paired = pf_backups_find(&job->backups, backup)) == NULL)
			return;
		cover = &job->covers[paired - job->backups.backup];
		if (cover->trouble[0] != '\0')
			continue;
		allow_time(job);
		cover->covered =
		    store(job, cover, number, result) == PF_OK && number == paired->stored;
	}
}

/* Covers what the reply had no room for, what the key refused, and what was waiting before. */
static void
catch_up(struct registration *job, struct cover *cover)
{
	struct prs_platform *platform = job->key->platform;
	const char *trouble = cover->trouble;
	struct pf_upload tally;

	if (trouble[0] == '\0') {
		allow_time(job);
		if (pf_upload(&tally, cover->session, cover->paired->id, 0, PF_ASK_FOR_QUOTA) ==
			PF_OK &&
		    (tally.lacking + tally.unrecalled == 0 ||
			pf_upload_report(platform, PF_USER(platform), &tally,
			    cover->paired->home.name) == PF_OK))
			return;
		trouble = platform->error;
	}
	pf_say(platform, PRS_PLATFORM_WARNING,
	    "The credential was made, but \"%s\" may not cover it until the next sync. %s",
	    cover->paired->home.name, trouble);
}

/* Syncs a small key first if it is behind, since it needs room to note the new credential. */
static void
make_room(struct registration *job)
{
	struct pf_timing timing = { PF_HURRIED, PATIENCE_MS };
	const struct pf_sync_mode mode = {
		.listener = NULL, .asking = PF_ASK_NOTHING, .timing = &timing
	};
	bool behind = false;
	uint32_t count;

	if (pf_room_read(&job->room, job->key) != PF_OK || !job->room.small ||
	    pf_journal_count(&count, job->key) != PF_OK)
		return;
	for (size_t i = 0; i < job->backups.count; i++)
		behind |= job->backups.backup[i].stored < count;
	if (!behind)
		return;
	(void)pf_sync(job->key, NULL, &mode);
	if (pf_backups_read(&job->backups, job->key) != PF_OK)
		job->backups.count = 0;
}

static void
warn_if_missed(struct registration *job)
{
	struct pf_room room;

	if (job->room.small && pf_room_read(&room, job->key) == PF_OK &&
	    room.missed > job->room.missed && pf_room_check(job->key) != PF_OK)
		pf_say(job->key->platform, PRS_PLATFORM_WARNING, "The credential was made. %s",
		    job->key->platform->error);
}

static int
make_cred(struct registration *job, fido_cred_t *cred, const char *pin)
{
	struct prs_platform *platform = job->key->platform;
	struct pf_transport *transport = job->key->transport;
	bool has_backup = pf_backups_need(&job->backups, job->key) == PF_OK;
	size_t len;
	int r;

	if (!has_backup)
		job->backups.count = 0;
	else
		make_room(job);
	transport->input = gather_offers(job);
	r = fido_dev_make_cred(job->key->fido, cred, pin);
	transport->input = PRS_NOTHING;
	if (r != FIDO_OK)
		return r;
	if (!has_backup)
		pf_say(
		    platform, PRS_PLATFORM_WARNING, "The credential was made. %s", platform->error);
	job->timing.ms_left = 0;
	len = prs_copy(job->output, transport->output);
	store_records(job, prs_reader(PRS_BYTES(job->output, len)));
	for (size_t i = 0; i < job->backups.count; i++)
		if (!job->covers[i].covered)
			catch_up(job, &job->covers[i]);
	warn_if_missed(job);
	pf_ceremony_end(job->key);
	return FIDO_OK;
}

int
prs_dev_make_cred(struct prs_dev *key, fido_cred_t *cred, const char *pin)
{
	struct registration *job;
	int r;

	if (key->transport == NULL)
		return FIDO_ERR_UNSUPPORTED_EXTENSION;
	if ((job = calloc(1, sizeof(*job))) == NULL)
		return FIDO_ERR_INTERNAL;
	job->key = key;
	job->timing.pace = PF_HURRIED;
	r = make_cred(job, cred, pin);
	for (size_t i = 0; i < PRS_COUNT(job->covers); i++)
		pf_session_close(&job->covers[i].session);
	free(job);
	return r;
}

int
prs_dev_get_assert(struct prs_dev *key, fido_assert_t *assert, const char *pin)
{
	struct pf_transport *transport = key->transport;
	uint8_t buffer[1];
	struct prs_writer input = PRS_WRITER(buffer);
	int r;

	if (transport == NULL)
		return FIDO_ERR_UNSUPPORTED_EXTENSION;
	prs_write_bool(&input, true);
	transport->input = prs_written(&input);
	r = fido_dev_get_assert(key->fido, assert, pin);
	transport->input = PRS_NOTHING;
	return r;
}
