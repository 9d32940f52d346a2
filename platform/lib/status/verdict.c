/* The verdict on a device, and what to do next. */
#include <jansson.h>
#include <stdarg.h>
#include <string.h>

#include "platform/lib/base/message.h"
#include "platform/lib/device/room.h"
#include "platform/lib/status/json.h"
#include "platform/lib/status/verdict.h"
#include "util/json.h"

#define SYNC  "Run \"prsctl sync\""
#define SETUP "run \"prsctl setup\""
#define PUSH  "Run \"prsctl push\", or log in at "

/* From the worst to the best. */
enum verdict {
	UNSAFE,
	UNKNOWN,
	UNFINISHED,
	TRANSFERRED,
	SAFE
};

struct advice {
	struct pf_status *status;
	const json_t *root;
	enum verdict verdict;
};

static void conclude(struct advice *, enum verdict, const char *format, ...) PF_PRINTF(3);
static void advise(struct advice *, const char *reason, const char *format, ...) PF_PRINTF(3);

/* The worst finding is the verdict; of equals, the first. */
static void
conclude(struct advice *advice, enum verdict verdict, const char *format, ...)
{
	static const char *const words[] = { "unsafe", "unknown", "unfinished", "transferred",
		"safe" };
	struct pf_status *status = advice->status;
	va_list args;

	if (json_object_get(advice->root, "verdict") != NULL && verdict >= advice->verdict)
		return;
	advice->verdict = verdict;
	pf_status_set(status, status->root, "verdict", json_string(words[verdict]));
	va_start(args, format);
	pf_status_set(status, status->root, "summary", json_vsprintf(format, args));
	va_end(args);
}

static void
advise(struct advice *advice, const char *reason, const char *format, ...)
{
	json_t *object = pf_status_add(advice->status, "todo");
	va_list args;

	pf_status_set(advice->status, object, "reason", json_string(reason));
	va_start(args, format);
	pf_status_set(advice->status, object, "text", json_vsprintf(format, args));
	va_end(args);
}

static void
each(struct advice *advice, const char *list, void (*check)(struct advice *, const json_t *))
{
	const json_t *array = json_object_get(advice->root, list);

	for (size_t i = 0; i < json_array_size(array); i++)
		check(advice, json_array_get(array, i));
}

static bool
lacks_offers(const json_t *backup)
{
	return member_count(backup, "offers") < member_count(backup, "offersNeeded");
}

static void
check_cover(struct advice *advice, const json_t *backup)
{
	const char *name = member_text(backup, "name");
	size_t uncovered = member_count(backup, "uncovered");

	if (member_count(backup, "unsynced") == 0)
		return;
	conclude(advice, UNFINISHED, "The backup \"%s\" is behind the key.", name);
	if (lacks_offers(backup))
		advise(
		    advice, "pool", "The pool is too small. Plug in \"%s\" and " SETUP ".", name);
	else if (member_count(backup, "shedLacking") > 0)
		advise(advice, "sync",
		    SYNC " and give the PIN: \"%s\" lacks %zu record%s that the key has shed.",
		    name, PRS_PLURAL(member_count(backup, "shedLacking")));
	else if (uncovered > 0)
		advise(advice, "sync", SYNC ", so that \"%s\" covers %zu more credential%s.", name,
		    PRS_PLURAL(uncovered));
	else
		advise(advice, "sync", SYNC ", to bring the records for \"%s\" up to date.", name);
}

/* A key that other backups cover in full is safe without this one's service. */
static void
check_service(struct advice *advice, const json_t *backup)
{
	const char *error = member_text(backup, "error");

	if (error == NULL)
		return;
	conclude(advice, json_object_get(advice->root, "uncovered") != NULL ? UNFINISHED : UNKNOWN,
	    "The service of \"%s\" could not be asked.", member_text(backup, "name"));
	advise(advice, "service", "%s", error);
}

static void
check_custodian(struct advice *advice, const json_t *backup)
{
	const json_t *custodian = json_object_get(backup, "custodian");
	const char *name = member_text(backup, "name"), *state = member_text(custodian, "state");

	if (member_text(custodian, "notice") == NULL)
		return;
	if (state == NULL)
		conclude(advice, UNKNOWN, "The custodian of \"%s\" could not be asked.", name);
	else if (strcmp(state, "enrolling") == 0)
		conclude(advice, UNFINISHED, "The setup of \"%s\" was cut short.", name);
	else
		conclude(advice, UNSAFE, "Someone has asked the custodian for \"%s\".", name);
	advise(advice, "custodian", "%s", member_text(custodian, "notice"));
}

static void
check_pool(struct advice *advice, const json_t *backup)
{
	if (member_text(backup, "error") == NULL && !lacks_offers(backup) &&
	    member_count(backup, "offers") < PF_LOW_POOL)
		advise(advice, "pool",
		    "The pool of \"%s\" is low, and each new credential needs an offer. With that "
		    "backup and a key, " SETUP ".",
		    member_text(backup, "name"));
}

/* Returns whether a service refuses the key, which makes all other advice pointless. */
static bool
check_refusal(struct advice *advice)
{
	const json_t *backups = json_object_get(advice->root, "backups");

	for (size_t i = 0; i < json_array_size(backups); i++) {
		const json_t *backup = json_array_get(backups, i);

		if (!member_is(backup, "refused"))
			continue;
		conclude(advice, UNSAFE, "This key was recovered onto another, or revoked.");
		advise(advice, "refused",
		    "If that was not you, someone has one of your backups and its PIN: log in at "
		    "each site now, and check the account's keys.");
		advise(advice, "service", "%s", member_text(backup, "error"));
		return true;
	}
	return false;
}

static void
check_chains(struct advice *advice)
{
	size_t rotating = member_count(advice->root, "rotating"),
	       inherited = member_count(advice->root, "pending") - rotating;

	if (inherited > 0) {
		conclude(advice, UNFINISHED,
		    "The key that this one replaces may still work at %zu site%s.",
		    PRS_PLURAL(inherited));
		advise(advice, "pending",
		    PUSH "%zu site%s. Where this key is refused, get in another way, register it, "
			 "and remove the old one.",
		    PRS_PLURAL(inherited));
	}
	if (rotating > 0) {
		conclude(advice, UNFINISHED, "%s at %zu site%s.",
		    member_length(advice->root, "retired") > 0 ?
			"A retired backup may still have power" :
			"A rotation is waiting",
		    PRS_PLURAL(rotating));
		advise(advice, "rotating",
		    PUSH "%zu site%s, to finish the rotation. A site that takes no chains stays on "
			 "the list, but no backup has power there.",
		    PRS_PLURAL(rotating));
	}
}

/* A small key, which cannot say whose records these are. */
static void
check_room(struct advice *advice)
{
	const json_t *key = advice->root;
	size_t missed = member_count(key, "missed"), lacking = member_count(key, "shedLacking"),
	       unlisted = member_count(key, "unlisted"),
	       written_off = member_count(key, "writtenOff");

	if (missed > 0) {
		conclude(advice, UNSAFE,
		    "The key had no room to note %zu credential%s, which would be lost with it.",
		    PRS_PLURAL(missed));
		advise(advice, "missed", PF_MISSED_ADVICE "%s",
		    member_count(key, "pending") > 0 ? PF_PENDING_ADVICE : "");
	}
	if (lacking > 0)
		conclude(advice, UNSAFE, "No service has %zu record%s that the key has shed.",
		    PRS_PLURAL(lacking));
	if (unlisted > lacking && !advice->status->partial) {
		conclude(advice, UNSAFE, "The key cannot read %zu of its own records.", unlisted);
		advise(advice, "service",
		    "A service withholds or has damaged records. Restore it from a good copy, "
		    "or " SETUP " with --service and a new one.");
	}
	if (written_off > 0)
		advise(advice, "written-off",
		    "The key has written off %zu record%s. If one of your sites is not listed, log "
		    "in there once, and sync.",
		    PRS_PLURAL(written_off));
}

static void
check_key(struct advice *advice)
{
	const json_t *key = advice->root;
	size_t total = member_count(key, "credentials"), secrets = member_count(key, "secrets"),
	       uncovered = member_count(key, "uncovered"),
	       unrotated = member_count(key, "unrotated"), given = member_count(key, "transferred");

	if (check_refusal(advice))
		return;
	each(advice, "backups", check_custodian);
	if (member_length(key, "backups") == 0) {
		conclude(
		    advice, UNSAFE, "It has no backup, so nothing on this key can be recovered.");
		advise(advice, "setup", "Plug in a backup and " SETUP ".");
	}
	if (unrotated > 0) {
		conclude(advice, UNSAFE, "A retired backup can still take %zu account%s.",
		    PRS_PLURAL(unrotated));
		advise(advice, "rotate",
		    "Run \"prsctl rotate\": no rotation has begun for %zu credential%s.",
		    PRS_PLURAL(unrotated));
	}
	if (uncovered > 0)
		conclude(advice, UNSAFE, "%zu of %zu credential%s would be lost with this key.",
		    uncovered, PRS_PLURAL(total));
	check_room(advice);
	each(advice, "backups", check_cover);
	each(advice, "backups", check_service);
	check_chains(advice);
	each(advice, "backups", check_pool);
	if (secrets > 0)
		advise(advice, "secrets",
		    "Recovery cannot move the secret (hmac-secret, PRF or a blob) of %zu "
		    "credential%s. Keep another way to what it unlocks.",
		    PRS_PLURAL(secrets));
	if (total + member_count(key, "shed") > 0 && json_object_get(key, "shed") != NULL)
		conclude(advice, SAFE,
		    "Every credential that the key has noted is covered, for sites that take "
		    "chains.");
	else if (total > 0)
		conclude(advice, SAFE, "Every credential is covered, for sites that take chains.");
	else if (given > 0)
		conclude(advice, TRANSFERRED,
		    "This key has handed its credentials to another. Keep it for the sites that "
		    "take no chains.");
	else
		conclude(advice, SAFE, "The key has a backup, and %s credentials yet.",
		    json_object_get(key, "shed") != NULL ? "has noted no" : "no");
}

static bool
stands(const json_t *key, const char *standing)
{
	return strcmp(member_text(key, "standing"), standing) == 0;
}

static void
check_records(struct advice *advice, const json_t *key)
{
	const char *name = member_text(key, "name");

	if (!stands(key, "in use") || member_is(key, "refused") ||
	    json_object_get(key, "records") == NULL || member_count(key, "records") > 0)
		return;
	conclude(advice, UNSAFE, "The service has no record of the key \"%s\".", name);
	advise(advice, "sync", SYNC " with the key \"%s\".", name);
}

static void
check_recovery(struct advice *advice, const json_t *key)
{
	const char *name = member_text(key, "name");

	if (!stands(key, "recovering"))
		return;
	conclude(advice, UNFINISHED, "The recovery of \"%s\" was cut short.", name);
	advise(advice, "recover", "Run \"prsctl recover\" for \"%s\" again, to finish.", name);
}

static void
check_backup(struct advice *advice)
{
	const json_t *backup = advice->root;

	if (member_length(backup, "keys") == 0) {
		conclude(advice, UNSAFE, "This backup has no key yet.");
		advise(advice, "setup", "Plug in a key and " SETUP ".");
		return;
	}
	check_service(advice, backup);
	each(advice, "keys", check_records);
	each(advice, "keys", check_recovery);
	if (member_count(backup, "unmet") > 0) {
		conclude(advice, UNFINISHED, "The service has keys that this backup has not met.");
		advise(advice, "unmet",
		    "Run \"prsctl drill\", which checks those keys and learns their names. A "
		    "recovery or a revocation does the same.");
	}
	check_pool(advice, backup);
	/* A key that retires a backup stores nothing more for it, not even word of that. */
	conclude(advice, SAFE,
	    "Unless a key has retired this backup or has not synced, which only that key's status "
	    "shows. The service has records of each key in use, and \"prsctl drill\" checks them.");
}

void
pf_status_advise(struct pf_status *status)
{
	struct advice advice = { .status = status, .root = status->root };

	pf_status_set(status, status->root, "todo", json_array());
	if (status->dev->card.role == PRS_ROLE_KEY)
		check_key(&advice);
	else
		check_backup(&advice);
}
