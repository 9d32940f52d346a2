/* Logs a key in at each backup's service, uploads, and reports. */
#include <string.h>

#include "platform/lib/base/location.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/login.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/backups.h"
#include "platform/lib/device/room.h"
#include "platform/lib/device/roster.h"
#include "platform/lib/sync/report.h"
#include "platform/lib/sync/sync.h"
#include "platform/lib/sync/upload.h"

static const struct pf_sync_mode quiet = { .listener = NULL, .asking = PF_ASK_FOR_QUOTA };

static enum prs_platform_result
sync_backup(
    struct prs_dev *key, const struct pf_paired_backup *paired, const struct pf_sync_mode *mode)
{
	struct pf_session *session;
	enum prs_platform_result r;
	struct pf_upload tally;

	if ((r = pf_key_login(&session, key, paired, mode->timing)) == PF_OK &&
	    (r = pf_upload(&tally, session, paired->id, 0, mode->asking)) == PF_OK) {
		r = pf_upload_report(key->platform, mode->listener, &tally, paired->home.name);
		if (tally.stored > 0)
			pf_warn_of_file(mode->listener, session->location);
	}
	pf_session_close(&session);
	return r;
}

enum prs_platform_result
pf_sync(struct prs_dev *key, const uint8_t *except, const struct pf_sync_mode *mode)
{
	enum prs_platform_result r;
	struct pf_backups backups;
	size_t failed = 0;

	if ((r = pf_backups_need(&backups, key)) != PF_OK)
		return r;
	for (size_t i = 0; i < backups.count; i++) {
		if ((except != NULL && prs_same_id(backups.backup[i].id, except)) ||
		    (r = sync_backup(key, &backups.backup[i], mode)) == PF_OK)
			continue;
		if (backups.count == 1 || !pf_is_backup_trouble(r))
			return r;
		pf_tell(mode->listener, PRS_PLATFORM_WARNING, "%s", key->platform->error);
		failed++;
	}
	if (failed > 0)
		return PF_FAIL(key->platform, PRS_PLATFORM_PARTIAL,
		    "The sync is not complete for %zu of %zu backups.", failed, backups.count);
	return PF_OK;
}

enum prs_platform_result
pf_sync_aloud(struct prs_dev *key, const uint8_t *except)
{
	const struct pf_sync_mode mode = { .listener = PF_USER(key->platform),
		.asking = PF_ASK_ANYTHING };

	return pf_sync(key, except, &mode);
}

enum prs_platform_result
pf_sync_quietly(struct prs_dev *key, const uint8_t *except)
{
	const enum prs_platform_result r = pf_sync(key, except, &quiet);

	return pf_is_backup_trouble(r) || r == PRS_PLATFORM_ERR_NOT_PAIRED ? PF_OK : r;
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
	r = sync_backup(key, paired, &quiet);
	return pf_is_backup_trouble(r) ? PF_OK : r;
}

enum prs_platform_result
pf_sync_warn_of_missed(
    struct prs_dev *key, enum prs_platform_result synced, const struct pf_listener *listener)
{
	char error[PF_MESSAGE_SIZE];
	enum prs_platform_result r;

	if (synced != PF_OK && !pf_is_backup_trouble(synced))
		return synced;
	memcpy(error, key->platform->error, sizeof(error));
	if ((r = pf_room_warn(key, listener)) != PF_OK)
		return r;
	memcpy(key->platform->error, error, sizeof(error));
	return synced;
}
