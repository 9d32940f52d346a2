/*
 * OPEN and CHECK read records, for a drill, a recovery or a revocation. They store and sign
 * nothing.
 */
#include "../common/seal.h"
#include "../common/signed.h"
#include "offers.h"
#include "operations.h"
#include "roster.h"

/* A recovery may read only the records of the lost key, under any of its identities. */
static void
require_readable(
    struct prs_call *c, const struct prs_ceremony *ceremony, const uint8_t id[PRS_DEVICE_ID_LEN])
{
	struct prs_roster_key identity;

	if (ceremony->purpose != PRS_PURPOSE_RECOVER)
		return;
	prs_roster_find(&identity, c, ceremony->lost);
	while (prs_ok(c) && !prs_same_id(identity.id, id))
		prs_require(c, prs_roster_find(&identity, c, identity.former), PRS_ERR_CEREMONY);
	WIPE(identity);
}

/* The key that made a record is in the roster, or is the unmet key of the last MEET. */
static void
load_author(struct prs_roster_key *author, struct prs_call *c, const struct prs_ceremony *ceremony,
    const uint8_t id[PRS_DEVICE_ID_LEN])
{
	if (prs_roster_find(author, c, id))
		return;
	prs_require(c, ceremony->has_secret && prs_same_id(id, ceremony->peer), PRS_ERR_NOT_PAIRED);
	author->card = ceremony->peer_card;
	memcpy(author->pair_secret, ceremony->secret, PRS_SECRET_LEN);
}

/* OPEN: unseals one part of a record, with the pair secret of the key that made it. */
void
prs_op_open(
    struct prs_call *c, const struct prs_ceremony *ceremony, const struct prs_open_args *args)
{
	struct prs_roster_key author;

	require_readable(c, ceremony, args->key);
	load_author(&author, c, ceremony, args->key);
	prs_unseal(&c->reply, c,
	    &(struct prs_seal){ .kind = SEALED_PART, .secret = author.pair_secret },
	    args->sealed_part);
	prs_reply_wrap(c);
	WIPE(author);
}

/*
 * Checks that a site would take the core's delegation, and that this backup has the recovery key.
 */
static void
require_recoverable(
    struct prs_call *c, const struct prs_device *device, const struct prs_core *core)
{
	uint8_t delegation_hash[PRS_HASH_LEN], recovery_private[PRS_SECRET_LEN];

	prs_hash_delegation(delegation_hash, c, core->rp_hash, core->id, core->offer.point);
	prs_require(
	    c, prs_verifies(c, core->delegation, core->point, delegation_hash), PRS_ERR_FORGED);
	prs_offer_unwrap(recovery_private, c, device, &core->offer);
	WIPE(recovery_private);
}

/* CHECK: succeeds if the key signed the core and, unless it is a deletion, it would recover. */
void
prs_op_check(struct prs_call *c, const struct prs_device *device,
    const struct prs_ceremony *ceremony, const struct prs_check_args *args)
{
	struct prs_roster_key author;
	struct prs_signed object;
	struct prs_core core;

	require_readable(c, ceremony, args->key);
	prs_require(c, prs_signed_core_parse(&core, &object, args->signed_core), PRS_ERR_FORGED);
	load_author(&author, c, ceremony, args->key);
	prs_require(
	    c, prs_signed_by(c, &object, author.card.identity, SIGNED_RECORD), PRS_ERR_FORGED);
	if ((core.traits & PRS_TRAIT_DELETED) == 0)
		require_recoverable(c, device, &core);
	WIPE(author);
}
