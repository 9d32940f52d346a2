/*
 * A transfer. The old key does for the new one what a backup does in a recovery, but from its own
 * journal, and it signs with the credentials themselves. The new key answers with the operations of
 * inherit.c and join.c, and with TAKE_OFFER.
 */
#include "../common/seal.h"
#include "../common/signed.h"
#include "credential.h"
#include "index.h"
#include "offer.h"
#include "operations.h"
#include "part.h"
#include "record.h"
#include "renew.h"

/* An offer of one of the old key's entries, on its way to the new key. */
struct gift {
	uint8_t backup[PRS_DEVICE_ID_LEN];
	uint8_t rp_hash[PRS_HASH_LEN];
	struct prs_bytes id; /* of the old key's credential */
	struct prs_offer offer;
};

/* Nothing moves until the user has confirmed that the two keys show one code. */
static void
require_pairing(struct prs_call *c, const struct prs_ceremony *ceremony)
{
	prs_require(c, ceremony->has_secret, PRS_ERR_ORDER);
}

/*
 * A deletion does not move. Of a rotation only the newest entry does: its chain covers the others.
 */
static void
require_movable(struct prs_call *c, const struct prs_entry *entry)
{
	prs_require(
	    c, entry->replacement == 0 && !prs_is_deletion(entry->traits), PRS_ERR_NOT_FOUND);
}

/* EXPORT: gives one part of an entry's record in the clear. The core has no offer. */
void
prs_op_export(struct prs_call *c, const struct prs_device *device,
    const struct prs_ceremony *ceremony, const struct prs_journal *journal,
    const struct prs_export_args *args)
{
	const struct prs_offer no_offer = { 0 };
	struct prs_entry entry;

	require_pairing(c, ceremony);
	prs_require(
	    c, prs_entry_as_recorded(&entry, c, device, journal, args->number), PRS_ERR_SHED);
	require_movable(c, &entry);
	prs_require(c, entry.number != PRS_IDENTITY && args->index < PART_COUNT(entry.hops),
	    PRS_ERR_NOT_FOUND);
	prs_write_part(&c->reply, c, device, &entry, &no_offer, args->index);
	prs_reply_wrap(c);
}

/* Checks that this key signed the core, and gives its entry. For a shed one, the core stands in. */
static void
open_own_core(struct prs_entry *entry, struct prs_call *c, const struct prs_device *device,
    const struct prs_journal *journal, struct prs_bytes signed_core)
{
	struct prs_signed object;
	struct prs_core core;

	prs_require(c,
	    prs_signed_core_parse(&core, &object, signed_core) && core.number != PRS_IDENTITY,
	    PRS_ERR_MALFORMED);
	prs_require(
	    c, prs_signed_by(c, &object, device->card.identity, SIGNED_RECORD), PRS_ERR_FORGED);
	if (!prs_entry_as_recorded(entry, c, device, journal, core.number))
		prs_entry_from_core(entry, &core);
}

/*
 * SIGN_OVER: the entry's credential signs a transfer step to the credential that the new key
 * claimed for it. For a note, this key's identity signs one to the new key's. The result is that
 * step as a hop, sealed for the new key and this core.
 */
void
prs_op_sign_over(struct prs_call *c, const struct prs_device *device,
    const struct prs_ceremony *ceremony, struct prs_journal *journal,
    const struct prs_sign_over_args *args)
{
	uint8_t core_hash[PRS_HASH_LEN];
	struct prs_entry from;
	struct prs_target to;

	require_pairing(c, ceremony);
	open_own_core(&from, c, device, journal, args->signed_core);
	require_movable(c, &from);
	prs_hash(core_hash, c, args->signed_core);
	if (prs_entry_has(&from, PRS_TRAIT_NOTE)) {
		prs_entry_as_recorded(&from, c, device, journal, PRS_IDENTITY);
		prs_identity_target(&to, ceremony->peer, &ceremony->peer_card);
	} else {
		prs_claim_open(&to, c, &ceremony->peer_card, core_hash, args->claim);
	}

	prs_write_transfer_hop(&c->reply, c, device, &from, &to);
	prs_reply_seal(
	    c, &(struct prs_seal){ SEALED_GRANT, ceremony->secret, PRS_ARRAY(core_hash) });
	/*
	 * Sites may replace this key's credentials from here on, even if RENEW never comes. A count
	 * above 0 tells match.c so.
	 */
	if (journal->given == 0)
		journal->given = PRS_IDENTITY + 1;
}

/* GIVE_OFFER: gives an entry's offer from one backup, sealed for the new key. */
void
prs_op_give_offer(struct prs_call *c, const struct prs_device *device,
    const struct prs_ceremony *ceremony, const struct prs_journal *journal,
    const struct prs_give_offer_args *args)
{
	struct prs_paired_backup backup;
	struct prs_entry entry;
	struct prs_offer offer;

	require_pairing(c, ceremony);
	prs_paired_need(&backup, c, args->backup);
	prs_require(
	    c, prs_entry_as_recorded(&entry, c, device, journal, args->number), PRS_ERR_SHED);
	require_movable(c, &entry);
	prs_require(c, prs_offer_find(&offer, c, entry.number, backup.slot), PRS_ERR_NO_OFFER);

	prs_write_array(&c->reply, 4);
	prs_write_device_id(&c->reply, backup.id);
	prs_write_fixed(&c->reply, entry.rp_hash, PRS_HASH_LEN);
	prs_write_bytes(&c->reply, prs_entry_id(&entry));
	prs_write_offer(&c->reply, &offer);
	prs_reply_seal(c, &(struct prs_seal){ .kind = SEALED_GIFT, .secret = ceremony->secret });
	WIPE(backup);
}

static bool
parse_gift(struct gift *gift, struct prs_bytes content)
{
	struct prs_reader r = prs_reader(content);

	prs_read_tuple(&r, 4);
	prs_read_device_id(gift->backup, &r);
	prs_read_fixed(gift->rp_hash, &r, PRS_HASH_LEN);
	gift->id = prs_read_bytes(&r, PRS_MAX_KEY_ID);
	prs_read_offer(&gift->offer, &r);
	return prs_read_end(&r);
}

/* Finds the entry that follows the gift's credential. This key's identity follows the old key's. */
static void
load_recipient(struct prs_entry *entry, struct prs_call *c, const struct gift *gift,
    const uint8_t old_key[PRS_DEVICE_ID_LEN])
{
	uint8_t id_hash[PRS_HASH_LEN];
	struct prs_place place;

	if (prs_equal(gift->id, PRS_BYTES(old_key, PRS_DEVICE_ID_LEN))) {
		prs_entry_init(entry, PRS_IDENTITY);
		return;
	}
	prs_id_hash(id_hash, c, gift->rp_hash, gift->id);
	prs_require(c, prs_index_find_old(&place, c, id_hash), PRS_ERR_NOT_FOUND);
	prs_entry_need(entry, c, place.number);
}

/*
 * TAKE_OFFER, on the new key: has an inherited entry delegate to the same recovery key as the old
 * key's did, so that a transfer needs nothing from the pool. An entry that has an offer keeps it.
 */
void
prs_op_take_offer(
    struct prs_call *c, const struct prs_ceremony *ceremony, const struct prs_take_offer_args *args)
{
	const struct prs_seal seal = { .kind = SEALED_GIFT, .secret = ceremony->secret };
	uint8_t buffer[MAX_UNSEALED];
	struct prs_writer content = PRS_WRITER(buffer);
	struct prs_paired_backup backup;
	struct prs_entry entry;
	struct gift gift;

	require_pairing(c, ceremony);
	prs_require(
	    c, parse_gift(&gift, prs_unseal(&content, c, &seal, args->gift)), PRS_ERR_MALFORMED);
	prs_paired_need(&backup, c, gift.backup);
	load_recipient(&entry, c, &gift, ceremony->peer);
	if (!prs_entry_has(&entry, PRS_TRAIT_DELETED) &&
	    !prs_offer_exists(c, entry.number, backup.slot))
		prs_offer_keep(c, &backup, entry.number, &gift.offer);
	WIPE(backup);
	WIPE(buffer);
}

/*
 * RENEW: ends the transfer, and gives the old key its next identity. The credentials that were
 * given go on answering logins here, but their records become deletions.
 */
void
prs_op_renew(struct prs_call *c, const struct prs_device *device, struct prs_ceremony *ceremony,
    struct prs_journal *journal, const struct prs_renew_args *args)
{
	require_pairing(c, ceremony);
	prs_require(
	    c, args->given <= journal->count && args->given >= journal->given, PRS_ERR_NOT_FOUND);
	journal->given = args->given;
	prs_renew(c, device, journal);
	if (prs_ok(c))
		ceremony->has_secret = false;
}
