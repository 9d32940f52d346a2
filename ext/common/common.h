/* What the two roles share. A parameter that is not named is the call; see call.h. */
#ifndef PRS_COMMON_H
#define PRS_COMMON_H

#include "call.h"

/* crypto.c: a message is put together in scratch, and then hashed or derived from. */

/* Start a message: empty, or with the label "prsRecovery <name> v1" || 0x00. */
struct prs_writer *prs_message(struct prs_call *);
struct prs_writer *prs_label(struct prs_call *, const char *name);
void prs_append(struct prs_call *, const void *, size_t len);
/* Of the message, followed by the tail unless that is NULL. A MAC becomes the digest. */
void prs_hash(struct prs_call *, uint8_t out[PRS_HASH_LEN], const struct prs_bytes *tail);
void prs_mac(struct prs_call *, const uint8_t key[PRS_SECRET_LEN], const struct prs_bytes *tail);
/* HKDF, with the message as its info. */
void prs_derive(
    struct prs_call *, uint8_t out[PRS_SECRET_LEN], const uint8_t secret[PRS_SECRET_LEN]);
/* Of these bytes alone. */
void prs_hash_bytes(struct prs_call *, uint8_t out[PRS_HASH_LEN], const struct prs_bytes *);

void prs_random(struct prs_call *, uint8_t *out, size_t len);
/* These use the call's secret, digest and signature. prs_agree() replaces the secret. */
void prs_public_key(struct prs_call *, uint8_t point[PRS_POINT_LEN]);
void prs_make_key(struct prs_call *, uint8_t point[PRS_POINT_LEN]);
void prs_agree(struct prs_call *, const uint8_t point[PRS_POINT_LEN]);
void prs_sign(struct prs_call *);
void prs_verify(struct prs_call *, const uint8_t point[PRS_POINT_LEN]);

/* The reserved RP id is where a device's identity lives, and nothing else. */
void prs_hash_reserved(struct prs_call *, uint8_t out[PRS_HASH_LEN]);
bool prs_site_is_reserved(struct prs_call *);

/* signed.c */

#define SIGNED_OFFER  "offer"
#define SIGNED_RECORD "record"
#define SIGNED_CLAIM  "claim"

/* Has the device's identity sign the item written since mark, and makes [item, signature]. */
void prs_sign_item(struct prs_call *, size_t mark, const char *label);
/* Checks who signed the call's object. */
void prs_verify_object(struct prs_call *, const uint8_t point[PRS_POINT_LEN], const char *label);
/* Makes a signed core the call's object and entry. It does not check the signature. */
bool prs_core_read(struct prs_call *, const struct prs_bytes *, enum prs_result);
/* Checks that the heir claimed the core with the call's hash, and sets the target. */
void prs_claim_open(struct prs_call *, const struct prs_card *heir, const struct prs_bytes *claim);

/* step.c: the steps of a chain, as devices make them. All keys are ES256. */

void prs_aim_at_identity(
    struct prs_call *, const uint8_t id[PRS_DEVICE_ID_LEN], const struct prs_card *);
/* These set the digest. */
void prs_hash_statement(
    struct prs_call *, enum prs_kind, const struct prs_bytes *from, const struct prs_target *);
void prs_hash_delegation(struct prs_call *);
/* Each writes one field of a step. */
void prs_put_key(struct prs_call *, const uint8_t point[PRS_POINT_LEN]);
void prs_put_signature(struct prs_call *, const uint8_t sig[PRS_SIG_LEN]);
/* Writes a step to the target, up to its signature. */
void prs_put_step_head(struct prs_call *, enum prs_kind);

/* seal.c */

enum prs_sealed {
	SEALED_OFFER,
	SEALED_PART,
	SEALED_GIFT,
	SEALED_GRANT,	   /* for the core with the call's hash */
	SEALED_DESCRIPTOR, /* for this pairing */
	SEALED_KEY,	   /* for the entry's offer */
};

/* Seals, in place, what was written to out since mark. */
void prs_seal(
    struct prs_call *, enum prs_sealed, const uint8_t secret[PRS_SECRET_LEN], size_t mark);
/* Seals all of it, as the result. */
void prs_seal_result(struct prs_call *, enum prs_sealed, const uint8_t secret[PRS_SECRET_LEN]);
/* Appends the content of the call's data to out, and makes it the call's part. */
void prs_unseal(struct prs_call *, enum prs_sealed, const uint8_t secret[PRS_SECRET_LEN]);
/* Wipes a writer's unused room, where content may lie that was never sealed. */
void prs_wipe_room(struct prs_writer *);

/* storage.c: a name is a shelf and a key, and a value is a version and a sequence of CBOR. */

enum prs_shelf {
	SHELF_DEVICE = 'D',

	SHELF_JOURNAL = 'J',
	SHELF_ENTRY = 'E',   /* by number */
	SHELF_PART = 'A',    /* by number and part */
	SHELF_OFFER = 'C',   /* by number and backup slot */
	SHELF_OWN_ID = 'O',  /* by hash of site and id */
	SHELF_OLD_ID = 'I',  /* the same */
	SHELF_PENDING = 'P', /* by site and falling number */
	SHELF_DRAFT = 'T',
	SHELF_LINK = 'B',	/* by backup slot */
	SHELF_DESCRIPTOR = 'K', /* the same */
	SHELF_PRINTS = 'F',	/* by the start of a hash */

	SHELF_HOME = 'H',
	SHELF_SERIAL = 'N',
	SHELF_ROSTER = 'R', /* by device id */
};

/* These choose the name that the functions below work on, and return the call for them. */
struct prs_call *prs_at(struct prs_call *, enum prs_shelf);
struct prs_call *prs_at_key(struct prs_call *, enum prs_shelf, const uint8_t *key, size_t len);
struct prs_call *prs_at_number(struct prs_call *, enum prs_shelf, uint32_t number, uint8_t index);
/* Adds a big-endian number to the name. */
void prs_at_append(struct prs_call *, uint32_t number, size_t len);
/* The four-byte number at this offset in the name's key. */
uint32_t prs_at_read(const struct prs_call *, size_t start);

/* False if there is no such value. Views into it last until the next load. */
bool prs_load(struct prs_call *, const struct prs_field *);
void prs_save(struct prs_call *, const struct prs_field *);
/* The same in two halves, for a value that is written by hand. */
struct prs_writer *prs_value(struct prs_call *);
void prs_save_value(struct prs_call *);
void prs_erase(struct prs_call *);
/* Moves on to the next name with the same shelf and first prefix_len bytes of key, if any. */
bool prs_next(struct prs_call *, size_t prefix_len);

/* device.c */

/* Makes the identity on first use. */
void prs_device_load(struct prs_call *);
/* Stores a new one in its place. */
void prs_device_create(struct prs_call *);
void prs_device_id(struct prs_call *, uint8_t id[PRS_DEVICE_ID_LEN], const struct prs_card *);
/* Signs the digest. */
void prs_device_sign(struct prs_call *);
/* The secret of two devices. The one that leads is the key, or the new key of a transfer. */
void prs_pair_secret(
    struct prs_call *, uint8_t out[PRS_SECRET_LEN], const struct prs_card *peer, bool leads);

/* operate.c */

#define ANY_TIME	0U
#define DURING(purpose) (1U << PRS_PURPOSE_##purpose)
#define TO_PAIR		(DURING(SET_UP) | DURING(RECOVER))
#define EITHER_ROLE	(TO_PAIR | DURING(LIST) | DURING(SYNC))

/* An operation writes one array to out; if it leaves out empty, the result is []. */
struct prs_operation {
	uint8_t op; /* 0 ends a table */
	uint8_t count;
	uint16_t when;
	const struct prs_field *arguments;
	void (*run)(struct prs_call *);
};

extern const struct prs_field prs_no_arguments[], prs_hash_argument[], prs_part_argument[],
    prs_claim_arguments[], prs_open_arguments[];

struct prs_role_table {
	const struct prs_operation *operations;
	uint16_t purposes;
	/* Asks for the touch that opens a ceremony with terms. The lost key is the call's id. */
	void (*confirm_terms)(struct prs_call *, enum prs_action);
	/* Loads what every operation needs, once the request has been counted. May be NULL. */
	void (*start)(struct prs_call *);
	/* In place of prs_call_finish(). */
	enum prs_result (*finish)(struct prs_call *);
};

extern const struct prs_role_table prs_key_role, prs_backup_role;

const struct prs_role_table *prs_role_table(const struct prs_ext *);

/* ceremony.c */

void prs_op_begin(struct prs_call *);
void prs_op_end(struct prs_call *);
/* Checks a request's MAC, and counts the request. */
void prs_ceremony_admit(
    struct prs_call *, const struct prs_bytes *message, const struct prs_bytes *mac);
/* Sets the digest to the MAC of the result of the request that was admitted last. */
void prs_ceremony_vouch(struct prs_call *, const struct prs_bytes *result);

/* pairing.c: the peer's half is the call's card and hash. */

#define LABEL_COMMITMENT "commitment"

enum prs_pairing_stage {
	PAIRING_IDLE,
	PAIRING_STARTED,
	PAIRING_REVEALED,
	PAIRING_OVER,
};

/* Checks the stage and ends the pairing; an operation that succeeds then goes on to the next. */
void prs_pairing_turn(struct prs_call *, enum prs_pairing_stage);
void prs_pairing_go_on(struct prs_call *, enum prs_pairing_stage);
/* A device's first turn, in which it draws its nonce. */
void prs_pairing_start(struct prs_call *);
void prs_write_own_half(struct prs_call *, struct prs_writer *);
/* Notes the peer and the transcript's hash. */
void prs_pairing_meet(struct prs_call *);
/* The second turn of the device that does not lead: the half must be the one committed to. */
void prs_pairing_check_reveal(struct prs_call *);
void prs_pairing_secret(struct prs_call *, uint8_t out[PRS_SECRET_LEN]);
/* Sets the prompt's code. */
void prs_pairing_code(struct prs_call *);
void prs_pairing_confirm(struct prs_call *, const struct prs_bytes *peer_name);
void prs_op_pair_answer(struct prs_call *);

#endif
