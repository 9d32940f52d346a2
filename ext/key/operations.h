/*
 * The operations that only a key has, and their arguments. The specification describes each under
 * the same name, and args.c reads the arguments. Views point into the request. A "number" is an
 * entry's, and a "backup" is a device id.
 */
#ifndef PRS_KEY_OPERATIONS_H
#define PRS_KEY_OPERATIONS_H

#include "../common/pairing.h"
#include "../common/role.h"
#include "entry.h"

/* list.c */

struct prs_backup_args {
	uint8_t index; /* among the backups in use */
};

struct prs_slot_args {
	uint8_t slot;
};

struct prs_lineage_args {
	uint8_t backup[PRS_DEVICE_ID_LEN];
	uint8_t back; /* 0 for the newest hop */
};

struct prs_sites_args {
	uint32_t after;
};

void prs_op_backup(struct prs_call *, const struct prs_backup_args *);
void prs_op_slot(struct prs_call *, const struct prs_slot_args *);
void prs_op_lineage(struct prs_call *, const struct prs_lineage_args *);
void prs_op_sites(struct prs_call *, const struct prs_device *, const struct prs_journal *,
    const struct prs_sites_args *);

/* sync.c */

struct prs_journal_args {
	uint8_t backup[PRS_DEVICE_ID_LEN];
	uint32_t first;
};

struct prs_record_args {
	uint8_t backup[PRS_DEVICE_ID_LEN];
	uint32_t number;
	uint8_t first;		/* part */
	struct prs_bytes offer; /* sealed, from the backup's pool; may be empty */
};

struct prs_stored_args {
	uint8_t backup[PRS_DEVICE_ID_LEN];
	uint32_t below;
};

void prs_op_journal(struct prs_call *, const struct prs_device *, struct prs_journal *,
    const struct prs_journal_args *);
void prs_op_record(struct prs_call *, const struct prs_device *, struct prs_journal *,
    const struct prs_record_args *);
void prs_op_stored(struct prs_call *, const struct prs_device *, struct prs_journal *,
    const struct prs_stored_args *);

/* pair.c */

struct prs_pair_reveal_args {
	struct prs_half peer; /* from PAIR_ANSWER */
};

struct prs_pair_finish_args {
	struct prs_bytes descriptor; /* sealed, from PAIR_ACCEPT */
};

void prs_op_pair_commit(struct prs_call *, const struct prs_device *, struct prs_pairing *);
void prs_op_pair_reveal(struct prs_call *, const struct prs_device *, struct prs_ceremony *,
    const struct prs_pair_reveal_args *);
void prs_op_pair_finish(struct prs_call *, const struct prs_device *, struct prs_ceremony *,
    struct prs_journal *, const struct prs_pair_finish_args *);
void prs_op_pair_accept_new_key(struct prs_call *, const struct prs_device *, struct prs_ceremony *,
    struct prs_journal *, const struct prs_pair_accept_args *);

/* inherit.c */

struct prs_claim_args {
	struct prs_bytes signed_core; /* of a record of the lost key, or of the old key */
};

struct prs_inherit_args {
	struct prs_bytes part; /* the next of that record */
};

struct prs_accept_args {
	struct prs_bytes grant; /* sealed, from GRANT or SIGN_OVER */
};

void prs_op_claim(struct prs_call *, const struct prs_device *, struct prs_journal *,
    const struct prs_claim_args *);
void prs_op_inherit(struct prs_call *, const struct prs_journal *, const struct prs_inherit_args *);
void prs_op_accept(struct prs_call *, const struct prs_device *, const struct prs_ceremony *,
    struct prs_journal *, const struct prs_accept_args *);

/* join.c */

struct prs_join_args {
	struct prs_bytes grant;	   /* sealed, from VOUCH or SIGN_OVER */
	struct prs_bytes key_name; /* this key's, for that backup */
};

void prs_op_join(struct prs_call *, const struct prs_device *, const struct prs_ceremony *,
    struct prs_journal *, const struct prs_join_args *);

/* transfer.c */

struct prs_export_args {
	uint32_t number;
	uint8_t index; /* of the part */
};

struct prs_sign_over_args {
	struct prs_bytes signed_core; /* from EXPORT or, for a shed entry, from its record */
	struct prs_bytes claim;	      /* the new key's answer to CLAIM of that core */
};

struct prs_give_offer_args {
	uint8_t backup[PRS_DEVICE_ID_LEN];
	uint32_t number;
};

struct prs_take_offer_args {
	struct prs_bytes gift; /* sealed, from GIVE_OFFER */
};

struct prs_renew_args {
	uint32_t given; /* the new key has every entry below this */
};

void prs_op_export(struct prs_call *, const struct prs_device *, const struct prs_ceremony *,
    const struct prs_journal *, const struct prs_export_args *);
void prs_op_sign_over(struct prs_call *, const struct prs_device *, const struct prs_ceremony *,
    struct prs_journal *, const struct prs_sign_over_args *);
void prs_op_give_offer(struct prs_call *, const struct prs_device *, const struct prs_ceremony *,
    const struct prs_journal *, const struct prs_give_offer_args *);
void prs_op_take_offer(
    struct prs_call *, const struct prs_ceremony *, const struct prs_take_offer_args *);
void prs_op_renew(struct prs_call *, const struct prs_device *, struct prs_ceremony *,
    struct prs_journal *, const struct prs_renew_args *);

/* push.c */

struct prs_hop_args {
	uint32_t number;
	uint8_t back; /* 0 for the newest hop */
};

struct prs_outcome_args {
	uint32_t number;
	uint8_t outcome; /* enum prs_outcome */
};

void prs_op_hop(struct prs_call *, const struct prs_device *, const struct prs_journal *,
    const struct prs_hop_args *);
void prs_op_outcome(struct prs_call *, const struct prs_device *, struct prs_journal *,
    const struct prs_outcome_args *);

/* rotate.c, which a small key does not have */

struct prs_retire_args {
	uint8_t backup[PRS_DEVICE_ID_LEN];
};

struct prs_rotate_args {
	uint32_t number;
};

void prs_op_retire(struct prs_call *, const struct prs_device *, struct prs_journal *,
    const struct prs_retire_args *);
void prs_op_rotate(struct prs_call *, const struct prs_device *, struct prs_journal *,
    const struct prs_rotate_args *);

/* recall.c, which only a small key has */

struct prs_open_own_args {
	uint8_t backup[PRS_DEVICE_ID_LEN]; /* that the record was made for */
	struct prs_bytes sealed_part;
};

/* The platform takes these from another backup's record of the entry. */
struct prs_recall_args {
	uint32_t number;
	uint8_t rp_hash[PRS_HASH_LEN];
	struct prs_bytes id;
	uint8_t point[PRS_POINT_LEN];
	uint8_t traits, protect;
	struct prs_bytes about;
	bool gone; /* no backup has the record, and the rest describes a deletion */
};

void prs_op_room(struct prs_call *, const struct prs_journal *);
void prs_op_open_own(struct prs_call *, const struct prs_open_own_args *);
void prs_op_recall(struct prs_call *, const struct prs_device *, struct prs_journal *,
    const struct prs_recall_args *);

#endif
