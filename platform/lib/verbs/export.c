/* prs_platform_export(): copies a backup's service account into a file. */
#include "platform/lib/base/message.h"
#include "platform/lib/client/archive.h"
#include "platform/lib/client/login.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/ceremony.h"

static enum prs_platform_result
copy_pages(struct pf_contents *contents, struct pf_archive *archive, struct pf_session *session)
{
	uint8_t cursor[PRS_SERVICE_MAX_CURSOR];
	enum prs_platform_result r;
	struct prs_reader results;
	struct prs_bytes page;
	size_t len = 0;

	do {
		prs_write_bytes(pf_request(session, 1), PRS_BYTES(cursor, len));
		if ((r = pf_request_call(&results, session, PRS_ROUTE_EXPORT, 2)) != PF_OK)
			return r;
		page = prs_read_item(&results);
		len = prs_copy(cursor, prs_read_bytes(&results, sizeof(cursor)));
		prs_read_require(&results,
		    pf_contents_add(contents, page, session->dev->id) &&
			(len > 0 || contents->has_member));
		if ((r = pf_session_parsed(session, &results)) != PF_OK ||
		    (r = pf_archive_write(archive, page)) != PF_OK ||
		    (r = pf_ceremony_keep(session->dev)) != PF_OK)
			return r;
	} while (len > 0);
	return pf_archive_finish(archive);
}

enum prs_platform_result
prs_platform_export(struct prs_dev *backup, const char *path)
{
	struct pf_contents contents = { 0 };
	struct pf_session *session = NULL;
	struct pf_archive *archive = NULL;
	enum prs_platform_result r;

	if ((r = pf_backup_login(&session, backup)) == PF_OK &&
	    (r = pf_archive_create(&archive, backup->platform, path, session->account)) == PF_OK &&
	    (r = pf_session_verify(session, PRS_PURPOSE_LIST)) == PF_OK &&
	    (r = copy_pages(&contents, archive, session)) == PF_OK)
		pf_say(backup->platform, PRS_PLATFORM_REPORT,
		    "Wrote %zu record%s and %zu offer%s, of %zu key%s and %zu backup%s, to %s. "
		    "They are sealed, and the service keeps its copy.",
		    PRS_PLURAL(contents.records), PRS_PLURAL(contents.offers),
		    PRS_PLURAL(contents.keys), PRS_PLURAL(contents.backups), path);
	pf_ceremony_end(backup);
	pf_archive_close(&archive);
	pf_session_close(&session);
	return r;
}
