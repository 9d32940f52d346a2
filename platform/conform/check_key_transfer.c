/* The key takes a peer's account in a transfer, and at the end gives one of its own away. */
#include "conform.h"

static void
begin_taking(struct story *story)
{
	struct party *old = story->lost = party_new(NULL, PRS_ROLE_KEY);

	account_start(&story->listed, false);
	peer_register(old, &story->listed);
	set_up(old, story->backup);
	sync_key(old, story->backup);
	sync_key(story->device, story->backup);
	sync_key(story->device, story->spare);
	begin_transfer(old, story->device);
	pair(story->device, old);
}

static void
take(struct story *story)
{
	struct party *key = story->device, *old = story->lost, *backup = story->backup;
	struct account *account = &story->listed;
	const uint32_t number = account->number;

	move_notes(old, old, key);
	move(old, old, key, account);
	ASK(old, OP(GIVE_OFFER), ID(backup), NUMBER(number));
	keep(&story->offer, bytes_at(old, 0));
	REFUSED(PRS_ERR_FORGED, key, OP(TAKE_OFFER),
	    BYTES(altered(VIEW(story->offer), story->offer.len - 1)));
	ASK(key, OP(TAKE_OFFER), BLOB(story->offer));
	sync_key(key, backup);
	read_record(&story->record, key, backup, account->number);
	expect(story->record.serial == old->records[number].serial,
	    "The credential does not delegate to the offer that it was given.");
	site_push_hops(account, &story->record, PRS_RP_KIND_TRANSFERRED);
}

const struct check key_taking_checks[] = {
	{ "Transfer", "the key pairs as the new key", begin_taking, VITAL },
	{ "Ceremonies", "the purpose take allows nothing else", check_purpose, ASIDE },
	{ "Transfer", "it takes a credential and its offer, and a site the chain", take, ASIDE },
	{ 0 },
};

static void
begin_giving(struct story *story)
{
	story->new_key = party_new(NULL, PRS_ROLE_KEY);
	begin_transfer(story->device, story->new_key);
}

static void
nothing_before_pairing(struct story *story)
{
	struct party *key = story->device;

	REFUSED(PRS_ERR_ORDER, key, OP(EXPORT), NUMBER(story->listed.number), NUMBER(0));
	REFUSED(PRS_ERR_ORDER, key, OP(GIVE_OFFER), ID(story->backup), NUMBER(PRS_IDENTITY));
	REFUSED(PRS_ERR_ORDER, key, OP(RENEW), NUMBER(1));
}

static void
hand_on(struct story *story)
{
	struct party *key = story->device, *new_key = story->new_key;

	pair(new_key, key);
	move_notes(key, key, new_key);
	move_offer(key, new_key, story->backup, PRS_IDENTITY);
	adopt(story->backup, new_key, false);
}

static void
forgeries(struct story *story)
{
	struct party *key = story->device;
	struct record *record = &story->record;
	struct blob claimed;

	source_record(record, key, key, story->own[1].number);
	claim(&claimed, story->new_key, record);
	REFUSED(PRS_ERR_FORGED, key, OP(SIGN_OVER), BLOB(record->part[0]),
	    ITEM(altered(VIEW(claimed), claimed.len - 1)));
	keep(&record->part[0], altered(VIEW(record->part[0]), record->part[0].len - 1));
	claim(&claimed, story->new_key, record);
	REFUSED(PRS_ERR_FORGED, key, OP(SIGN_OVER), BLOB(record->part[0]), ITEM(VIEW(claimed)));
}

static void
give(struct story *story)
{
	struct party *key = story->device, *new_key = story->new_key, *backup = story->backup;
	const uint32_t number = story->own[1].number;
	struct account account = story->own[1];

	move(key, key, new_key, &account);
	if (traits(key, backup, number) == PRS_TRAIT_SHED)
		REFUSED(PRS_ERR_SHED, key, OP(GIVE_OFFER), ID(backup), NUMBER(number));
	else
		move_offer(key, new_key, backup, number);
	sync_key(new_key, backup);
	read_record(&story->record, new_key, backup, account.number);
	site_push_hops(&account, &story->record, PRS_RP_KIND_TRANSFERRED);
}

static void
renew(struct story *story)
{
	struct party *key = story->device, *backup = story->backup;
	const struct account *account = &story->own[1];
	struct login probe = { .allowed = { VIEW(account->id) }, .probe = true };
	const struct prs_card before = key->card;

	ASK(key, OP(RENEW), NUMBER(entries(key)));
	identify(key);
	expect(!prs_same(before.identity, key->card.identity, PRS_POINT_LEN),
	    "The identity has not changed.");
	adopt(backup, key, true);
	fetch(&story->record, key, backup, account->number, PRS_NOTHING);
	unseal(&story->record, key, backup);
	expect(core_of(&story->record).traits == PRS_TRAIT_DELETED,
	    "The record of what was given away is not a deletion.");
	expect_status(key, device_log_in(&probe, key, account), PRS_OK);
}

const struct check key_giving_checks[] = {
	{ "Transfer", "BEGIN opens one from the key", begin_giving, VITAL },
	{ "Ceremonies", "the purpose give allows nothing else", check_purpose, ASIDE },
	{ "Transfer", "nothing goes before the two have paired", nothing_before_pairing, ASIDE },
	{ "Transfer", "the key pairs, and hands on its backups and identity", hand_on, VITAL },
	{ "Transfer", "SIGN_OVER refuses a forged claim or core", forgeries, ASIDE },
	{ "Transfer", "a site takes the chain that the key signs over", give, ASIDE },
	{ "Renewal", "what was given away still logs in, but is no longer covered", renew, ASIDE },
	{ 0 },
};
