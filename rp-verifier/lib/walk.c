#include "walk.h"

/* A statement's fields are distinct parts of one chain, and at most one hash. So it always fits. */
#define MAX_STATEMENT (PRS_STATEMENT_OVERHEAD + PRS_HASH_LEN + PRS_MAX_CHAIN)
#define STRICT	      0 /* no policy loosens the format of a chain's signatures */

static enum prs_rp_result
load_keys(struct prs_rp_walk *walk, struct prs_rp_check *check)
{
	enum prs_rp_result r = PRS_RP_OK;

	for (size_t i = 0; i < walk->chain->count && r == PRS_RP_OK; i++) {
		const struct prs_step *step = &walk->chain->steps[i];

		if (!prs_step_revokes(step))
			r = prs_rp_check_new_key(&walk->keys[i + 1], check, step->to_key, true);
		if (r == PRS_RP_OK && step->kind != PRS_KIND_TRANSFER)
			r = prs_rp_check_new_key(
			    &walk->backup_keys[i], check, step->backup_key, true);
	}
	return r;
}

static enum prs_rp_result
find_start(struct prs_rp_walk *walk, struct prs_rp_check *check)
{
	for (size_t left = prs_rp_chain_newest(walk->chain) + 1; left > 0; left--) {
		enum prs_rp_owner owner;
		enum prs_rp_result r;

		walk->start = left - 1;
		r = prs_rp_check_owner(
		    &owner, &walk->stored, check, prs_chain_id(walk->chain, walk->start));
		if (r != PRS_RP_OK || owner == PRS_RP_OWNER_THIS)
			return r;
		if (owner == PRS_RP_OWNER_OTHER && walk->start == walk->chain->count)
			walk->new_id_taken = true;
	}
	return PRS_RP_ERR_UNKNOWN_CREDENTIAL;
}

enum prs_rp_result
prs_rp_walk_begin(
    struct prs_rp_walk *walk, struct prs_rp_check *check, const struct prs_chain *chain)
{
	enum prs_rp_result r;

	walk->chain = chain;
	if ((r = load_keys(walk, check)) != PRS_RP_OK || (r = find_start(walk, check)) != PRS_RP_OK)
		return r;
	prs_rp_key_free(&walk->keys[walk->start]);
	r = prs_rp_key_load(&walk->keys[walk->start], check->rp,
	    PRS_BYTES(walk->stored.key, walk->stored.key_len), &check->out->spare);
	/*
	 * When unwrapping, a login with no chain may use an algorithm that only the caller's
	 * library knows.
	 */
	if (r == PRS_RP_ERR_UNSUPPORTED_ALGORITHM && check->plain != NULL && chain->count == 0)
		return PRS_RP_OK;
	return r == PRS_RP_OK || r == PRS_RP_ERR_INTERNAL ? r : PRS_RP_ERR_BAD_STORED_KEY;
}

void
prs_rp_walk_free(struct prs_rp_walk *walk)
{
	for (size_t i = 0; i < PRS_COUNT(walk->keys); i++)
		prs_rp_key_free(&walk->keys[i]);
	for (size_t i = 0; i < PRS_COUNT(walk->backup_keys); i++)
		prs_rp_key_free(&walk->backup_keys[i]);
}

static enum prs_rp_result
verify_step(const struct prs_rp_walk *walk, size_t index, const uint8_t rp_hash[PRS_HASH_LEN])
{
	const struct prs_step *step = &walk->chain->steps[index];
	const struct prs_rp_key *signer = &walk->keys[index];
	struct prs_bytes from = prs_chain_id(walk->chain, index);
	uint8_t buffer[MAX_STATEMENT], delegation_hash[PRS_HASH_LEN];
	struct prs_writer w = PRS_WRITER(buffer);
	enum prs_rp_result r;

	if (step->kind != PRS_KIND_TRANSFER) {
		prs_write_statement(
		    &w, PRS_KIND_DELEGATE, rp_hash, from, PRS_NOTHING, step->backup_key);
		if (w.failed || !prs_rp_sha256(delegation_hash, prs_written(&w)))
			return PRS_RP_ERR_INTERNAL;
		r = prs_rp_key_verify(
		    signer, prs_written(&w), step->delegation, STRICT, PRS_RP_ERR_BAD_DELEGATION);
		if (r != PRS_RP_OK)
			return r;
		signer = &walk->backup_keys[index];
		from = PRS_ARRAY(delegation_hash);
		prs_write_rewind(&w, 0);
	}
	prs_write_statement(&w, step->kind, rp_hash, from, step->to_id, step->to_key);
	if (w.failed)
		return PRS_RP_ERR_INTERNAL;
	return prs_rp_key_verify(signer, prs_written(&w), step->sig, STRICT, PRS_RP_ERR_BAD_STEP);
}

enum prs_rp_result
prs_rp_walk_verify(const struct prs_rp_walk *walk, const uint8_t rp_hash[PRS_HASH_LEN])
{
	enum prs_rp_result r = PRS_RP_OK;

	for (size_t i = walk->start; i < walk->chain->count && r == PRS_RP_OK; i++)
		r = verify_step(walk, i, rp_hash);
	return r;
}

static enum prs_rp_kind
swap_kind(const struct prs_rp_walk *walk)
{
	for (size_t i = walk->start; i < walk->chain->count; i++)
		if (walk->chain->steps[i].kind == PRS_KIND_RECOVER)
			return PRS_RP_KIND_RECOVERED;
	return PRS_RP_KIND_TRANSFERRED;
}

/*
 * This runs after the signatures are checked, so that the sender of a forged chain learns nothing
 * about the site's accounts.
 */
enum prs_rp_result
prs_rp_walk_conclude(struct prs_rp_check *check, const struct prs_rp_walk *walk, uint32_t counter)
{
	const struct prs_step *last = &walk->chain->steps[walk->chain->count - 1];
	prs_rp_outcome_t *out = check->out;

	if (walk->stored.flags & PRS_RP_CRED_UNRECOVERABLE)
		return PRS_RP_ERR_UNRECOVERABLE;
	if (last->kind == PRS_KIND_REVOKE && !(walk->stored.flags & PRS_RP_CRED_NOT_LAST))
		return PRS_RP_ERR_LAST_CREDENTIAL;
	if (walk->new_id_taken)
		return PRS_RP_ERR_ID_TAKEN;
	out->remove_len = prs_copy(out->remove, prs_chain_id(walk->chain, walk->start));
	if (prs_step_revokes(last)) {
		out->kind = PRS_RP_KIND_REVOKED;
	} else {
		out->kind = swap_kind(walk);
		prs_rp_check_store(check, last->to_id, last->to_key, counter, 0);
	}
	return PRS_RP_OK;
}
