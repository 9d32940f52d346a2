/* Hashes the statements that steps and delegations sign, and writes the items of a step. */
#include "step.h"
#include "crypto.h"

#define MAX_STATEMENT (PRS_STATEMENT_OVERHEAD + 2 * PRS_MAX_KEY_ID + PRS_COSE_ES256_LEN)

void
prs_identity_target(
    struct prs_target *target, const uint8_t id[PRS_DEVICE_ID_LEN], const struct prs_card *card)
{
	target->id = PRS_BYTES(id, PRS_DEVICE_ID_LEN);
	memcpy(target->point, card->identity, PRS_POINT_LEN);
}

/* Encodes a point as a COSE key in the buffer. */
static struct prs_bytes
cose_key(uint8_t buffer[PRS_COSE_ES256_LEN], const uint8_t point[PRS_POINT_LEN])
{
	struct prs_writer w = prs_writer(buffer, PRS_COSE_ES256_LEN);

	prs_write_cose_p256(&w, point, PRS_COSE_ES256);
	return prs_written(&w);
}

static struct prs_bytes
target_key(uint8_t buffer[PRS_COSE_ES256_LEN], const struct prs_target *target)
{
	return target->id.len > 0 ? cose_key(buffer, target->point) : PRS_NOTHING;
}

static void
hash_statement(uint8_t digest[PRS_HASH_LEN], struct prs_call *c, enum prs_kind kind,
    const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes from, struct prs_bytes to_id,
    struct prs_bytes to_key)
{
	uint8_t buffer[MAX_STATEMENT];
	struct prs_writer statement = PRS_WRITER(buffer);

	prs_write_statement(&statement, kind, rp_hash, from, to_id, to_key);
	prs_require(c, !statement.failed, PRS_ERR_LIMIT);
	prs_hash(digest, c, prs_written(&statement));
}

void
prs_hash_delegation(uint8_t digest[PRS_HASH_LEN], struct prs_call *c,
    const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id,
    const uint8_t recovery_public[PRS_POINT_LEN])
{
	uint8_t key[PRS_COSE_ES256_LEN];

	hash_statement(
	    digest, c, PRS_KIND_DELEGATE, rp_hash, id, PRS_NOTHING, cose_key(key, recovery_public));
}

void
prs_hash_step(uint8_t digest[PRS_HASH_LEN], struct prs_call *c, enum prs_kind kind,
    const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes from, const struct prs_target *to)
{
	uint8_t key[PRS_COSE_ES256_LEN];

	hash_statement(digest, c, kind, rp_hash, from, to->id, target_key(key, to));
}

void
prs_write_step_to(struct prs_writer *w, enum prs_kind kind, const struct prs_target *to)
{
	uint8_t key[PRS_COSE_ES256_LEN];

	prs_write_step_head(w, kind, to->id, target_key(key, to));
}

void
prs_write_es256_key(struct prs_writer *w, const uint8_t point[PRS_POINT_LEN])
{
	uint8_t key[PRS_COSE_ES256_LEN];

	prs_write_bytes(w, cose_key(key, point));
}

void
prs_write_es256_signature(struct prs_writer *w, const uint8_t sig[PRS_SIG_LEN])
{
	const size_t mark = w->len;

	prs_write_der_signature(w, sig);
	prs_wrap_bytes(w, mark);
}
