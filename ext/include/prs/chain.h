/* Chains, the statements that their steps sign, and the envelope. See docs/spec/protocol.md. */
#ifndef PRS_CHAIN_H
#define PRS_CHAIN_H

#include "prs/webauthn.h"

#define PRS_EXTENSION	  "prsRecovery"
#define PRS_SITE_MARKER	  "prsRecovery/1 site"
#define PRS_CHAIN_VERSION 1
#define PRS_MAX_STEPS	  8
#define PRS_MAX_CHAIN	  4096

/* A statement is at most this much longer than its from, to_id and to_key together. */
#define PRS_STATEMENT_OVERHEAD 65

enum prs_kind {
	PRS_KIND_DELEGATE = 0, /* in a statement only */
	PRS_KIND_TRANSFER = 1,
	PRS_KIND_RECOVER = 2,
	PRS_KIND_REVOKE = 3,
	PRS_KIND_REVOKE_LAST = 4,
};

struct prs_step {
	enum prs_kind kind;
	struct prs_bytes to_id, to_key, sig;
	struct prs_bytes backup_key, delegation; /* empty in a transfer */
};

struct prs_chain {
	struct prs_bytes first_id;
	size_t count;
	struct prs_step steps[PRS_MAX_STEPS];
};

bool prs_step_revokes(const struct prs_step *);
void prs_read_step(struct prs_step *, struct prs_reader *);
void prs_write_step(struct prs_writer *, const struct prs_step *);
/* Writes a step up to its signature. */
void prs_write_step_head(
    struct prs_writer *, enum prs_kind, struct prs_bytes to_id, struct prs_bytes to_key);

/*
 * Checks a chain's whole structure and no signature. Keys are only known to be canonical CBOR maps.
 * Returns NULL, or a sentence that says what is wrong.
 */
const char *prs_chain_parse(struct prs_chain *, struct prs_bytes);
/* The id after this many steps. */
struct prs_bytes prs_chain_id(const struct prs_chain *, size_t steps);
/* Writes a chain up to its first step. */
void prs_write_chain_head(struct prs_writer *, struct prs_bytes first_id, size_t steps);

/* Writes label || 0x00, which each kind of signed object starts with. */
void prs_write_label(struct prs_writer *, const char *label);
void prs_write_statement(struct prs_writer *, enum prs_kind, const uint8_t rp_hash[PRS_HASH_LEN],
    struct prs_bytes from, struct prs_bytes to_id, struct prs_bytes to_key);

/* Whether an assertion's signature field starts as an envelope does. */
bool prs_is_envelope(struct prs_bytes field);
bool prs_envelope_parse(struct prs_bytes *chain, struct prs_bytes *sig, struct prs_bytes field);
/* Writes the content of the signature field, with no CBOR head. */
void prs_write_envelope(struct prs_writer *, struct prs_bytes chain, struct prs_bytes sig);

#endif
