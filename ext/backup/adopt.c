/*
 * Adds an unmet key to the roster: one that got this backup in a recovery or a transfer. MEET lets
 * its records be read, TRACE verifies its lineage from a key in the roster, and ADOPT adds it.
 */
#include "../common/crypto.h"
#include "../common/step.h"
#include "operations.h"
#include "roster.h"

/* Adoption stops short of a full roster, so that a thief's keys cannot leave a new key no room. */
#define MAX_ADOPTED_ROSTER (PRS_MAX_ROSTER - 64)

/* MEET: derives the pair secret for a card, and keeps both in place of any earlier key's. */
void
prs_op_meet(struct prs_call *c, const struct prs_device *device, struct prs_ceremony *ceremony,
    const struct prs_meet_args *args)
{
	prs_require(c, args->card.role == PRS_ROLE_KEY, PRS_ERR_MALFORMED);
	ceremony->lineage.steps = 0;
	ceremony->peer_card = args->card;
	prs_device_id(ceremony->peer, c, &args->card);
	prs_pair_secret(ceremony->secret, c, device, &args->card, false);
	ceremony->has_secret = prs_ok(c);
}

static bool
parse_key(uint8_t point[PRS_POINT_LEN], struct prs_bytes cose_key)
{
	struct prs_reader r = prs_reader(cose_key);

	prs_read_cose_p256(point, &r, PRS_COSE_ES256);
	return prs_read_end(&r);
}

static void
require_signature(struct prs_call *c, struct prs_bytes der, const uint8_t point[PRS_POINT_LEN],
    const uint8_t digest[PRS_HASH_LEN])
{
	uint8_t sig[PRS_SIG_LEN];

	prs_require(c, prs_der_signature_parse(sig, der) && prs_verifies(c, sig, point, digest),
	    PRS_ERR_FORGED);
}

/* Verifies a step between two identities, as a site would at the reserved RP id. */
static void
verify_step(struct prs_call *c, const struct prs_step *step, struct prs_bytes from_id,
    const uint8_t from_key[PRS_POINT_LEN], const struct prs_target *to)
{
	uint8_t rp_hash[PRS_HASH_LEN], recovery_public[PRS_POINT_LEN],
	    delegation_hash[PRS_HASH_LEN], digest[PRS_HASH_LEN];

	prs_hash_reserved(rp_hash, c);
	if (step->kind == PRS_KIND_TRANSFER) {
		prs_hash_step(digest, c, step->kind, rp_hash, from_id, to);
		require_signature(c, step->sig, from_key, digest);
		return;
	}
	prs_require(c, parse_key(recovery_public, step->backup_key), PRS_ERR_FORGED);
	prs_hash_delegation(delegation_hash, c, rp_hash, from_id, recovery_public);
	require_signature(c, step->delegation, from_key, delegation_hash);
	prs_hash_step(digest, c, step->kind, rp_hash, PRS_ARRAY(delegation_hash), to);
	require_signature(c, step->sig, recovery_public, digest);
}

/* A hop from a key in the roster starts a lineage anew. Any other must go on from its end. */
static void
start_or_continue(
    struct prs_lineage *lineage, struct prs_call *c, const uint8_t from[PRS_DEVICE_ID_LEN])
{
	struct prs_roster_key ancestor;

	if (prs_roster_find(&ancestor, c, from)) {
		*lineage = (struct prs_lineage){ .transfers_only = true };
		memcpy(lineage->ancestor, ancestor.id, PRS_DEVICE_ID_LEN);
		memcpy(lineage->point, ancestor.card.identity, PRS_POINT_LEN);
	} else {
		prs_require(
		    c, lineage->steps > 0 && prs_same_id(lineage->id, from), PRS_ERR_NOT_PAIRED);
	}
	WIPE(ancestor);
}

/* TRACE: verifies one hop between two identities, and extends the ceremony's lineage by it. */
void
prs_op_trace(struct prs_call *c, struct prs_ceremony *ceremony, const struct prs_trace_args *args)
{
	struct prs_lineage lineage = ceremony->lineage;
	struct prs_reader encoded_step;
	struct prs_target to;
	struct prs_step step;
	struct prs_hop hop;

	prs_require(c, prs_hop_parse(&hop, args->hop), PRS_ERR_MALFORMED);
	encoded_step = prs_reader(hop.step);
	prs_read_step(&step, &encoded_step);
	prs_read_require(&encoded_step, parse_key(to.point, step.to_key));
	to.id = step.to_id;
	if (!prs_require(c,
		!encoded_step.failed && hop.from_id.len == PRS_DEVICE_ID_LEN &&
		    to.id.len == PRS_DEVICE_ID_LEN,
		PRS_ERR_MALFORMED))
		return;

	start_or_continue(&lineage, c, hop.from_id.ptr);
	verify_step(c, &step, hop.from_id, lineage.point, &to);
	if (lineage.steps++ == 0)
		lineage.starts_with_recovery = step.kind == PRS_KIND_RECOVER;
	lineage.transfers_only &= step.kind == PRS_KIND_TRANSFER;
	prs_copy(lineage.id, to.id);
	memcpy(lineage.point, to.point, PRS_POINT_LEN);
	if (prs_ok(c))
		ceremony->lineage = lineage;
}

/*
 * Stores in the roster what the adopted key is to the ancestor that its lineage starts from, and
 * names it. A key's next identity is the same key to its user, so it takes over the name. Each
 * identity has at most one such next identity.
 */
static void
follow_ancestor(struct prs_roster_key *key, struct prs_call *c, const struct prs_lineage *lineage,
    const struct prs_adopt_args *args)
{
	struct prs_roster_key ancestor;

	prs_roster_need(&ancestor, c, lineage->ancestor);
	prs_roster_set_name(key, args->name);
	if (args->renewal && lineage->transfers_only && !ancestor.renewed) {
		ancestor.renewed = true;
		memcpy(key->former, ancestor.id, PRS_DEVICE_ID_LEN);
		prs_roster_set_name(key, prs_roster_name(&ancestor));
	} else if (!args->renewal && ancestor.standing == PRS_KEY_IN_USE) {
		ancestor.standing =
		    lineage->starts_with_recovery ? PRS_KEY_RECOVERED : PRS_KEY_TRANSFERRED;
		memcpy(ancestor.successor, key->id, PRS_DEVICE_ID_LEN);
	}
	prs_roster_save(c, &ancestor);
	WIPE(ancestor);
}

/*
 * ADOPT: adds the key of MEET to the roster, if the lineage of TRACE ends at its id and identity.
 */
void
prs_op_adopt(
    struct prs_call *c, const struct prs_ceremony *ceremony, const struct prs_adopt_args *args)
{
	const struct prs_lineage *lineage = &ceremony->lineage;
	struct prs_roster_key key;

	prs_require(c, ceremony->has_secret && lineage->steps > 0, PRS_ERR_ORDER);
	prs_require(c,
	    prs_same_id(lineage->id, ceremony->peer) &&
		prs_same(lineage->point, ceremony->peer_card.identity, PRS_POINT_LEN),
	    PRS_ERR_FORGED);
	if (!prs_roster_find(&key, c, ceremony->peer)) {
		key.card = ceremony->peer_card;
		memcpy(key.pair_secret, ceremony->secret, PRS_SECRET_LEN);
		key.adopted = true;
		follow_ancestor(&key, c, lineage, args);
		prs_roster_require_can_add(c, &key, MAX_ADOPTED_ROSTER);
		prs_roster_save(c, &key);
	}
	WIPE(key);
}
