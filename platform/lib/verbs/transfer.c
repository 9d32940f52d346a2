/*
 * prs_platform_transfer(): hands a working key's backups and credentials to a new key. As in a
 * recovery, each step is durable and is skipped if it was done, so a second run finishes the first.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/format.h"
#include "platform/lib/base/message.h"
#include "platform/lib/chains/batch.h"
#include "platform/lib/chains/move.h"
#include "platform/lib/chains/transfer_list.h"
#include "platform/lib/client/login.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/backups.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/dev.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/journal.h"
#include "platform/lib/device/operation.h"
#include "platform/lib/device/pairing.h"
#include "platform/lib/device/room.h"
#include "platform/lib/records/warn.h"
#include "platform/lib/sync/sync.h"

#define ID_SHOWN 2

struct transfer {
	struct prs_platform *platform;
	struct pf_move move;
	struct pf_backups backups, new_backups;
	const char *old_name;
	char new_name[PF_NAME_SIZE];
	struct pf_transfer_list list;
	struct pf_batch batch;
	size_t failed; /* backups */
};

/* No backup is present to say which names are free, so the default name comes from the key's id. */
static enum prs_platform_result
choose_names(struct transfer *t)
{
	const char *given = t->platform->key_name;
	char hex[2 * ID_SHOWN + 1];

	t->old_name = t->backups.count > 0 ? t->backups.backup[0].key_name : "the old key";
	if (given[0] == '\0' && t->new_backups.count > 0)
		given = t->new_backups.backup[0].key_name;
	else if (strcmp(given, t->old_name) == 0)
		return PF_FAIL(t->platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "The old key stays \"%s\". %s", given,
		    PF_ADVICE(t->platform, ADVICE_NAME_NEW_KEY));
	if (given[0] != '\0')
		snprintf(t->new_name, sizeof(t->new_name), "%s", given);
	else
		snprintf(t->new_name, sizeof(t->new_name), "key-%s",
		    pf_hex(hex, PRS_BYTES(t->move.new_key->id, ID_SHOWN)));
	return PF_OK;
}

/*
 * The new key shows no chain until a service holds its record, so a backup's service must be in
 * reach.
 */
static enum prs_platform_result
check_backups(struct transfer *t)
{
	enum prs_platform_result r = PF_OK;
	size_t total = t->new_backups.count;

	for (size_t i = 0; i < t->backups.count; i++)
		total += pf_backups_find(&t->new_backups, t->backups.backup[i].id) == NULL;
	if (total == 0)
		return PF_FAIL(t->platform, PRS_PLATFORM_ERR_NOT_PAIRED,
		    "Neither key has a backup, and nothing would cover the new credentials. %s",
		    PF_ADVICE(t->platform, ADVICE_PAIR_EITHER_KEY));
	if (total > PRS_MAX_BACKUPS)
		return PF_FAIL(t->platform, PRS_PLATFORM_ERR_FULL,
		    "The two keys have %zu backups, and a key has room for %d. Retire some first.",
		    total, PRS_MAX_BACKUPS);
	for (size_t i = 0; i < t->backups.count && (i == 0 || pf_is_backup_trouble(r)); i++) {
		struct pf_session *session;

		r = pf_key_login(&session, t->move.giver, &t->backups.backup[i], NULL);
		pf_session_close(&session);
	}
	return r;
}

static enum prs_platform_result
meet(struct transfer *t)
{
	struct prs_dev *old = t->move.giver, *new_key = t->move.new_key;
	struct pf_terms terms = { old->id, new_key->id, t->old_name, t->new_name, false };
	enum prs_platform_result r;

	if ((r = pf_ceremony_begin(old, PRS_PURPOSE_GIVE, &terms)) != PF_OK)
		return r;
	terms.peer = old->id;
	if ((r = pf_ceremony_begin(new_key, PRS_PURPOSE_TAKE, &terms)) != PF_OK)
		return r;
	return pf_pairing_run(new_key, old, t->new_name);
}

/* Where the old key has no offer to hand on, the new one takes one from the pool. */
static enum prs_platform_result
pass_offers(struct transfer *t, uint32_t number)
{
	struct prs_dev *old = t->move.giver, *new_key = t->move.new_key;
	enum prs_platform_result r;
	struct prs_reader result;

	for (size_t i = 0; i < t->backups.count; i++) {
		struct prs_writer *args = pf_op(old, PRS_OP_GIVE_OFFER, 2);

		prs_write_bytes(args, PRS_ARRAY(t->backups.backup[i].id));
		prs_write_uint(args, number);
		if ((r = pf_op_tuple(&result, old, 1)) != PF_OK) {
			if (old->status == PRS_ERR_NO_OFFER || old->status == PRS_ERR_NOT_FOUND ||
			    old->status == PRS_ERR_SHED)
				continue;
			return r;
		}
		prs_write_bytes(
		    pf_op(new_key, PRS_OP_TAKE_OFFER, 1), prs_read_bytes(&result, PRS_MAX_SEALED));
		/*
		 * The new key refuses the offer if it has retired that backup or, if small, has
		 * shed the entry.
		 */
		if ((r = pf_dev_parsed(old, &result)) != PF_OK ||
		    ((r = pf_op_run(new_key)) != PF_OK && new_key->status != PRS_ERR_NOT_PAIRED &&
			new_key->status != PRS_ERR_NOT_FOUND))
			return r;
	}
	return PF_OK;
}

/*
 * Backups move before credentials, so that the first record that each gets from the new key is the
 * note that introduces it.
 */
static enum prs_platform_result
move_backups(struct transfer *t)
{
	enum prs_platform_result r = PF_OK;
	enum pf_move_state state;

	for (size_t i = 0; r == PF_OK && i < t->list.notes.count; i++) {
		r = pf_move(&state, &t->move, t->list.notes.record[i]);
		t->failed += state != PF_MOVED;
	}
	return r == PF_OK ? pass_offers(t, PRS_IDENTITY) : r;
}

static enum prs_platform_result
move_all(struct transfer *t)
{
	struct prs_dev *new_key = t->move.new_key;
	enum prs_platform_result r;
	struct pf_room room;

	if ((r = pf_room_read(&room, new_key)) != PF_OK)
		return r;
	t->move.small = room.small;
	new_key->keep_alive = t->move.giver;
	if ((r = pf_transfer_list_read(&t->list, &t->batch, &t->move)) != PF_OK ||
	    (r = move_backups(t)) != PF_OK ||
	    (room.small && (r = pf_sync_quietly(new_key, NULL)) != PF_OK))
		return r;
	r = pf_batch_move(&t->batch, "Transferring");
	for (size_t i = 0; r == PF_OK && i < t->batch.count; i++) {
		const struct pf_batch_item *item = &t->batch.item[i];

		if (item->state == PF_MOVED) {
			pf_record_warn_of_secrets(t->platform, item->record, t->old_name);
			if ((r = pass_offers(t, item->record->core.number)) == PF_OK)
				r = pf_ceremony_keep(new_key);
		}
	}
	if (r == PF_OK && t->failed + t->list.changed + t->batch.tally[PF_FAILED] > 0)
		return PF_FAIL(t->platform, PRS_PLATFORM_PARTIAL,
		    "The transfer is not complete. The old key has lost nothing: run the command "
		    "again.");
	return r;
}

/*
 * Syncs the new key. Fails unless some backup covers all of it, because the renewal ends the old
 * key's cover of these credentials.
 */
static enum prs_platform_result
cover(bool *whole, struct transfer *t)
{
	struct prs_dev *new_key = t->move.new_key;
	enum prs_platform_result r;
	struct pf_backups backups;
	uint32_t count;

	if ((r = pf_journal_count(&count, new_key)) != PF_OK)
		return r;
	r = pf_sync_aloud(new_key, NULL);
	if ((*whole = r == PF_OK) || !pf_is_backup_trouble(r))
		return r;
	pf_say(t->platform, PRS_PLATFORM_WARNING, "%s", t->platform->error);
	if ((r = pf_backups_read(&backups, new_key)) != PF_OK)
		return r;
	for (size_t i = 0; i < backups.count; i++)
		if (backups.backup[i].stored >= count)
			return PF_OK;
	return PF_FAIL(t->platform, PRS_PLATFORM_PARTIAL,
	    "No backup covers the new key yet, so the transfer is not complete. The old key has "
	    "lost nothing: mend that, and run the command again.");
}

/*
 * Renews the old key. Trouble with its sync is no failure: nothing is uncovered, and the next sync
 * catches up.
 */
static enum prs_platform_result
renew(struct transfer *t)
{
	struct prs_dev *old = t->move.giver;
	enum prs_platform_result r;

	prs_write_uint(pf_op(old, PRS_OP_RENEW, 1), t->list.end);
	if ((r = pf_op_run(old)) != PF_OK || (r = pf_dev_identify(old)) != PF_OK ||
	    t->backups.count == 0)
		return r;
	return pf_sync_quietly(old, NULL);
}

/*
 * Stops, or asks, if credentials are left, because the old key cannot transfer them after its
 * renewal.
 */
static enum prs_platform_result
check_rest(struct transfer *t)
{
	const size_t put_off = t->batch.tally[PF_PUT_OFF];
	enum prs_platform_result r;

	if (t->batch.tally[PF_NO_ROOM] > 0)
		pf_say(t->platform, PRS_PLATFORM_REPORT,
		    "Transferred %zu of %zu credential%s so far.", t->batch.tally[PF_MOVED],
		    PRS_PLURAL(t->batch.count));
	if ((r = pf_batch_report(&t->batch)) != PF_OK || put_off == 0 ||
	    pf_confirm(t->platform,
		"Finish without %zu credential%s? The old key goes on working there, but can then "
		"never transfer them, %s",
		PRS_PLURAL(put_off), PF_ADVICE(t->platform, ADVICE_ONLY_AS_DELETED)) == PF_OK)
		return r;
	return PF_FAIL(t->platform, PRS_PLATFORM_PARTIAL,
	    "The transfer is not finished. Nothing is lost: run the command again when you have "
	    "decided.");
}

static enum prs_platform_result
report_unnoted(struct transfer *t)
{
	struct pf_room room;
	enum prs_platform_result r = pf_room_read(&room, t->move.giver);

	if (r != PF_OK || !room.small)
		return r;
	pf_say(t->platform, PRS_PLATFORM_REPORT,
	    "The old key gave what it has noted. If it has older credentials, log in with each "
	    "once and transfer again.");
	if (room.missed > 0)
		return PF_FAIL(t->platform, PRS_PLATFORM_PARTIAL,
		    "The old key had no room to note %zu credential%s, which it did not transfer. "
		    "Log in with it once at each site that the new key lacks, and transfer again.",
		    PRS_PLURAL(room.missed));
	return PF_OK;
}

static enum prs_platform_result
transfer(struct transfer *t)
{
	struct prs_dev *old = t->move.giver, *new_key = t->move.new_key;
	enum prs_platform_result r;
	bool whole = false;

	if (prs_same_id(old->id, new_key->id))
		return PF_FAIL(t->platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "%s and %s are the same key. Transfer to another.", old->path, new_key->path);
	if ((r = pf_backups_read(&t->backups, old)) != PF_OK ||
	    (r = pf_backups_read(&t->new_backups, new_key)) != PF_OK ||
	    (r = choose_names(t)) != PF_OK || (r = check_backups(t)) != PF_OK ||
	    (r = meet(t)) != PF_OK || (r = move_all(t)) != PF_OK ||
	    (r = cover(&whole, t)) != PF_OK || (r = check_rest(t)) != PF_OK ||
	    (r = renew(t)) != PF_OK)
		return r;
	pf_say(t->platform, PRS_PLATFORM_REPORT,
	    "Transferred %zu credential%s of \"%s\" to \"%s\".",
	    PRS_PLURAL(t->batch.tally[PF_MOVED]), t->old_name, t->new_name);
	pf_say(t->platform, PRS_PLATFORM_REPORT, "The old key is not erased. %s",
	    PF_ADVICE(t->platform, ADVICE_AFTER_TRANSFER));
	if ((r = report_unnoted(t)) != PF_OK)
		return r;
	if (!whole)
		return PF_FAIL(t->platform, PRS_PLATFORM_PARTIAL,
		    "Not every backup covers the new key yet. %s",
		    PF_ADVICE(t->platform, ADVICE_SYNC_NEW_KEY_LATER));
	return PF_OK;
}

enum prs_platform_result
prs_platform_transfer(struct prs_dev *old, struct prs_dev *key)
{
	struct transfer t = { .platform = old->platform,
		.move = { old, key, t.new_name, NULL, false } };
	enum prs_platform_result r;

	old->noun = "old key";
	key->noun = "new key";
	t.platform->no_room = 0;
	r = transfer(&t);
	key->keep_alive = NULL;
	free(t.batch.item);
	pf_transfer_list_free(&t.list);
	pf_ceremony_end(old);
	pf_ceremony_end(key);
	old->noun = key->noun = "key";
	return r;
}
