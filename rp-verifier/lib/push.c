/* A bare chain, sent with no login. */
#include "walk.h"

/*
 * A push has no authenticator data to say whether the credential is for the RP id or the AppID, so
 * both are tried.
 */
static enum prs_rp_result
verify_steps(const struct prs_rp_walk *walk, const prs_rp_t *rp)
{
	enum prs_rp_result r = prs_rp_walk_verify(walk, rp->id_hash);

	if (r != PRS_RP_OK && rp->appid != NULL &&
	    prs_rp_walk_verify(walk, rp->appid_hash) == PRS_RP_OK)
		return PRS_RP_OK;
	return r;
}

static enum prs_rp_result
push(struct prs_rp_check *check, const struct prs_rp_walk *walk)
{
	enum prs_rp_result r;

	if (walk->start == walk->chain->count)
		return PRS_RP_ERR_ALREADY_APPLIED;
	if (!prs_rp_chain_revokes(walk->chain) && (check->rp->policy & PRS_RP_REQUIRE_UV_FOR_SWAP))
		return prs_rp_refuse(&check->why, PRS_RP_ERR_USER_NOT_VERIFIED,
		    "This site swaps a credential only for a verified user; log in with the new "
		    "key.");
	if ((r = verify_steps(walk, check->rp)) != PRS_RP_OK)
		return r;
	return prs_rp_walk_conclude(check, walk, 0);
}

enum prs_rp_result
prs_rp_push_verify(prs_rp_outcome_t *out, const prs_rp_t *rp, const uint8_t *chain, size_t len,
    prs_rp_lookup_t *lookup, void *arg)
{
	struct prs_rp_check check = { .out = out, .rp = rp, .lookup = lookup, .arg = arg };
	struct prs_rp_walk walk = { 0 };
	struct prs_chain parsed;
	enum prs_rp_result r;

	if ((r = prs_rp_check_begin(&check)) == PRS_RP_OK &&
	    (r = prs_rp_chain_parse(&parsed, PRS_BYTES(chain, len), &check.why)) == PRS_RP_OK &&
	    (r = prs_rp_walk_begin(&walk, &check, &parsed)) == PRS_RP_OK)
		r = push(&check, &walk);
	prs_rp_walk_free(&walk);
	return prs_rp_check_end(&check, r);
}
