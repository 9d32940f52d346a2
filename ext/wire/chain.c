/* Reads and writes chains, their steps and statements, and the envelope. */
#include <string.h>

#include "prs/chain.h"

#define LINK_LABEL	 "prsRecovery link v1"
#define CHAIN_FIELDS	 3
#define STATEMENT_FIELDS 5
#define ENVELOPE_FIELDS	 2

/* A step that a recovery key signs also has that key and its delegation. */
#define STEP_FIELDS(kind) ((kind) == PRS_KIND_TRANSFER ? 4U : 6U)

bool
prs_step_revokes(const struct prs_step *step)
{
	return step->kind == PRS_KIND_REVOKE || step->kind == PRS_KIND_REVOKE_LAST;
}

static bool
is_key(struct prs_bytes key)
{
	struct prs_reader r = prs_read_document(key);

	return prs_read_peek(&r) == PRS_TYPE_MAP;
}

void
prs_read_step(struct prs_step *step, struct prs_reader *r)
{
	size_t fields = prs_read_array(r, SIZE_MAX);

	memset(step, 0, sizeof(*step));
	step->kind = (enum prs_kind)prs_read_uint(r, PRS_KIND_REVOKE_LAST);
	prs_read_require(r, step->kind != PRS_KIND_DELEGATE && fields == STEP_FIELDS(step->kind));
	step->to_id = prs_read_bytes(r, PRS_MAX_ID);
	step->to_key = prs_read_bytes(r, PRS_MAX_CHAIN);
	step->sig = prs_read_bytes(r, PRS_MAX_CHAIN);
	if (step->kind != PRS_KIND_TRANSFER) {
		step->backup_key = prs_read_bytes(r, PRS_MAX_CHAIN);
		step->delegation = prs_read_bytes(r, PRS_MAX_CHAIN);
		prs_read_require(r, is_key(step->backup_key));
	}
	if (prs_step_revokes(step))
		prs_read_require(r, step->to_id.len == 0 && step->to_key.len == 0);
	else
		prs_read_require(r, step->to_id.len > 0 && is_key(step->to_key));
}

void
prs_write_step_head(
    struct prs_writer *w, enum prs_kind kind, struct prs_bytes to_id, struct prs_bytes to_key)
{
	prs_write_array(w, STEP_FIELDS(kind));
	prs_write_u32(w, kind);
	prs_write_bytes(w, to_id);
	prs_write_bytes(w, to_key);
}

void
prs_write_step(struct prs_writer *w, const struct prs_step *step)
{
	prs_write_step_head(w, step->kind, step->to_id, step->to_key);
	prs_write_bytes(w, step->sig);
	if (step->kind != PRS_KIND_TRANSFER) {
		prs_write_bytes(w, step->backup_key);
		prs_write_bytes(w, step->delegation);
	}
}

struct prs_bytes
prs_chain_id(const struct prs_chain *chain, size_t steps)
{
	return steps == 0 ? chain->first_id : chain->steps[steps - 1].to_id;
}

const char *
prs_chain_parse(struct prs_chain *chain, struct prs_bytes in)
{
	struct prs_reader r = prs_reader(in);
	size_t count;

	memset(chain, 0, sizeof(*chain));
	if (in.len > PRS_MAX_CHAIN)
		return "The chain is longer than 4,096 bytes.";
	prs_read_tuple(&r, CHAIN_FIELDS);
	if (prs_read_uint(&r, UINT64_MAX) != PRS_CHAIN_VERSION)
		return "The chain is not a canonical CBOR array of version 1.";
	chain->first_id = prs_read_bytes(&r, PRS_MAX_ID);
	if (chain->first_id.len == 0)
		return "The chain's first id does not have 1 to 1,023 bytes.";
	if ((count = prs_read_array(&r, PRS_MAX_STEPS)) == 0)
		return "The chain does not have 1 to 8 steps.";
	for (size_t i = 0; i < count; i++) {
		struct prs_step *step = &chain->steps[i];

		prs_read_step(step, &r);
		if (r.failed)
			return "A step of the chain is malformed.";
		if (prs_step_revokes(step) && i + 1 < count)
			return "A revocation is not the chain's last step.";
		for (size_t earlier = 0; earlier <= i; earlier++)
			if (prs_equal(prs_chain_id(chain, earlier), step->to_id))
				return "An id occurs twice in the chain.";
	}
	if (!prs_read_end(&r))
		return "Bytes follow the chain.";
	chain->count = count;
	return NULL;
}

void
prs_write_chain_head(struct prs_writer *w, struct prs_bytes first_id, size_t steps)
{
	prs_write_array(w, CHAIN_FIELDS);
	prs_write_u32(w, PRS_CHAIN_VERSION);
	prs_write_bytes(w, first_id);
	prs_write_array(w, steps);
}

void
prs_write_label(struct prs_writer *w, const char *label)
{
	prs_write_copy(w, label, strlen(label) + 1);
}

void
prs_write_statement(struct prs_writer *w, enum prs_kind kind, const uint8_t rp_hash[PRS_HASH_LEN],
    struct prs_bytes from, struct prs_bytes to_id, struct prs_bytes to_key)
{
	prs_write_label(w, LINK_LABEL);
	prs_write_array(w, STATEMENT_FIELDS);
	prs_write_u32(w, kind);
	prs_write_fixed(w, rp_hash, PRS_HASH_LEN);
	prs_write_bytes(w, from);
	prs_write_bytes(w, to_id);
	prs_write_bytes(w, to_key);
}

static bool
read_envelope_label(struct prs_reader *r)
{
	return prs_equal(prs_read_raw(r, sizeof(PRS_EXTENSION)), PRS_ARRAY(PRS_EXTENSION));
}

bool
prs_is_envelope(struct prs_bytes field)
{
	struct prs_reader r = prs_reader(field);

	return read_envelope_label(&r);
}

bool
prs_envelope_parse(struct prs_bytes *chain, struct prs_bytes *sig, struct prs_bytes field)
{
	struct prs_reader r = prs_reader(field);

	prs_read_require(&r, read_envelope_label(&r));
	prs_read_tuple(&r, ENVELOPE_FIELDS);
	*chain = prs_read_bytes(&r, SIZE_MAX);
	*sig = prs_read_bytes(&r, SIZE_MAX);
	return prs_read_end(&r);
}

void
prs_write_envelope(struct prs_writer *w, struct prs_bytes chain, struct prs_bytes sig)
{
	prs_write_label(w, PRS_EXTENSION);
	prs_write_array(w, ENVELOPE_FIELDS);
	prs_write_bytes(w, chain);
	prs_write_bytes(w, sig);
}
