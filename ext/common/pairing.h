/*
 * What both sides do in a pairing. The leader commits to its half, the other device answers with
 * its own, and the leader then reveals. So neither can choose its half after it has seen the
 * other's.
 */
#ifndef PRS_EXT_PAIRING_H
#define PRS_EXT_PAIRING_H

#include "device.h"

enum prs_pairing_stage {
	PAIRING_IDLE,
	PAIRING_STARTED,
	PAIRING_REVEALED,
	PAIRING_OVER,
};

/* What one device contributes to a pairing. */
struct prs_half {
	struct prs_card card;
	uint8_t nonce[PRS_HASH_LEN];
};

/* Both read or write two CBOR items. */
void prs_read_half(struct prs_half *, struct prs_reader *);
void prs_write_half(struct prs_writer *, const struct prs_half *);
void prs_own_half(struct prs_half *, const struct prs_device *, const struct prs_pairing *);
void prs_hash_commitment(
    uint8_t commitment[PRS_HASH_LEN], struct prs_call *, const struct prs_half *leader);

/*
 * Each turn starts with prs_pairing_turn(), which checks the stage and marks the pairing as over.
 * Only a turn that succeeds lets it go on, by prs_pairing_go_on().
 */
void prs_pairing_turn(struct prs_call *, struct prs_pairing *, enum prs_pairing_stage);
void prs_pairing_go_on(struct prs_call *, struct prs_pairing *, enum prs_pairing_stage);
/* A device's first turn: draws its nonce, and gives its half. */
void prs_pairing_start(
    struct prs_half *own, struct prs_call *, const struct prs_device *, struct prs_pairing *);
/*
 * Checks that the ceremony allows this peer, and keeps its id, its card and the transcript's hash.
 */
void prs_pairing_take_half(struct prs_call *, const struct prs_device *, struct prs_ceremony *,
    const struct prs_half *peer);
/* The same as the second turn of the device that answers. The half must match the commitment. */
void prs_pairing_take_revealed(struct prs_call *, const struct prs_device *, struct prs_ceremony *,
    const struct prs_half *leader);

/* These need a pairing whose peer has been met. */

/* The pair secret or, between two keys, the transfer secret. */
void prs_pairing_secret(uint8_t out[PRS_SECRET_LEN], struct prs_call *, const struct prs_device *,
    const struct prs_ceremony *);
/* The six digits that both devices show. */
uint32_t prs_pairing_code(const struct prs_pairing *);
/* Shows the code and the peer's name, and waits for a touch. */
void prs_pairing_confirm(struct prs_call *, const struct prs_pairing *, struct prs_bytes peer_name);

struct prs_pair_answer_args {
	uint8_t commitment[PRS_HASH_LEN]; /* the leader's, from PAIR_COMMIT */
};

struct prs_pair_accept_args {
	struct prs_half leader;	   /* from PAIR_REVEAL */
	struct prs_bytes key_name; /* of the leader */
};

void prs_read_pair_answer_args(struct prs_pair_answer_args *, struct prs_reader *);
void prs_read_pair_accept_args(struct prs_pair_accept_args *, struct prs_reader *);
void prs_op_pair_answer(struct prs_call *, const struct prs_device *, struct prs_pairing *,
    const struct prs_pair_answer_args *);

#endif
