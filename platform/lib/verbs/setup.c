/*
 * prs_platform_setup(): pairs a key with a backup, fills the pool, and covers the key's
 * credentials.
 */
#include <stdio.h>
#include <string.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/location.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/routes.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/backups.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/room.h"
#include "platform/lib/device/roster.h"
#include "platform/lib/records/adopt.h"
#include "platform/lib/sync/pair.h"
#include "platform/lib/sync/pool.h"
#include "platform/lib/sync/report.h"
#include "platform/lib/sync/sync.h"

/*
 * Retired backups count too. If a new one took such a name, repeating the retirement would retire
 * the new one.
 */
static bool
has_backup_named(const struct pf_pair *pair, const char *name)
{
	struct pf_paired_backup paired;

	for (uint8_t slot = 0; pf_slot_read(&paired, pair->key, slot) == PF_OK; slot++)
		if (strcmp(paired.home.name, name) == 0)
			return true;
	return false;
}

static void
choose_name(struct pf_pair *pair)
{
	struct pf_home *home = &pair->home;

	if (pair->platform->backup_name[0] != '\0')
		snprintf(home->name, sizeof(home->name), "%s", pair->platform->backup_name);
	if (home->name[0] == '\0')
		for (size_t n = 1; n == 1 || has_backup_named(pair, home->name); n++)
			snprintf(home->name, sizeof(home->name), "backup-%zu", n);
}

/*
 * Asks before it uses a service that does not know the backup, since its other keys' records are
 * not there.
 */
static enum prs_platform_result
check_move(struct pf_pair *pair)
{
	struct pf_home *home = &pair->home;
	struct pf_session *session;
	enum prs_platform_result r =
	    pf_session_resume(&session, pair->backup, home->service, home->account);
	enum prs_service_status status = session != NULL ? session->status : PRS_SERVICE_FAILED;

	/* If another backup has imported the account, the key knows the id that it has now. */
	for (size_t i = 0; status == PRS_SERVICE_NOT_ENROLLED && i < pair->backups.count; i++) {
		const struct pf_home *other = &pair->backups.backup[i].home;

		if (strcmp(other->service, home->service) != 0)
			continue;
		if ((r = pf_session_login(session, other->account)) == PF_OK)
			memcpy(home->account, other->account, PRS_DEVICE_ID_LEN);
		status = session->status;
	}
	pf_session_close(&session);
	if (status != PRS_SERVICE_NOT_ENROLLED &&
	    (status != PRS_SERVICE_MISSING || pair->platform->service[0] == '\0'))
		return r;
	return pf_confirm(pair->platform,
	    "This backup's records were kept in %s, and %s %s. Start anew there? It will hold the "
	    "records of a key only once that key has been through setup again.",
	    pair->roster->home.service, home->service,
	    status == PRS_SERVICE_MISSING ? "is missing or empty" : "has none of them");
}

/*
 * A new backup joins the key's service and account. A file is made only if the user names it, or if
 * no device knows of any: a remembered file that is missing may have a copy with a lost key's
 * records.
 */
static enum prs_platform_result
choose_service(bool *create, struct pf_pair *pair)
{
	const char *given = pair->platform->service;
	struct pf_home *home = &pair->home;
	bool known = home->service[0] != '\0';

	*create = given[0] != '\0' || (!known && pair->backups.count == 0);
	if (!known && pair->backups.count > 0)
		memcpy(home->service, pair->backups.backup[0].home.service, sizeof(home->service));
	if (given[0] != '\0')
		snprintf(home->service, sizeof(home->service), "%s", given);
	if (known)
		return check_move(pair);
	memcpy(home->account, pair->backup->id, PRS_DEVICE_ID_LEN);
	for (size_t i = 0; i < pair->backups.count; i++)
		if (strcmp(pair->backups.backup[i].home.service, home->service) == 0)
			memcpy(
			    home->account, pair->backups.backup[i].home.account, PRS_DEVICE_ID_LEN);
	return home->service[0] == '\0' ? pf_default_location(home->service, pair->platform) :
					  PF_OK;
}

/* The key enrols a backup that is not a member. If neither is one, the backup makes an account. */
static enum prs_platform_result
log_backup_in(struct pf_pair *pair)
{
	enum prs_platform_result r = pf_session_login(pair->backup_session, pair->home.account);

	if (r == PF_OK || pair->backup_session->status != PRS_SERVICE_NOT_ENROLLED)
		return r;
	if ((r = pf_session_login(pair->key_session, pair->home.account)) == PF_OK) {
		r = pf_service_enrol(pair->key_session, pair->backup);
	} else if (pair->key_session->status == PRS_SERVICE_NOT_ENROLLED) {
		memcpy(pair->home.account, pair->backup->id, PRS_DEVICE_ID_LEN);
		r = PF_OK;
	}
	return r == PF_OK ? pf_session_login(pair->backup_session, pair->home.account) : r;
}

/*
 * Syncs the key's other backups. Each needs the note about this backup, to hand it on in a
 * recovery.
 */
static enum prs_platform_result
sync_others(struct pf_pair *pair)
{
	char *given = pair->platform->service, first = given[0];
	enum prs_platform_result r;

	/*
	 * A service that was set for a new backup is that one's alone, so it is unset during this
	 * sync.
	 */
	if (pf_backups_find(&pair->backups, pair->backup->id) == NULL)
		given[0] = '\0';
	r = pf_sync_aloud(pair->key, pair->backup->id);
	given[0] = first;
	/* The sync has warned of each backup that is behind. */
	return pf_is_backup_trouble(r) ? PF_OK : r;
}

/*
 * Copies a small key's shed records to the new service before the pairing. Pairing makes the key
 * forget the old service, which may be the only one that has them.
 */
static enum prs_platform_result
copy_shed(struct pf_pair *pair)
{
	const struct pf_paired_backup *paired = pf_backups_find(&pair->backups, pair->backup->id);
	enum prs_platform_result r;
	struct pf_upload tally;
	struct pf_room room;

	if (paired == NULL || strcmp(paired->home.service, pair->home.service) == 0)
		return PF_OK;
	if ((r = pf_room_read(&room, pair->key)) != PF_OK || room.shed == 0 ||
	    (r = pf_service_enrol(pair->backup_session, pair->key)) != PF_OK)
		return r;
	r = pf_pair_cover(&tally, pair, pair->platform->pool, PF_ASK_FOR_QUOTA);
	if (r != PF_OK || tally.lacking > 0)
		return r == PF_OK ? pf_upload_report(pair->platform, PF_USER(pair->platform),
					&tally, pair->home.name) :
				    r;
	if (tally.unrecalled == 0 || !tally.out_of_reach)
		return PF_OK;
	return pf_confirm(pair->platform,
	    "The key has shed %zu record%s that only %s or another service out of reach may have. "
	    "Leave that service all the same?",
	    PRS_PLURAL(tally.unrecalled), paired->home.service);
}

static enum prs_platform_result
report_room(struct pf_pair *pair, const struct pf_upload *tally)
{
	if (!tally->small)
		return PF_OK;
	pf_say(pair->platform, PRS_PLATFORM_REPORT,
	    "This key cannot list credentials from before it had the extension. It notes each at "
	    "its next login, and the next sync covers it.");
	return pf_room_warn(pair->key, PF_USER(pair->key->platform));
}

static enum prs_platform_result
set_up(struct pf_pair *pair)
{
	enum prs_platform_result r;
	struct pf_upload tally;
	bool create;

	if ((r = pf_sync_if_unmet(pair->key, pair->backup)) != PF_OK ||
	    (r = pf_roster_read(&pair->roster, pair->backup)) != PF_OK ||
	    (r = pf_roster_refresh(&pair->roster, pair->backup, true)) != PF_OK ||
	    (r = pf_pair_plan(pair)) != PF_OK)
		return r;
	pair->home = pair->roster->home;
	choose_name(pair);
	if ((r = choose_service(&create, pair)) != PF_OK ||
	    (r = pf_pair_connect(pair, create)) != PF_OK ||
	    (r = pf_ceremony_begin(pair->key, PRS_PURPOSE_SET_UP, NULL)) != PF_OK ||
	    (r = pf_ceremony_begin(pair->backup, PRS_PURPOSE_SET_UP, NULL)) != PF_OK ||
	    (r = log_backup_in(pair)) != PF_OK || (r = copy_shed(pair)) != PF_OK ||
	    (r = pf_pair_join(pair)) != PF_OK ||
	    (r = pf_pair_cover(&tally, pair, pair->platform->pool, PF_ASK_ANYTHING)) != PF_OK ||
	    (r = pf_upload_report(
		 pair->platform, PF_USER(pair->platform), &tally, pair->home.name)) != PF_OK ||
	    (r = sync_others(pair)) != PF_OK || (r = report_room(pair, &tally)) != PF_OK)
		return r;
	pf_say(pair->platform, PRS_PLATFORM_REPORT, "%s",
	    PF_ADVICE(pair->platform, ADVICE_AFTER_SETUP, .name = pair->key_name));
	pf_warn_of_file(PF_USER(pair->platform), pair->home.service);
	return PF_OK;
}

enum prs_platform_result
prs_platform_setup(struct prs_dev *key, struct prs_dev *backup)
{
	struct pf_pair pair = { .platform = key->platform, .key = key, .backup = backup };
	enum prs_platform_result r = set_up(&pair);

	pf_pair_end(&pair);
	return r;
}
