/* Relays the claim, the record's parts and the grant between the giver and the new key. */
#include "platform/lib/chains/move.h"
#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/device/backups.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/operation.h"
#include "platform/lib/records/label.h"
#include "platform/lib/records/record.h"

#define CLAIM_TRIES 3 /* a registration in between drops a claim */

static bool
is_note(const struct pf_record *record)
{
	return (record->core.traits & PRS_TRAIT_NOTE) != 0;
}

static void
write_request(const struct pf_move *move, const struct pf_record *record, struct prs_bytes claim)
{
	bool vouches = move->giver->card.role == PRS_ROLE_BACKUP && is_note(record);
	struct prs_writer *args = pf_op(move->giver,
	    move->giver->card.role == PRS_ROLE_KEY ? PRS_OP_SIGN_OVER :
		vouches				   ? PRS_OP_VOUCH :
						     PRS_OP_GRANT,
	    2);

	prs_write_bytes(args, pf_record_part(record, 0));
	if (vouches)
		prs_write_bytes(args, pf_record_part(move->identity, 0));
	else
		prs_write_raw(args, claim);
}

static enum prs_platform_result
join(const struct pf_move *move, struct prs_bytes grant)
{
	struct prs_writer *args = pf_op(move->new_key, PRS_OP_JOIN, 2);

	prs_write_bytes(args, grant);
	prs_write_string(args, move->new_key_name);
	return pf_op_run(move->new_key);
}

static enum prs_platform_result
accept_grant(struct prs_dev *new_key, const struct pf_record *record, struct prs_bytes grant)
{
	enum prs_platform_result r;
	char label[PF_LABEL_SIZE];
	struct prs_reader result;
	size_t left_out;

	prs_write_bytes(pf_op(new_key, PRS_OP_ACCEPT, 1), grant);
	if ((r = pf_op_tuple(&result, new_key, 1)) != PF_OK)
		return r;
	if ((left_out = prs_read_u8(&result, PRS_MAX_HOPS)) > 0)
		pf_say(new_key->platform, PRS_PLATFORM_WARNING,
		    "%s: a login has no room for the %zu oldest step%s of its chain. %s",
		    pf_record_label(label, record), PRS_PLURAL(left_out),
		    PF_ADVICE(new_key->platform, ADVICE_PUSH_OLDEST_STEPS));
	return pf_dev_parsed(new_key, &result);
}

static enum prs_platform_result
try_move(const struct pf_move *move, const struct pf_record *record)
{
	struct prs_dev *new_key = move->new_key;
	enum prs_platform_result r;
	struct prs_reader result;
	struct prs_bytes grant;

	prs_write_bytes(pf_op(new_key, PRS_OP_CLAIM, 1), pf_record_part(record, 0));
	if ((r = pf_op_call(&result, new_key)) != PF_OK)
		return r;
	if (prs_read_array(&result, 1) == 0)
		return pf_dev_parsed(new_key, &result);
	write_request(move, record, prs_read_item(&result));
	r = pf_dev_parsed(new_key, &result);
	for (size_t i = 1; r == PF_OK && i < (size_t)PRS_FIXED_PARTS + record->core.hops; i++) {
		prs_write_bytes(pf_op(new_key, PRS_OP_INHERIT, 1), pf_record_part(record, i));
		r = pf_op_run(new_key);
	}
	if (r != PF_OK || (r = pf_op_tuple(&result, move->giver, 1)) != PF_OK)
		return r;
	grant = prs_read_bytes(&result, PRS_MAX_SEALED);
	if ((r = pf_dev_parsed(move->giver, &result)) != PF_OK)
		return r;
	return is_note(record) ? join(move, grant) : accept_grant(new_key, record, grant);
}

/*
 * Whether a device refused this one record. A note is also refused if the key has no free slot, or
 * if the user does not want that backup.
 */
static bool
is_refusal(int status, const struct pf_record *record)
{
	return status == PRS_ERR_FORGED || status == PRS_ERR_MALFORMED || status == PRS_ERR_ORDER ||
	    (is_note(record) &&
		(status == PRS_ERR_LIMIT || status == PRS_ERR_DENIED ||
		    status == PRS_ERR_UNSUPPORTED));
}

/*
 * Tells the user if a backup is retired on one of the two keys. The new key keeps its own choice.
 */
static enum prs_platform_result
compare_views(const struct pf_move *move, const struct pf_record *record)
{
	struct prs_platform *platform = move->new_key->platform;
	enum prs_platform_result r;
	char label[PF_LABEL_SIZE];
	struct prs_note note;
	struct pf_backups backups;
	bool retired, covers;

	retired = prs_note_parse(&note, pf_record_part(record, 1)) && note.retired;
	prs_wipe(&note, sizeof(note));
	if ((r = pf_backups_read(&backups, move->new_key)) != PF_OK)
		return r;
	covers = pf_backups_find(&backups, record->core.id.ptr) != NULL;
	pf_record_label(label, record);
	if (retired && covers)
		pf_say(platform, PRS_PLATFORM_WARNING,
		    "%s was retired on the old key, but covers \"%s\", and so could recover "
		    "these accounts again. %s",
		    label, move->new_key_name, PF_ADVICE(platform, ADVICE_RETIRE_ON_NEW_KEY));
	else if (!covers)
		pf_say(platform, PRS_PLATFORM_REPORT,
		    "%s was retired on the %s key, and does not cover \"%s\". %s", label,
		    retired ? "old" : "new", move->new_key_name,
		    PF_ADVICE(platform, ADVICE_PAIR_IF_WANTED));
	return PF_OK;
}

enum prs_platform_result
pf_move(enum pf_move_state *state, const struct pf_move *move, const struct pf_record *record)
{
	struct prs_platform *platform = move->new_key->platform;
	enum prs_platform_result r;
	char label[PF_LABEL_SIZE];
	int tries = 0;

	do {
		move->giver->status = FIDO_OK;
		r = try_move(move, record);
	} while (r != PF_OK && move->new_key->status == PRS_ERR_ORDER && ++tries < CLAIM_TRIES);
	*state = r == PF_OK ? PF_MOVED : PF_FAILED;
	if (r == PF_OK)
		return is_note(record) ? compare_views(move, record) : PF_OK;
	if (move->small && move->new_key->status == PRS_ERR_FULL && !is_note(record)) {
		*state = PF_NO_ROOM;
		return PF_OK;
	}
	if (!is_refusal(move->new_key->status, record) && !is_refusal(move->giver->status, record))
		return r;
	pf_say(platform, PRS_PLATFORM_WARNING, "%s was not %s. %s", pf_record_label(label, record),
	    is_note(record)			       ? "added" :
		move->giver->card.role == PRS_ROLE_KEY ? "transferred" :
							 "recovered",
	    platform->error);
	return PF_OK;
}
