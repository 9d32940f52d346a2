/*
 * prs_platform_import(): stores an export at another service. Every step may be repeated, so a
 * second run finishes the first.
 */
#include <stdlib.h>
#include <string.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/location.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/archive.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/home.h"
#include "platform/lib/device/roster.h"

struct job {
	struct prs_platform *platform;
	struct prs_dev *backup;
	struct pf_roster *roster;
	struct pf_archive *archive;
	struct pf_session *session;
	struct pf_contents contents;
	uint8_t digest[PRS_HASH_LEN];
	size_t pages;
	bool done; /* the service has had all of it */
};

/* Reads the whole file before anything is changed. */
static enum prs_platform_result
inspect(struct job *job)
{
	enum prs_platform_result r;
	struct prs_bytes page;
	bool sound = true;

	while ((r = pf_archive_read(&page, job->archive)) == PF_OK && page.len > 0)
		sound = sound && pf_contents_add(&job->contents, page, job->backup->id);
	if (r != PF_OK)
		return r;
	if (!sound || !job->contents.has_member)
		return PF_FAIL(job->platform, PRS_PLATFORM_ERR_NOT_PAIRED,
		    "%s is not an export of this backup's account. Nothing was changed.",
		    job->archive->path);
	memcpy(job->digest, job->archive->digest, sizeof(job->digest));
	job->pages = job->archive->pages;
	return pf_archive_rewind(job->archive);
}

/*
 * Logs in to the export's account, if another backup has imported it already. Otherwise the backup
 * founds an account, which always has its own id.
 */
static enum prs_platform_result
enter(struct job *job)
{
	const uint8_t *account = job->archive->account;
	enum prs_platform_result r;

	if ((r = pf_session_open(&job->session, job->backup, job->platform->service, true)) !=
	    PF_OK)
		return r;
	if ((r = pf_session_login(job->session, account)) != PF_OK) {
		if (job->session->status != PRS_SERVICE_NOT_ENROLLED)
			return r;
		account = job->backup->id;
	}
	r = pf_ceremony_begin(job->backup, PRS_PURPOSE_SET_UP, NULL);
	return r == PF_OK ? pf_session_login(job->session, account) : r;
}

static struct prs_writer *
start_page(struct job *job)
{
	struct prs_writer *args = pf_request(job->session, 3);

	prs_write_bytes(args, PRS_ARRAY(job->digest));
	return args;
}

static enum prs_platform_result
send_page(struct job *job, bool last)
{
	struct pf_session *session = job->session;
	enum prs_platform_result r;
	struct prs_reader results;

	prs_write_bool(&session->request, last);
	if ((r = pf_request_call(&results, session, PRS_ROUTE_IMPORT, 1)) == PF_OK) {
		job->done = prs_read_bool(&results);
		return pf_session_parsed(session, &results);
	}
	if (session->status != PRS_SERVICE_CONFLICT)
		return r;
	return PF_FAIL(job->platform, PRS_PLATFORM_ERR_SERVICE,
	    "The service %s has this account already, and an import overwrites nothing. %s",
	    session->location, PF_ADVICE(job->platform, ADVICE_KEEP_OR_DELETE_ACCOUNT));
}

/*
 * Sends which keys the roster has as recovered or revoked, since the export may be older than that.
 */
static enum prs_platform_result
send_standings(struct job *job)
{
	struct prs_writer *args = start_page(job);
	const size_t mark = args->len;
	size_t count = 0;

	for (size_t i = 0; i < job->roster->count; i++) {
		const struct pf_roster_key *key = &job->roster->key[i];

		if (key->standing != PRS_KEY_RECOVERED && key->standing != PRS_KEY_REVOKED)
			continue;
		prs_write_array(args, 3);
		prs_write_uint(args, PRS_ITEM_FATE);
		prs_write_bytes(args, PRS_ARRAY(key->id));
		prs_write_uint(
		    args, key->standing == PRS_KEY_REVOKED ? PRS_FATE_REVOKED : PRS_FATE_RECOVERED);
		count++;
	}
	prs_wrap_array(args, mark, count);
	return send_page(job, true);
}

static enum prs_platform_result
send_all(struct job *job)
{
	enum prs_platform_result r;
	struct prs_bytes page;

	while ((r = pf_archive_read(&page, job->archive)) == PF_OK && page.len > 0) {
		prs_write_raw(start_page(job), page);
		if ((r = send_page(job, false)) != PF_OK || job->done ||
		    (r = pf_ceremony_keep(job->backup)) != PF_OK)
			return r;
		pf_progress(job->platform, "Importing", job->archive->pages, job->pages);
	}
	return r == PF_OK ? send_standings(job) : r;
}

/*
 * Sets the backup's home. A soft backup needs none set: its home came in its vault, with the
 * import.
 */
static enum prs_platform_result
point_backup(struct job *job)
{
	if (job->backup->soft != NULL)
		return PF_OK;
	return pf_home_set(
	    job->backup, job->roster->home.name, job->session->location, job->session->account);
}

static enum prs_platform_result
import(struct job *job, const char *path)
{
	const char *service = job->platform->service;
	enum prs_platform_result r;

	if (service[0] == '\0')
		return PF_FAIL(job->platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "An import needs to be given a service.");
	if ((r = pf_roster_read(&job->roster, job->backup)) != PF_OK ||
	    (r = pf_archive_open(&job->archive, job->platform, path)) != PF_OK ||
	    (r = inspect(job)) != PF_OK || (r = enter(job)) != PF_OK ||
	    (r = send_all(job)) != PF_OK || (r = point_backup(job)) != PF_OK)
		return r;
	pf_say(job->platform, PRS_PLATFORM_REPORT, "%s has the account, with %zu record%s. %s",
	    service, PRS_PLURAL(job->contents.records),
	    PF_ADVICE(job->platform, ADVICE_AFTER_IMPORT));
	pf_warn_of_file(PF_USER(job->platform), service);
	return PF_OK;
}

enum prs_platform_result
prs_platform_import(struct prs_dev *backup, const char *path)
{
	struct job job = { .platform = backup->platform, .backup = backup };
	enum prs_platform_result r = import(&job, path);

	pf_ceremony_end(backup);
	pf_session_close(&job.session);
	pf_archive_close(&job.archive);
	free(job.roster);
	return r;
}
