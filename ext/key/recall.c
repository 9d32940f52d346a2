/* ROOM, OPEN and RECALL let the platform work with the entries that a small key has shed. */
#include "../common/seal.h"
#include "operations.h"
#include "paired.h"
#include "part.h"
#include "room.h"

/* ROOM: gives the counts of shed entries and of missed credentials. */
void
prs_op_room(struct prs_call *c, const struct prs_journal *journal)
{
	prs_write_array(&c->reply, 2);
	prs_write_u32(&c->reply, journal->shed);
	prs_write_u32(&c->reply, journal->missed);
}

/*
 * OPEN: unseals a part of one of the key's own records, which are all that is left of a shed entry.
 */
void
prs_op_open_own(struct prs_call *c, const struct prs_open_own_args *args)
{
	struct prs_paired_backup backup;

	prs_paired_need(&backup, c, args->backup);
	prs_unseal(&c->reply, c,
	    &(struct prs_seal){ .kind = SEALED_PART, .secret = backup.pair_secret },
	    args->sealed_part);
	prs_reply_wrap(c);
	WIPE(backup);
}

/*
 * RECALL: puts a shed entry back, in place of the last one that was, so that RECORD can give it to
 * a backup that lacks it. If every record of the entry is gone, no fingerprint can be trusted any
 * more: a new era begins, and each credential gets an entry again at its next login.
 */
void
prs_op_recall(struct prs_call *c, const struct prs_device *device, struct prs_journal *journal,
    const struct prs_recall_args *args)
{
	struct prs_entry entry;

	prs_require(
	    c, !prs_entry_as_recorded(&entry, c, device, journal, args->number), PRS_ERR_ORDER);
	prs_require(
	    c, !prs_is_reserved(c, args->rp_hash) || prs_is_deletion(args->traits), PRS_ERR_FORGED);
	prs_shed_recalled(c, journal);

	prs_entry_init(&entry, args->number);
	memcpy(entry.rp_hash, args->rp_hash, PRS_HASH_LEN);
	prs_entry_set_id(&entry, args->id);
	memcpy(entry.point, args->point, PRS_POINT_LEN);
	entry.traits = args->traits;
	entry.protect = args->protect;
	prs_entry_save(c, &entry);
	prs_part_save(c, entry.number, PART_ABOUT, args->about);

	journal->recalled = entry.number;
	journal->shed--;
	if (args->gone)
		journal->era++;
}
