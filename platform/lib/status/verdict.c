/* Checks the facts of a status one by one. The order of the checks is the order of the advice. */
#include <jansson.h>
#include <stdarg.h>
#include <string.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/device/room.h"
#include "platform/lib/status/json.h"
#include "platform/lib/status/verdict.h"
#include "util/json.h"

/* From the worst to the best. */
enum verdict {
	UNSAFE,
	UNKNOWN,
	UNFINISHED,
	TRANSFERRED,
	SAFE
};

struct judgement {
	struct pf_status *status;
	const struct prs_platform *platform;
	const json_t *root;
	enum verdict verdict;
};

static void conclude(struct judgement *, enum verdict, const char *format, ...) PF_PRINTF(3);
static void add_todo(struct judgement *, const char *reason, const char *format, ...) PF_PRINTF(3);

/* The worst finding is the verdict; of equals, the first. */
static void
conclude(struct judgement *judge, enum verdict verdict, const char *format, ...)
{
	static const char *const words[] = { "unsafe", "unknown", "unfinished", "transferred",
		"safe" };
	struct pf_status *status = judge->status;
	va_list args;

	if (json_object_get(judge->root, "verdict") != NULL && verdict >= judge->verdict)
		return;
	judge->verdict = verdict;
	pf_status_set(status, status->root, "verdict", json_string(words[verdict]));
	va_start(args, format);
	pf_status_set(status, status->root, "summary", json_vsprintf(format, args));
	va_end(args);
}

static void
add_todo(struct judgement *judge, const char *reason, const char *format, ...)
{
	json_t *object = pf_status_add(judge->status, "todo");
	va_list args;

	pf_status_set(judge->status, object, "reason", json_string(reason));
	va_start(args, format);
	pf_status_set(judge->status, object, "text", json_vsprintf(format, args));
	va_end(args);
}

static void
each(struct judgement *judge, const char *list, void (*check)(struct judgement *, const json_t *))
{
	const json_t *array = json_object_get(judge->root, list);

	for (size_t i = 0; i < json_array_size(array); i++)
		check(judge, json_array_get(array, i));
}

static bool
lacks_offers(const json_t *backup)
{
	return member_count(backup, "offers") < member_count(backup, "offersNeeded");
}

static void
check_cover(struct judgement *judge, const json_t *backup)
{
	const char *name = member_text(backup, "name");
	size_t uncovered = member_count(backup, "uncovered");

	if (member_count(backup, "unsynced") == 0)
		return;
	conclude(judge, UNFINISHED, "The backup \"%s\" is behind the key.", name);
	if (lacks_offers(backup))
		add_todo(judge, "pool", "The pool is too small. %s",
		    PF_ADVICE(judge->platform, ADVICE_ENLARGE_POOL, .name = name));
	else if (member_count(backup, "shedLacking") > 0)
		add_todo(judge, "sync", "%s",
		    PF_ADVICE(judge->platform, ADVICE_SYNC_SHED, .name = name,
			.count = member_count(backup, "shedLacking")));
	else if (uncovered > 0)
		add_todo(judge, "sync", "%s",
		    PF_ADVICE(
			judge->platform, ADVICE_SYNC_TO_COVER, .name = name, .count = uncovered));
	else
		add_todo(judge, "sync", "%s",
		    PF_ADVICE(judge->platform, ADVICE_SYNC_TO_UPDATE, .name = name));
}

/* A key that other backups cover in full is safe without this one's service. */
static void
check_service(struct judgement *judge, const json_t *backup)
{
	const char *error = member_text(backup, "error");

	if (error == NULL)
		return;
	conclude(judge, json_object_get(judge->root, "uncovered") != NULL ? UNFINISHED : UNKNOWN,
	    "The service of \"%s\" could not be asked.", member_text(backup, "name"));
	add_todo(judge, "service", "%s", error);
}

static void
check_custodian(struct judgement *judge, const json_t *backup)
{
	const json_t *custodian = json_object_get(backup, "custodian");
	const char *name = member_text(backup, "name"), *state = member_text(custodian, "state");

	if (member_text(custodian, "notice") == NULL)
		return;
	if (state == NULL)
		conclude(judge, UNKNOWN, "The custodian of \"%s\" could not be asked.", name);
	else if (strcmp(state, "enrolling") == 0)
		conclude(judge, UNFINISHED, "The setup of \"%s\" was cut short.", name);
	else
		conclude(judge, UNSAFE, "Someone has asked the custodian for \"%s\".", name);
	add_todo(judge, "custodian", "%s", member_text(custodian, "notice"));
}

static void
check_pool(struct judgement *judge, const json_t *backup)
{
	if (member_text(backup, "error") == NULL && !lacks_offers(backup) &&
	    member_count(backup, "offers") < PF_LOW_POOL)
		add_todo(judge, "pool",
		    "The pool of \"%s\" is low, and each new credential needs an offer. %s",
		    member_text(backup, "name"), PF_ADVICE(judge->platform, ADVICE_TOP_UP_POOL));
}

/* Returns whether a service refuses the key, which makes all other advice pointless. */
static bool
check_refusal(struct judgement *judge)
{
	const json_t *backups = json_object_get(judge->root, "backups");

	for (size_t i = 0; i < json_array_size(backups); i++) {
		const json_t *backup = json_array_get(backups, i);

		if (!member_is(backup, "refused"))
			continue;
		conclude(judge, UNSAFE, "This key was recovered onto another, or revoked.");
		add_todo(judge, "refused",
		    "If that was not you, someone has one of your backups and its PIN: log in at "
		    "each site now, and check the account's keys.");
		add_todo(judge, "service", "%s", member_text(backup, "error"));
		return true;
	}
	return false;
}

static void
check_chains(struct judgement *judge)
{
	size_t rotating = member_count(judge->root, "rotating"),
	       inherited = member_count(judge->root, "pending") - rotating;

	if (inherited > 0) {
		conclude(judge, UNFINISHED,
		    "The key that this one replaces may still work at %zu site%s.",
		    PRS_PLURAL(inherited));
		add_todo(judge, "pending", "%s",
		    PF_ADVICE(judge->platform, ADVICE_PUSH_PENDING, .count = inherited));
	}
	if (rotating > 0) {
		conclude(judge, UNFINISHED, "%s at %zu site%s.",
		    member_length(judge->root, "retired") > 0 ?
			"A retired backup may still have power" :
			"A rotation is waiting",
		    PRS_PLURAL(rotating));
		add_todo(judge, "rotating", "%s",
		    PF_ADVICE(judge->platform, ADVICE_PUSH_ROTATIONS, .count = rotating));
	}
}

/* The checks for a small key. They give counts only, since the key cannot name these sites. */
static void
check_room(struct judgement *judge)
{
	const json_t *key = judge->root;
	size_t missed = member_count(key, "missed"), lacking = member_count(key, "shedLacking"),
	       unlisted = member_count(key, "unlisted"),
	       written_off = member_count(key, "writtenOff");
	char text[PF_MESSAGE_SIZE];

	if (missed > 0) {
		conclude(judge, UNSAFE,
		    "The key had no room to note %zu credential%s, which would be lost with it.",
		    PRS_PLURAL(missed));
		add_todo(judge, "missed", "%s",
		    pf_room_advice(text, judge->platform, member_count(key, "pending") > 0));
	}
	if (lacking > 0)
		conclude(judge, UNSAFE, "No service has %zu record%s that the key has shed.",
		    PRS_PLURAL(lacking));
	if (unlisted > lacking && !judge->status->partial) {
		conclude(judge, UNSAFE, "The key cannot read %zu of its own records.", unlisted);
		add_todo(judge, "service", "A service withholds or has damaged records. %s",
		    PF_ADVICE(judge->platform, ADVICE_RESTORE_SERVICE));
	}
	if (written_off > 0)
		add_todo(judge, "written-off",
		    "The key has written off %zu record%s. If one of your sites is not listed, log "
		    "in there once, and sync.",
		    PRS_PLURAL(written_off));
}

static void
check_key(struct judgement *judge)
{
	const json_t *key = judge->root;
	size_t total = member_count(key, "credentials"), secrets = member_count(key, "secrets"),
	       uncovered = member_count(key, "uncovered"),
	       unrotated = member_count(key, "unrotated"), given = member_count(key, "transferred");

	if (check_refusal(judge))
		return;
	each(judge, "backups", check_custodian);
	if (member_length(key, "backups") == 0) {
		conclude(
		    judge, UNSAFE, "It has no backup, so nothing on this key can be recovered.");
		add_todo(judge, "setup", "%s", PF_ADVICE(judge->platform, ADVICE_PLUG_IN_BACKUP));
	}
	if (unrotated > 0) {
		conclude(judge, UNSAFE, "A retired backup can still take %zu account%s.",
		    PRS_PLURAL(unrotated));
		add_todo(judge, "rotate", "%s",
		    PF_ADVICE(judge->platform, ADVICE_ROTATE, .count = unrotated));
	}
	if (uncovered > 0)
		conclude(judge, UNSAFE, "%zu of %zu credential%s would be lost with this key.",
		    uncovered, PRS_PLURAL(total));
	check_room(judge);
	each(judge, "backups", check_cover);
	each(judge, "backups", check_service);
	check_chains(judge);
	each(judge, "backups", check_pool);
	if (secrets > 0)
		add_todo(judge, "secrets",
		    "Recovery cannot move the secret (hmac-secret, PRF or a blob) of %zu "
		    "credential%s. Keep another way to what it unlocks.",
		    PRS_PLURAL(secrets));
	if (total + member_count(key, "shed") > 0 && json_object_get(key, "shed") != NULL)
		conclude(judge, SAFE,
		    "Every credential that the key has noted is covered, for sites that take "
		    "chains.");
	else if (total > 0)
		conclude(judge, SAFE, "Every credential is covered, for sites that take chains.");
	else if (given > 0)
		conclude(judge, TRANSFERRED,
		    "This key has handed its credentials to another. Keep it for the sites that "
		    "take no chains.");
	else
		conclude(judge, SAFE, "The key has a backup, and %s credentials yet.",
		    json_object_get(key, "shed") != NULL ? "has noted no" : "no");
}

static bool
stands(const json_t *key, const char *standing)
{
	return strcmp(member_text(key, "standing"), standing) == 0;
}

static void
check_records(struct judgement *judge, const json_t *key)
{
	const char *name = member_text(key, "name");

	if (!stands(key, "in use") || member_is(key, "refused") ||
	    json_object_get(key, "records") == NULL || member_count(key, "records") > 0)
		return;
	conclude(judge, UNSAFE, "The service has no record of the key \"%s\".", name);
	add_todo(
	    judge, "sync", "%s", PF_ADVICE(judge->platform, ADVICE_SYNC_THAT_KEY, .name = name));
}

static void
check_recovery(struct judgement *judge, const json_t *key)
{
	const char *name = member_text(key, "name");

	if (!stands(key, "recovering"))
		return;
	conclude(judge, UNFINISHED, "The recovery of \"%s\" was cut short.", name);
	add_todo(judge, "recover", "%s",
	    PF_ADVICE(judge->platform, ADVICE_FINISH_RECOVERY, .name = name));
}

static void
check_backup(struct judgement *judge)
{
	const json_t *backup = judge->root;

	if (member_length(backup, "keys") == 0) {
		conclude(judge, UNSAFE, "This backup has no key yet.");
		add_todo(judge, "setup", "%s", PF_ADVICE(judge->platform, ADVICE_PLUG_IN_KEY));
		return;
	}
	check_service(judge, backup);
	each(judge, "keys", check_records);
	each(judge, "keys", check_recovery);
	if (member_count(backup, "unmet") > 0) {
		conclude(judge, UNFINISHED, "The service has keys that this backup has not met.");
		add_todo(judge, "unmet", "%s", PF_ADVICE(judge->platform, ADVICE_DRILL_TO_ADOPT));
	}
	check_pool(judge, backup);
	/* A backup cannot learn that it was retired, since the key stores nothing more for it. */
	conclude(judge, SAFE,
	    "Unless a key has retired this backup or has not synced, which only that key's status "
	    "shows. The service has records of each key in use, %s",
	    PF_ADVICE(judge->platform, ADVICE_DRILL_TO_CHECK));
}

void
pf_status_advise(struct pf_status *status)
{
	struct judgement judge = {
		.status = status, .platform = status->dev->platform, .root = status->root
	};

	pf_status_set(status, status->root, "todo", json_array());
	if (status->dev->card.role == PRS_ROLE_KEY)
		check_key(&judge);
	else
		check_backup(&judge);
}
