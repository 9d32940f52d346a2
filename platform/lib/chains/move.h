/* Moves one record to a new key: from a backup in a recovery, or from the old key in a transfer. */
#ifndef PF_CHAINS_MOVE_H
#define PF_CHAINS_MOVE_H

#include "platform/lib/records/record.h"

enum pf_move_state {
	PF_DUE,
	PF_MOVED, /* now or before */
	PF_FAILED,
	PF_NO_ROOM, /* on a small key */
	PF_PUT_OFF,
	PF_MOVE_STATES,
};

/*
 * The two devices of a move. The giver is the backup or the old key. They are paired, and each is
 * in a ceremony.
 */
struct pf_move {
	struct prs_dev *giver, *new_key;
	const char *new_key_name;
	const struct pf_record *identity; /* signed the note, if a backup gives one */
	bool small;			  /* the new key is a small key */
};

/*
 * Moves a credential or a note, and gives its state. One that the new key has already is PF_MOVED.
 * If a device refuses this record, it warns and gives PF_FAILED with PF_OK, so that other records
 * can still move.
 */
enum prs_platform_result pf_move(
    enum pf_move_state *, const struct pf_move *, const struct pf_record *);

#endif
