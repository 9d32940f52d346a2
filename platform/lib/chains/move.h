/* Moves one record to a new key, from a backup in a recovery or from the old key in a transfer. */
#ifndef PF_CHAINS_MOVE_H
#define PF_CHAINS_MOVE_H

#include "platform/lib/records/record.h"

enum pf_move_state {
	PF_DUE,
	PF_MOVED, /* now or before */
	PF_FAILED,
	PF_NO_ROOM, /* for room on a small key */
	PF_PUT_OFF,
	PF_MOVE_STATES,
};

struct pf_move {
	struct prs_dev *giver, *new_key;
	const char *new_key_name;
	const struct pf_record *identity; /* a backup needs the one that signed a note */
	bool small;			  /* the heir is */
};

/*
 * Succeeds also if the heir has it already, and if a device refuses it, which must not keep other
 * records from moving. Then it warns, and the fate is PF_FAILED.
 */
enum prs_platform_result pf_move(
    enum pf_move_state *, const struct pf_move *, const struct pf_record *);

#endif
