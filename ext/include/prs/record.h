/*
 * A record in the clear. It comes in parts that each fit one request: the signed header ("core"),
 * the details of site and user ("about"), and a hop for each step that the site may not have seen.
 */
#ifndef PRS_RECORD_H
#define PRS_RECORD_H

#include "prs/card.h"
#include "prs/chain.h"
#include "prs/host.h"

#define PRS_RECORD_VERSION 1
#define PRS_IDENTITY	   0 /* the number of the record of a key's own identity */
#define PRS_WRAPPED_LEN	   96
#define PRS_MAX_HOPS	   32
#define PRS_FIXED_PARTS	   2 /* before the first hop */
#define PRS_MAX_PARTS	   (PRS_FIXED_PARTS + PRS_MAX_HOPS)
#define PRS_MAX_PART	   592

/* Reads the id of a key's credential, which has 1 to PRS_MAX_KEY_ID bytes. */
struct prs_bytes prs_read_credential_id(struct prs_reader *);

/* A recovery key pair: the public key, and the private key sealed under the backup's root. */
struct prs_offer {
	uint32_t serial; /* 0 for none */
	uint8_t point[PRS_POINT_LEN];
	uint8_t wrapped[PRS_WRAPPED_LEN];
};

void prs_read_offer(struct prs_offer *, struct prs_reader *);
void prs_write_offer(struct prs_writer *, const struct prs_offer *);

struct prs_core {
	uint8_t traits, protect, hops;
	uint32_t number;
	struct prs_bytes id;
	uint8_t rp_hash[PRS_HASH_LEN];
	uint8_t point[PRS_POINT_LEN];
	uint8_t rest[PRS_HASH_LEN]; /* h = SHA-256(h || part) over the later parts, from zeros */
	/* A deleted credential has no offer and no delegation, nor has any core in a transfer. */
	struct prs_offer offer;
	uint8_t delegation[PRS_SIG_LEN];
};

/* [body, signature]. A device's identity signs a label and the body's encoding. */
struct prs_signed {
	struct prs_bytes body;
	uint8_t sig[PRS_SIG_LEN];
};

bool prs_signed_parse(struct prs_signed *, struct prs_bytes);

/* A core travels as the body of a struct prs_signed. */
bool prs_core_parse(struct prs_core *, struct prs_bytes body);
void prs_write_core(struct prs_writer *, const struct prs_core *);

/* The details of the identity and of a deletion: an empty map. */
#define PRS_NO_DETAILS PRS_LITERAL("\xa0")

/* A record's details: only the credential's rp_id, user_id, user_name and display_name. */
bool prs_about_parse(struct prs_credential *, struct prs_bytes part);
void prs_write_about(struct prs_writer *, const struct prs_credential *);

/* The details of a note, which is an entry that describes one of the key's backups. */
struct prs_note {
	struct prs_card card;
	struct prs_descriptor descriptor;
	bool retired;
	uint8_t renewals; /* this many of its last hops are the key's own changes of identity */
};

bool prs_note_parse(struct prs_note *, struct prs_bytes part);
void prs_write_note(struct prs_writer *, const struct prs_note *);

/* A step, encoded as in a chain, and the id that it starts from. */
struct prs_hop {
	struct prs_bytes from_id, step;
};

bool prs_hop_parse(struct prs_hop *, struct prs_bytes part);
/* Writes a hop up to its step. */
void prs_write_hop_head(struct prs_writer *, struct prs_bytes from_id);

#endif
