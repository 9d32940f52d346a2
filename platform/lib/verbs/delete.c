/* prs_platform_delete(): removes a backup's offers and records from a service. */
#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/archive.h"
#include "platform/lib/client/login.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/ceremony.h"

static enum prs_platform_result
delete_all(struct pf_session *session)
{
	struct prs_platform *platform = session->dev->platform;
	enum prs_platform_result r;
	struct prs_reader results;
	bool last = false;

	pf_request(session, 0);
	if ((r = pf_request_call(&results, session, PRS_ROUTE_DELETE, 1)) == PF_OK) {
		last = prs_read_bool(&results);
		r = pf_session_parsed(session, &results);
	} else if (session->status == PRS_SERVICE_NOT_ENROLLED) {
		r = PF_OK; /* the reply to a first try was lost */
	}
	if (r == PF_OK)
		pf_say(platform, PRS_PLATFORM_REPORT,
		    "Deleted this backup's offers and records at %s%s. %s", session->location,
		    last ? ", and with them the account" : "",
		    PF_ADVICE(platform, ADVICE_AFTER_DELETE));
	return r;
}

/*
 * Takes the account's id from the export, if there is one. After an import, a backup that had not
 * founded the old account no longer has that id.
 */
static enum prs_platform_result
log_in(struct pf_session **session, struct prs_dev *backup, const char *path)
{
	struct prs_platform *platform = backup->platform;
	struct pf_archive *archive;
	enum prs_platform_result r;

	if (path == NULL)
		return pf_backup_login(session, backup);
	if (platform->service[0] == '\0')
		return PF_FAIL(platform, PRS_PLATFORM_ERR_ARGUMENT, "%s",
		    PF_ADVICE(platform, ADVICE_NAME_EXPORTED_SERVICE));
	if ((r = pf_archive_open(&archive, platform, path)) == PF_OK)
		r = pf_session_resume(session, backup, platform->service, archive->account);
	pf_archive_close(&archive);
	return r;
}

enum prs_platform_result
prs_platform_delete(struct prs_dev *backup, const char *export_path)
{
	struct pf_session *session = NULL;
	enum prs_platform_result r;

	if ((r = log_in(&session, backup, export_path)) == PF_OK &&
	    (r = pf_confirm(backup->platform,
		 "Delete all of this backup's offers and records at %s? Unless they have a copy "
		 "elsewhere, it can then recover no key that is lost.",
		 session->location)) == PF_OK &&
	    (r = pf_session_verify(session, PRS_PURPOSE_SET_UP)) == PF_OK)
		r = delete_all(session);
	pf_ceremony_end(backup);
	pf_session_close(&session);
	return r;
}
