/*
 * The backup's side of a recovery. It signs the lost key's credentials over to the new key that the
 * user confirmed at BEGIN, and to no other. Those two are ceremony->lost and ceremony->peer.
 */
#include "../common/seal.h"
#include "../common/signed.h"
#include "core.h"
#include "operations.h"
#include "roster.h"

static void
save_successor(struct prs_call *c, struct prs_roster_key *lost, enum prs_standing standing,
    const uint8_t successor[PRS_DEVICE_ID_LEN])
{
	lost->standing = standing;
	memcpy(lost->successor, successor, PRS_DEVICE_ID_LEN);
	prs_roster_save(c, lost);
}

/*
 * The prompt shows the names in the roster. Only a new key that is not there yet is shown under the
 * platform's name for it, and that must not be another key's name.
 */
void
prs_confirm_recovery(struct prs_call *c, const struct prs_terms *terms)
{
	struct prs_prompt prompt = { .action = PRS_ACTION_RECOVER };
	struct prs_roster_key lost, new_key, earlier;

	prs_require(c, !prs_same_id(terms->lost, terms->peer), PRS_ERR_MALFORMED);
	prs_roster_need(&lost, c, terms->lost);
	if (!prs_roster_find(&new_key, c, terms->peer)) {
		prs_roster_set_name(&new_key, terms->new_name);
		prs_roster_require_can_add(c, &new_key, PRS_MAX_ROSTER);
	}
	prompt.subject = prs_roster_name(&lost);
	prompt.object = prs_roster_name(&new_key);
	prs_confirm(c, &prompt);

	/*
	 * A touch alone does not displace a successor in the roster, which may hold the accounts.
	 */
	if (!prs_roster_find(&earlier, c, lost.successor))
		save_successor(c, &lost, PRS_KEY_RECOVERING, terms->peer);
	WIPE(lost);
	WIPE(new_key);
	WIPE(earlier);
}

/*
 * Stores the new key as the lost key's successor. If the operation then fails, that is undone, so a
 * recovery that signs nothing displaces no earlier successor. A finished recovery stays finished.
 */
static void
appoint_successor(
    struct prs_call *c, const struct prs_ceremony *ceremony, enum prs_standing standing)
{
	struct prs_roster_key lost;

	prs_roster_need(&lost, c, ceremony->lost);
	if (!prs_same_id(lost.successor, ceremony->peer) ||
	    (lost.standing != PRS_KEY_RECOVERED && lost.standing != standing))
		save_successor(c, &lost, standing, ceremony->peer);
	WIPE(lost);
}

/*
 * The new key must have paired with this backup. Whoever stole a key and its PIN can have another
 * key adopted, but cannot have it paired.
 */
static void
load_new_key(
    struct prs_roster_key *new_key, struct prs_call *c, const struct prs_ceremony *ceremony)
{
	prs_roster_need(new_key, c, ceremony->peer);
	prs_require(c, !new_key->adopted && !new_key->renewed, PRS_ERR_NOT_PAIRED);
}

/*
 * GRANT: signs one of the lost key's credentials over to the new key's credential for it.
 *
 * The lost key's identity, or a former one, must have signed the core. The core holds an offer that
 * this backup once made, and the lost credential's delegation to the recovery key in that offer.
 * The new key's identity must have signed the claim, which names the core and the new credential.
 *
 * The recovery key then signs the step. The result is that step as a hop, sealed for the new key
 * and this core, so the platform never holds a step that a site would take.
 */
void
prs_op_grant(struct prs_call *c, const struct prs_device *device,
    const struct prs_ceremony *ceremony, const struct prs_grant_args *args)
{
	uint8_t core_hash[PRS_HASH_LEN];
	struct prs_roster_key new_key;
	struct prs_lost_core lost;
	struct prs_target claimed;

	prs_lost_core_open(&lost, c, ceremony->lost, args->signed_core);
	load_new_key(&new_key, c, ceremony);
	prs_require(c, !prs_is_reserved(c, lost.core.rp_hash), PRS_ERR_FORGED);
	prs_hash(core_hash, c, args->signed_core);
	prs_claim_open(&claimed, c, &new_key.card, core_hash, args->claim);

	prs_write_hop_head(&c->reply, lost.core.id);
	prs_write_recovery_key_step(&c->reply, c, device, PRS_KIND_RECOVER, &lost.core, &claimed);
	prs_reply_seal(
	    c, &(struct prs_seal){ SEALED_GRANT, new_key.pair_secret, PRS_ARRAY(core_hash) });
	appoint_successor(c, ceremony, PRS_KEY_RECOVERING);
	WIPE(new_key);
}

/*
 * Writes the step from the lost key's identity to the new key's. The core must be that of its
 * signer's identity: for the reserved RP id, and with the signer's id.
 */
static void
write_identity_step(struct prs_writer *w, struct prs_call *c, const struct prs_device *device,
    const struct prs_lost_core *identity, const struct prs_roster_key *new_key)
{
	struct prs_target to;

	prs_require(c,
	    prs_is_reserved(c, identity->core.rp_hash) &&
		prs_equal(identity->core.id, PRS_ARRAY(identity->signer_id)),
	    PRS_ERR_FORGED);
	prs_identity_target(&to, new_key->id, &new_key->card);
	prs_write_recovery_key_step(w, c, device, PRS_KIND_RECOVER, &identity->core, &to);
}

/* SUCCEED: gives the chain from the lost key's identity to the new key's, for the service. */
void
prs_op_succeed(struct prs_call *c, const struct prs_device *device,
    const struct prs_ceremony *ceremony, const struct prs_succeed_args *args)
{
	struct prs_roster_key new_key;
	struct prs_lost_core identity;

	prs_lost_core_open(&identity, c, ceremony->lost, args->identity);
	load_new_key(&new_key, c, ceremony);

	prs_write_chain_head(&c->reply, identity.core.id, 1);
	write_identity_step(&c->reply, c, device, &identity, &new_key);
	prs_reply_wrap(c);
	appoint_successor(c, ceremony, PRS_KEY_RECOVERING);
	WIPE(new_key);
}

/*
 * VOUCH: GRANT for a note, which hands another of the lost key's backups on to the new key. One
 * identity of the lost key must have signed both cores. The hop is the step between the identities.
 */
void
prs_op_vouch(struct prs_call *c, const struct prs_device *device,
    const struct prs_ceremony *ceremony, const struct prs_vouch_args *args)
{
	uint8_t note_hash[PRS_HASH_LEN];
	struct prs_roster_key new_key;
	struct prs_lost_core identity;
	struct prs_signed object;
	struct prs_core note;

	prs_lost_core_open(&identity, c, ceremony->lost, args->identity);
	load_new_key(&new_key, c, ceremony);
	prs_require(c, prs_signed_core_parse(&note, &object, args->note), PRS_ERR_FORGED);
	prs_require(
	    c, prs_signed_by(c, &object, identity.signer.identity, SIGNED_RECORD), PRS_ERR_FORGED);
	prs_require(c, (note.traits & PRS_TRAIT_NOTE) != 0, PRS_ERR_FORGED);
	prs_hash(note_hash, c, args->note);

	prs_write_hop_head(&c->reply, identity.core.id);
	write_identity_step(&c->reply, c, device, &identity, &new_key);
	prs_reply_seal(
	    c, &(struct prs_seal){ SEALED_GRANT, new_key.pair_secret, PRS_ARRAY(note_hash) });
	appoint_successor(c, ceremony, PRS_KEY_RECOVERING);
	WIPE(new_key);
}

/* FINISH: marks the lost key as recovered by the new key. */
void
prs_op_finish(struct prs_call *c, const struct prs_ceremony *ceremony)
{
	struct prs_roster_key new_key;

	load_new_key(&new_key, c, ceremony);
	appoint_successor(c, ceremony, PRS_KEY_RECOVERED);
	WIPE(new_key);
}
