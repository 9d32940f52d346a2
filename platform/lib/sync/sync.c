#include "platform/lib/sync/sync.h"
#include "platform/lib/base/location.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/login.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/backups.h"
#include "platform/lib/device/roster.h"
#include "platform/lib/sync/report.h"
#include "platform/lib/sync/upload.h"

static enum prs_platform_result
sync_backup(struct prs_dev *key, const struct pf_paired_backup *paired)
{
	struct pf_session *session;
	enum prs_platform_result r;
	struct pf_upload tally;

	if ((r = pf_key_login(&session, key, paired)) == PF_OK &&
	    (r = pf_upload(&tally, session, paired->id, 0)) == PF_OK) {
		r = pf_upload_report(key->platform, &tally, paired->home.name);
		if (tally.stored > 0)
			pf_warn_of_file(key->platform, session->location);
	}
	pf_session_close(&session);
	return r;
}

enum prs_platform_result
pf_sync_if_unmet(struct prs_dev *key, struct prs_dev *backup)
{
	const struct pf_paired_backup *paired;
	enum prs_platform_result r;
	struct pf_backups backups;
	bool known;

	if ((r = pf_backups_read(&backups, key)) != PF_OK ||
	    (paired = pf_backups_find(&backups, backup->id)) == NULL ||
	    (r = pf_roster_knows(&known, backup, key->id)) != PF_OK || known)
		return r;
	key->platform->muted = true;
	r = sync_backup(key, paired);
	key->platform->muted = false;
	return pf_is_backup_trouble(r) ? PF_OK : r;
}

/* Trouble with one backup or its service does not keep the others waiting. */
enum prs_platform_result
pf_sync_backups(const uint8_t *except, struct prs_dev *key)
{
	enum prs_platform_result r;
	struct pf_backups backups;
	size_t failed = 0;

	if ((r = pf_backups_need(&backups, key)) != PF_OK)
		return r;
	for (size_t i = 0; i < backups.count; i++) {
		if ((except != NULL && prs_same_id(backups.backup[i].id, except)) ||
		    (r = sync_backup(key, &backups.backup[i])) == PF_OK)
			continue;
		if (backups.count == 1 || !pf_is_backup_trouble(r))
			return r;
		pf_say(key->platform, PRS_PLATFORM_WARNING, "%s", key->platform->error);
		failed++;
	}
	if (failed > 0)
		return PF_FAIL(key->platform, PRS_PLATFORM_PARTIAL,
		    "The sync is not complete for %zu of %zu backups.", failed, backups.count);
	return PF_OK;
}

enum prs_platform_result
pf_sync_quietly(const uint8_t *except, struct prs_dev *key)
{
	enum prs_platform_result r;

	key->platform->muted = true;
	r = pf_sync_backups(except, key);
	key->platform->muted = false;
	return pf_is_backup_trouble(r) || r == PRS_PLATFORM_ERR_NOT_PAIRED ? PF_OK : r;
}
