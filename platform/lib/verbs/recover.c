/*
 * prs_platform_recover(): moves a lost key's credentials to a new key. Each step is durable on a
 * device or at the service, and is skipped if it was done, so a second run finishes the first.
 */
#include <stdio.h>
#include <stdlib.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/format.h"
#include "platform/lib/base/location.h"
#include "platform/lib/base/message.h"
#include "platform/lib/chains/batch.h"
#include "platform/lib/chains/move.h"
#include "platform/lib/client/routes.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/backups.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/operation.h"
#include "platform/lib/device/room.h"
#include "platform/lib/device/roster.h"
#include "platform/lib/records/adopt.h"
#include "platform/lib/records/key_records.h"
#include "platform/lib/records/label.h"
#include "platform/lib/records/record.h"
#include "platform/lib/records/warn.h"
#include "platform/lib/sync/pair.h"
#include "platform/lib/sync/pool.h"
#include "platform/lib/sync/report.h"
#include "platform/lib/sync/sync.h"
#include "util/text.h"

struct recovery {
	struct pf_pair pair;
	const struct pf_roster_key *lost;
	struct pf_key_records *key_records;
	struct pf_move move;
	struct pf_batch batch;
	size_t given;
};

static enum prs_platform_result
check_keys(struct recovery *recovery, const char *lost_name)
{
	struct pf_pair *pair = &recovery->pair;
	const struct pf_roster_key *new_key = pf_roster_find(pair->roster, pair->key->id), *lost,
				   *successor;
	enum prs_platform_result r;

	if ((r = pf_roster_lost(&recovery->lost, pair->platform, pair->roster, lost_name)) != PF_OK)
		return r;
	lost = recovery->lost;
	if (new_key == lost)
		return PF_FAIL(pair->platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "The key at %s is \"%s\" itself. Recover onto another key.", pair->key->path,
		    lost_name);
	if (new_key != NULL &&
	    (new_key->standing == PRS_KEY_RECOVERED || new_key->standing == PRS_KEY_REVOKED))
		return PF_FAIL(pair->platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "The key at %s is \"%s\", which was itself %s, or a new key.", pair->key->path,
		    new_key->name,
		    new_key->standing == PRS_KEY_REVOKED ? "revoked. Use another" :
							   "recovered onto another. Use that one");
	successor = pf_roster_find(pair->roster, lost->successor);
	if (successor == NULL || successor == new_key ||
	    (lost->standing == PRS_KEY_RECOVERING &&
		prs_same_id(successor->successor, pair->key->id)))
		return PF_OK; /* a first recovery, or one that is being finished */
	return pf_confirm(pair->platform,
	    "\"%s\" was %s onto \"%s\" before. A site that has seen that key takes nothing else, "
	    "so if it is lost as well, recover \"%s\". Recover \"%s\" again all the same?",
	    lost->name,
	    lost->standing == PRS_KEY_RECOVERED	      ? "recovered" :
		lost->standing == PRS_KEY_TRANSFERRED ? "transferred" :
							"partly recovered",
	    successor->name, successor->name, lost->name);
}

static enum prs_platform_result
begin(struct recovery *recovery, struct prs_dev *dev, const struct prs_dev *peer)
{
	const struct pf_terms terms = { recovery->lost->id, peer->id, recovery->lost->name,
		recovery->pair.key_name, false };

	return pf_ceremony_begin(dev, PRS_PURPOSE_RECOVER, &terms);
}

static enum prs_platform_result
bar_lost_key(struct recovery *recovery)
{
	const struct pf_records *identities = &recovery->key_records->identities;
	struct pf_pair *pair = &recovery->pair;
	enum prs_platform_result r = PF_OK;
	struct prs_reader result;
	struct prs_bytes chain;

	for (size_t i = 0; r == PF_OK && i < identities->count; i++) {
		prs_write_bytes(pf_op(pair->backup, PRS_OP_SUCCEED, 1),
		    pf_record_part(identities->record[i], 0));
		r = pf_op_tuple(&result, pair->backup, 1);
		chain = prs_read_bytes(&result, PRS_MAX_CHAIN);
		if (r == PF_OK && (r = pf_dev_parsed(pair->backup, &result)) == PF_OK)
			r = pf_service_bar_key(pair->backup_session, chain, recovery->lost->name);
	}
	return r;
}

/*
 * Whether to hand a backup on. The user is asked about each, because a thief with the lost key and
 * its PIN could have added one.
 */
static bool
is_wanted(const struct recovery *recovery, const struct pf_record *record)
{
	struct prs_platform *platform = recovery->pair.platform;
	char label[PF_LABEL_SIZE], service[PF_LOCATION_SIZE], id[2 * PRS_DEVICE_ID_LEN + 1];
	struct prs_note note;
	bool wanted = record->core.id.len == PRS_DEVICE_ID_LEN &&
	    prs_note_parse(&note, pf_record_part(record, 1)) &&
	    !prs_same_id(record->core.id.ptr, recovery->pair.backup->id) &&
	    (note.retired || pf_backups_find(&recovery->pair.backups, record->core.id.ptr) == NULL);

	if (wanted && !note.retired) {
		pf_say(platform, PRS_PLATFORM_REQUEST,
		    "%s covered the lost key too. Its id is %s, and its service %s.",
		    pf_record_label(label, record), pf_hex(id, record->core.id),
		    prs_text_escape(service, sizeof(service), note.descriptor.service));
		wanted = pf_confirm(platform,
			     "Is it yours, and still safe? If so, it will cover the new key "
			     "without leaving its drawer.") == PF_OK;
		if (wanted)
			pf_say(platform, PRS_PLATFORM_REQUEST, "Touch the key.");
		else
			pf_say(platform, PRS_PLATFORM_WARNING,
			    "%s does not cover the new key. It can still recover the lost key's "
			    "credentials until each site has seen the new one.",
			    label);
	}
	prs_wipe(&note, sizeof(note));
	return wanted;
}

/*
 * Backups move before credentials, so that the first record that each gets from the new key is the
 * note that introduces it.
 */
static enum prs_platform_result
move_backups(struct recovery *recovery, struct pf_move move)
{
	const struct pf_key_records *key_records = recovery->key_records;
	enum prs_platform_result r = PF_OK;
	char label[PF_LABEL_SIZE];
	enum pf_move_state state;

	for (size_t i = 0; r == PF_OK && i < key_records->notes.count; i++) {
		const struct pf_record *note = key_records->notes.record[i];

		move.identity = NULL;
		for (size_t k = 0; k < key_records->identities.count; k++)
			if (key_records->identities.record[k]->age == note->age)
				move.identity = key_records->identities.record[k];
		if (move.identity == NULL)
			pf_say(recovery->pair.platform, PRS_PLATFORM_WARNING,
			    "%s cannot be handed on, since the record of the lost key's identity "
			    "is missing. %s",
			    pf_record_label(label, note),
			    PF_ADVICE(recovery->pair.platform, ADVICE_PAIR_THAT_BACKUP));
		else if (is_wanted(recovery, note))
			r = pf_move(&state, &move, note);
	}
	return r;
}

static enum prs_platform_result
choose(struct recovery *recovery)
{
	const struct pf_records *records = &recovery->key_records->credentials;
	struct pf_pair *pair = &recovery->pair;
	enum prs_platform_result r;
	struct pf_room room;

	if ((r = pf_room_read(&room, pair->key)) != PF_OK)
		return r;
	recovery->move =
	    (struct pf_move){ pair->backup, pair->key, pair->key_name, NULL, room.small };
	if ((r = pf_batch_start(&recovery->batch, &recovery->move, records->count)) != PF_OK)
		return r;
	for (size_t i = 0; i < records->count; i++) {
		const struct pf_record *record = records->record[i];

		recovery->given += record->given && !record->superseded;
		if (pair->platform->include_deleted || (!record->superseded && !record->deleted))
			pf_batch_add(&recovery->batch, record);
	}
	return pf_batch_check(&recovery->batch);
}

/*
 * Syncs a small key with every backup, the ones just handed on too, since it sheds only what all of
 * them have.
 */
static enum prs_platform_result
make_room(struct pf_pair *pair)
{
	enum prs_platform_result r;
	struct pf_upload tally;

	r = pf_pair_cover(&tally, pair, 0, PF_ASK_FOR_QUOTA);
	return r == PF_OK ? pf_sync_quietly(pair->key, pair->backup->id) : r;
}

static enum prs_platform_result
move_all(struct recovery *recovery)
{
	enum prs_platform_result r = move_backups(recovery, recovery->move);

	if (r == PF_OK && recovery->move.small)
		r = make_room(&recovery->pair);
	return r == PF_OK ? pf_batch_move(&recovery->batch, "Recovering") : r;
}

/* Returns whether an account may be missing. */
static bool
warn_of_gaps(const struct recovery *recovery)
{
	const struct pf_pair *pair = &recovery->pair;
	bool incomplete = pf_key_records_warn(pair->platform, recovery->key_records, 0);

	for (size_t i = 0; i < pair->roster->count; i++) {
		const struct pf_roster_key *earlier = &pair->roster->key[i];

		if (earlier->standing != PRS_KEY_RECOVERING ||
		    !prs_same_id(earlier->successor, recovery->lost->id))
			continue;
		pf_say(pair->platform, PRS_PLATFORM_WARNING,
		    "The recovery of \"%s\" onto \"%s\" was never finished. Recover \"%s\" as "
		    "well.",
		    earlier->name, recovery->lost->name, earlier->name);
		incomplete = true;
	}
	return incomplete;
}

/*
 * Fails if the service has no record of the lost key, before a pairing would make it the devices'
 * home.
 */
static enum prs_platform_result
fetch_records(struct recovery *recovery)
{
	struct pf_pair *pair = &recovery->pair;
	enum prs_platform_result r;

	/* The first login detects a wrong file before the PIN is asked for. */
	if ((r = pf_pair_connect(pair, false)) != PF_OK ||
	    (r = pf_session_login(pair->backup_session, pair->home.account)) != PF_OK ||
	    (r = begin(recovery, pair->backup, pair->key)) != PF_OK ||
	    (r = pf_session_login(pair->backup_session, pair->home.account)) != PF_OK ||
	    (r = pf_key_records_read(&recovery->key_records, pair->backup_session, pair->roster,
		 recovery->lost)) != PF_OK ||
	    recovery->key_records->end > 0)
		return r;
	warn_of_gaps(recovery);
	return PF_FAIL(pair->platform, PRS_PLATFORM_ERR_SERVICE,
	    "Nothing was recovered. If that key was lost in the middle of a recovery onto it, "
	    "recover the earlier key instead. %s",
	    PF_ADVICE(pair->platform, ADVICE_RECOVER_ELSEWHERE));
}

/* Returns whether an account may be missing. */
static bool
report(const struct recovery *recovery)
{
	const struct pf_pair *pair = &recovery->pair;
	const size_t *tally = recovery->batch.tally;
	bool incomplete = warn_of_gaps(recovery);

	pf_key_records_warn_of_secrets(pair->platform, recovery->key_records);
	pf_say(pair->platform, PRS_PLATFORM_REPORT,
	    "Recovered %zu credential%s of \"%s\" onto \"%s\".", PRS_PLURAL(tally[PF_MOVED]),
	    recovery->lost->name, pair->key_name);
	if (recovery->given > 0 && !pair->platform->include_deleted)
		pf_say(pair->platform, PRS_PLATFORM_REPORT,
		    "Left out %zu credential%s that the key had transferred to another. %s",
		    PRS_PLURAL(recovery->given),
		    PF_ADVICE(pair->platform, ADVICE_RECOVER_TRANSFERRED));
	if (recovery->key_records->deleted > recovery->given && !pair->platform->include_deleted)
		pf_say(pair->platform, PRS_PLATFORM_REPORT,
		    "Left out %zu deleted or replaced credential%s; %s",
		    PRS_PLURAL(recovery->key_records->deleted - recovery->given),
		    PF_ADVICE(pair->platform, ADVICE_INCLUDE_DELETED));
	if (tally[PF_MOVED] > 0)
		pf_say(pair->platform, PRS_PLATFORM_REPORT, "%s",
		    PF_ADVICE(pair->platform, ADVICE_AFTER_RECOVERY));
	return incomplete || tally[PF_FAILED] > 0;
}

/*
 * Has the backup mark the recovery as finished, once all is moved and covered. If a small key could
 * not copy its own older records, that is only a warning, since the recovered credentials do not
 * depend on them.
 */
static enum prs_platform_result
finish(struct recovery *recovery, const struct pf_upload *tally)
{
	struct pf_pair *pair = &recovery->pair;
	enum prs_platform_result r =
	    pf_upload_report(pair->platform, PF_USER(pair->platform), tally, pair->home.name);

	if (r != PF_OK && tally->lacking > 0)
		return r;
	if (r != PF_OK)
		pf_say(pair->platform, PRS_PLATFORM_WARNING, "%s", pair->platform->error);
	if (recovery->batch.tally[PF_NO_ROOM] > 0)
		return PF_OK;
	pf_op(pair->backup, PRS_OP_FINISH, 0);
	return pf_op_run(pair->backup);
}

static enum prs_platform_result
recover(struct recovery *recovery, const char *lost_name)
{
	struct pf_pair *pair = &recovery->pair;
	enum prs_platform_result r, synced;
	struct pf_upload tally;
	bool incomplete;

	if ((r = pf_sync_if_unmet(pair->key, pair->backup)) != PF_OK ||
	    (r = pf_roster_need(&pair->roster, pair->backup)) != PF_OK ||
	    (r = check_keys(recovery, lost_name)) != PF_OK || (r = pf_pair_plan(pair)) != PF_OK)
		return r;
	pair->home = pair->roster->home;
	snprintf(pair->home.service, sizeof(pair->home.service), "%s",
	    pf_location(pair->platform, pair->roster->home.service));
	if ((r = fetch_records(recovery)) != PF_OK || (r = choose(recovery)) != PF_OK ||
	    (r = begin(recovery, pair->key, pair->backup)) != PF_OK ||
	    (r = pf_pair_join(pair)) != PF_OK || (r = bar_lost_key(recovery)) != PF_OK ||
	    (r = move_all(recovery)) != PF_OK ||
	    (r = pf_pair_cover(&tally, pair, 0, PF_ASK_ANYTHING)) != PF_OK ||
	    (r = finish(recovery, &tally)) != PF_OK)
		return r;
	synced = pf_sync_aloud(pair->key, pair->backup->id);
	incomplete = report(recovery);
	pf_warn_of_file(PF_USER(pair->platform), pair->home.service);
	if ((r = pf_batch_report(&recovery->batch)) != PF_OK)
		return r;
	if (incomplete)
		return PF_FAIL(pair->platform, PRS_PLATFORM_PARTIAL,
		    "Some accounts may not have been recovered. %s",
		    PF_ADVICE(pair->platform, ADVICE_RECOVER_ELSEWHERE));
	return synced;
}

enum prs_platform_result
prs_platform_recover(struct prs_dev *backup, const char *lost_name, struct prs_dev *key)
{
	struct recovery recovery = {
		.pair = { .platform = backup->platform, .key = key, .backup = backup },
	};
	enum prs_platform_result r;

	key->platform->no_room = 0;
	r = recover(&recovery, lost_name);
	free(recovery.batch.item);
	pf_key_records_free(&recovery.key_records);
	pf_pair_end(&recovery.pair);
	return r;
}
