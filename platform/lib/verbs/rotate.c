/*
 * prs_platform_retire() and prs_platform_rotate(): stop using a backup, and replace the credentials
 * that it could recover. Both can be run again.
 */
#include <string.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/context.h"
#include "platform/lib/base/format.h"
#include "platform/lib/base/message.h"
#include "platform/lib/device/backups.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/dev.h"
#include "platform/lib/device/journal.h"
#include "platform/lib/device/operation.h"
#include "platform/lib/device/room.h"
#include "platform/lib/records/sites.h"
#include "platform/lib/sync/sync.h"

static enum prs_platform_result
rotate_entry(size_t *begun, size_t *kept, struct prs_dev *key, uint32_t number)
{
	enum prs_platform_result r;
	struct prs_reader result;

	prs_write_uint(pf_op(key, PRS_OP_ROTATE, 1), number);
	if ((r = pf_op_call(&result, key)) == PF_OK) {
		*begun += prs_read_array(&result, 1);
	} else if (key->status == PRS_ERR_UNSUPPORTED) {
		(*kept)++;
		r = PF_OK;
	}
	return r;
}

static enum prs_platform_result
rotate_all(struct prs_dev *key)
{
	size_t begun = 0, kept = 0;
	uint32_t count;
	enum prs_platform_result r = pf_journal_count(&count, key);

	for (uint32_t n = PRS_IDENTITY + 1; r == PF_OK && n < count; n++) {
		r = rotate_entry(&begun, &kept, key, n);
		pf_progress(key->platform, "Rotating", n, count - 1);
	}
	if (r == PF_OK && kept > 0)
		pf_say(key->platform, PRS_PLATFORM_WARNING,
		    "This key cannot rotate %zu credential%s without losing a secret. %s",
		    PRS_PLURAL(kept), PF_ADVICE(key->platform, ADVICE_REGISTER_ANEW));
	if (r == PF_OK && begun > 0)
		pf_say(key->platform, PRS_PLATFORM_REPORT, "Began to rotate %zu credential%s. %s",
		    PRS_PLURAL(begun), PF_ADVICE(key->platform, ADVICE_AFTER_ROTATION));
	return r;
}

/* Syncs first: a credential that is covered before it is rotated needs no second offer. */
static enum prs_platform_result
rotate_and_cover(struct prs_dev *key)
{
	enum prs_platform_result r;
	struct pf_backups backups;

	if ((r = pf_backups_read(&backups, key)) != PF_OK ||
	    (r = pf_sync_quietly(key, NULL)) != PF_OK || (r = rotate_all(key)) != PF_OK)
		return r;
	if (backups.count == 0)
		return PF_FAIL(key->platform, PRS_PLATFORM_PARTIAL,
		    "The key has no backup now, and no rotation starts until one covers it. %s",
		    PF_ADVICE(key->platform, ADVICE_PAIR_NEW_BACKUP));
	return pf_sync_aloud(key, NULL);
}

static enum prs_platform_result
find_backup(struct pf_paired_backup *found, struct prs_dev *key, const char *name)
{
	enum prs_platform_result r;
	struct pf_paired_backup paired;
	size_t active = 0, named = 0;
	char id[2 * PRS_DEVICE_ID_LEN + 1];

	*found = (struct pf_paired_backup){ 0 };
	for (uint8_t slot = 0; (r = pf_slot_read(&paired, key, slot)) == PF_OK; slot++) {
		if (strcmp(paired.home.name, name) != 0 &&
		    strcmp(pf_hex(id, PRS_ARRAY(paired.id)), name) != 0)
			continue;
		active += !paired.retired;
		if (named++ == 0 || !paired.retired)
			*found = paired;
	}
	if (key->status != PRS_ERR_NOT_FOUND)
		return r;
	if (named == 0 || active > 1)
		return PF_FAIL(key->platform, PRS_PLATFORM_ERR_NOT_PAIRED,
		    "The key has %s backup named \"%.*s\". %s", named == 0 ? "no" : "more than one",
		    PRS_MAX_NAME, name, PF_ADVICE(key->platform, ADVICE_LOOK_UP_BACKUP));
	return PF_OK;
}

/* Fails for a small key, before any PIN is asked for. */
static enum prs_platform_result
check_able(struct prs_dev *key)
{
	struct pf_room room;
	enum prs_platform_result r = pf_room_read(&room, key);

	if (r != PF_OK || !room.small)
		return r;
	return PF_FAIL(key->platform, PRS_PLATFORM_ERR_DEVICE,
	    "This key has too little room to retire a backup or to rotate. Nothing was changed. %s",
	    PF_ADVICE(key->platform, ADVICE_RETIRE_ON_LARGER_KEY));
}

static enum prs_platform_result
confirm_retirement(struct prs_platform *platform, const char *name, bool is_last)
{
	if (!is_last)
		return pf_confirm(platform, "Stop using the backup \"%s\" for this key?", name);
	return pf_confirm(platform,
	    "The key has no other backup; %s Stop using the backup \"%s\" for this key?",
	    PF_ADVICE(platform, ADVICE_ADD_BACKUP), name);
}

static enum prs_platform_result
retire(struct prs_dev *key, const char *name)
{
	struct prs_platform *platform = key->platform;
	enum prs_platform_result r;
	struct pf_backups backups;
	struct pf_paired_backup paired;

	if ((r = check_able(key)) != PF_OK || (r = find_backup(&paired, key, name)) != PF_OK ||
	    (r = pf_backups_read(&backups, key)) != PF_OK ||
	    (!paired.retired &&
		(r = confirm_retirement(platform, paired.home.name, backups.count == 1)) !=
		    PF_OK) ||
	    (r = pf_ceremony_begin(key, PRS_PURPOSE_ROTATE, NULL)) != PF_OK)
		return r;
	if (!paired.retired) {
		pf_say(platform, PRS_PLATFORM_REQUEST, "Touch the key again, to retire \"%s\".",
		    paired.home.name);
		prs_write_bytes(pf_op(key, PRS_OP_RETIRE, 1), PRS_ARRAY(paired.id));
		if ((r = pf_op_run(key)) != PF_OK || (r = pf_dev_identify(key)) != PF_OK)
			return r;
	}
	pf_say(platform, PRS_PLATFORM_REPORT,
	    "Retired the backup \"%s\". Do the same on each other key that it covers.",
	    paired.home.name);
	return rotate_and_cover(key);
}

enum prs_platform_result
prs_platform_retire(struct prs_dev *key, const char *backup_name)
{
	enum prs_platform_result r = retire(key, backup_name);

	pf_ceremony_end(key);
	return r;
}

/* Tells the key that the named site takes chains or, with undo, that it has refused one. */
static enum prs_platform_result
tell_outcome(struct prs_dev *key, bool undo)
{
	struct prs_platform *platform = key->platform;
	struct pf_sites sites;
	size_t count = 0;
	enum prs_platform_result r = pf_sites_read(&sites, key);

	for (size_t i = 0; r == PF_OK && i < sites.count; i++) {
		const struct pf_site *site = &sites.site[i];

		if ((site->traits & PRS_TRAIT_ROTATING) == 0 ||
		    !pf_site_is_wanted(platform, site->name))
			continue;
		count++;
		if ((r = pf_site_outcome(key, site,
			 undo ? PRS_OUTCOME_REFUSED : PRS_OUTCOME_TAKES_CHAINS)) == PF_OK)
			pf_say(platform, PRS_PLATFORM_REPORT, "%s: %s.", site->label,
			    undo ? "logins use the old credential" :
				   "the next login carries the rotation");
	}
	pf_sites_free(&sites);
	if (r == PF_OK && count == 0)
		return PF_FAIL(platform, PRS_PLATFORM_PARTIAL, "No rotation is waiting for %s. %s",
		    platform->site, PF_ADVICE(platform, ADVICE_LIST_KEY_SITES));
	return r;
}

enum prs_platform_result
prs_platform_rotate(struct prs_dev *key, bool undo)
{
	enum prs_platform_result r = check_able(key);

	if (r == PF_OK)
		r = pf_ceremony_begin(key, PRS_PURPOSE_ROTATE, NULL);
	if (r == PF_OK && !undo)
		r = rotate_and_cover(key);
	if (r == PF_OK && key->platform->site[0] != '\0')
		r = tell_outcome(key, undo);
	pf_ceremony_end(key);
	return r;
}
