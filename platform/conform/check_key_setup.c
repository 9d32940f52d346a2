/* A key is paired, makes credentials and records, and is recovered to a peer. */
#include "conform.h"

static void
id_length(struct story *story)
{
	uint64_t length = device_info(story->device).id_length;

	expect(length >= PRS_MAX_KEY_ID, "It is %u.", (unsigned int)length);
}

static void
begin(struct story *story)
{
	story->backup = party_new(NULL, PRS_ROLE_BACKUP);
	enter(story->backup, PRS_PURPOSE_SET_UP, NULL, NULL);
	set_home(story->backup);
	enter(story->device, PRS_PURPOSE_SET_UP, NULL, NULL);
}

static void
one_attempt(struct story *story)
{
	struct party *key = story->device, *backup = story->backup;

	pair_accept(key, backup);
	REFUSED(PRS_ERR_FORGED, key, OP(PAIR_FINISH), BYTES(altered(bytes_at(backup, 0), 0)));
	REFUSED(PRS_ERR_ORDER, key, OP(PAIR_FINISH), BYTES(bytes_at(backup, 0)));
	REFUSED(PRS_ERR_ORDER, key, OP(PAIR_COMMIT));
	REFUSED(PRS_ERR_NOT_FOUND, key, OP(BACKUP), NUMBER(0));
}

static void
pairing(struct story *story)
{
	set_up(story->device, story->backup);
}

static void
refuse_offer(int status, struct story *story, uint32_t number, struct prs_bytes sealed)
{
	REFUSED(status, story->device, OP(RECORD), ID(story->backup), NUMBER(number), NUMBER(0),
	    BYTES(sealed));
}

static void
needs_offer(struct story *story)
{
	struct party *key = story->device, *backup = story->backup;

	refuse_offer(PRS_ERR_NO_OFFER, story, PRS_IDENTITY, PRS_NOTHING);
	refuse_offer(PRS_ERR_NOT_FOUND, story, 1, PRS_NOTHING);
	REFUSED(PRS_ERR_NO_OFFER, key, OP(STORED), ID(backup), NUMBER(1));
	REFUSED(PRS_ERR_NOT_FOUND, key, OP(STORED), ID(backup), NUMBER(2));
	REFUSED(PRS_ERR_NOT_PAIRED, key, OP(STORED), ID(key), NUMBER(0));
}

static void
forged_seal(struct story *story)
{
	story->spare = party_new(NULL, PRS_ROLE_BACKUP);
	refuse_offer(PRS_ERR_FORGED, story, PRS_IDENTITY, offer(story->spare));
	keep(&story->offer, offer(story->backup));
	refuse_offer(
	    PRS_ERR_FORGED, story, PRS_IDENTITY, altered(VIEW(story->offer), story->offer.len - 1));
}

static void
forged_signature(struct story *story)
{
	peer_lie(story->backup, BAD_SIGNATURE);
	refuse_offer(PRS_ERR_FORGED, story, PRS_IDENTITY, offer(story->backup));
	peer_lie(story->backup, HONEST);
}

/* Leaves story->offer unused, but stale, since the key has taken a later one. */
static void
identity(struct story *story)
{
	struct account account;

	keep(&story->offer, offer(story->backup));
	sync_key(story->device, story->backup);
	read_record(&story->record, story->device, story->backup, PRS_IDENTITY);
	account_of_identity(&account, story->device);
	expect_core(&story->record, &account, 0);
}

static void
first_offer_stays(struct story *story)
{
	const struct record *first = &story->device->records[PRS_IDENTITY];
	struct record *again = &story->record;

	fetch(again, story->device, story->backup, PRS_IDENTITY, offer(story->backup));
	expect(again->serial == first->serial, "The serial has changed.");
	expect(prs_equal(VIEW(again->tag), VIEW(first->tag)), "The tag has changed.");
}

static void
stored_never_falls(struct story *story)
{
	ASK(story->device, OP(STORED), ID(story->backup), NUMBER(0));
	find_backup(story->device, story->backup);
	expect(number_at(story->device, 6) == 1, "BACKUP gives another number than 1.");
}

/* The output is then the key's result. */
static void
register_with(struct story *story, struct account *account, struct prs_bytes sealed)
{
	uint8_t buffer[PRS_MAX_REQUEST];
	struct prs_writer input = PRS_WRITER(buffer);
	struct party *key = story->device;

	prs_write_array(&input, 1);
	prs_write_array(&input, 2);
	prs_write_bytes(&input, PRS_ARRAY(story->backup->id));
	prs_write_bytes(&input, sealed);
	account->number = entries(key);
	touch(key);
	expect_status(key, device_register(key, account, prs_written(&input), PRS_NOTHING), PRS_OK);
}

static void
registration(struct story *story)
{
	struct account *account = &story->own[0];
	struct party *key = story->device;
	struct prs_credential about;

	account_start(account, false);
	account->discoverable = true;
	register_with(story, account, offer(story->backup));
	expect(key->result.len > 0, "The reply has no output.");
	key->result = item_at(key, 0);
	expect(prs_equal(bytes_at(key, 0), PRS_ARRAY(story->backup->id)) &&
		number_at(key, 1) == account->number,
	    "The output names another backup or entry.");
	key->result = item_at(key, 2);
	complete(&story->record, key, story->backup, account->number);
	unseal(&story->record, key, story->backup);
	expect_core(&story->record, account, PRS_TRAIT_DISCOVERABLE);
	expect(ok() && prs_about_parse(&about, VIEW(story->record.part[1])) &&
		prs_equal(about.rp_id, prs_string(account->rp_id)) &&
		prs_equal(about.user_id, prs_string(account->user)) &&
		prs_equal(about.user_name, prs_string(account->user)),
	    "The record does not have the RP id and the user.");
}

static void
registration_with_stale_offer(struct story *story)
{
	account_start(&story->own[1], false);
	register_with(story, &story->own[1], VIEW(story->offer));
	expect(story->device->result.len == 0, "The reply has an output.");
}

static void
stale_offer(struct story *story)
{
	refuse_offer(PRS_ERR_STALE_OFFER, story, story->own[1].number, VIEW(story->offer));
}

static void
catch_up(struct story *story)
{
	struct party *key = story->device, *backup = story->backup;

	expect((traits(key, backup, story->own[0].number) & PRS_TRAIT_HAS_OFFER) != 0 &&
		(traits(key, backup, story->own[1].number) & PRS_TRAIT_HAS_OFFER) == 0,
	    "JOURNAL is wrong about which entries have an offer.");
	ASK(key, OP(END));
	key->ceremony.purpose = 0;
	sync_key(key, backup);
	read_record(&story->record, key, backup, story->own[1].number);
	expect_core(&story->record, &story->own[1], 0);
}

static void
overwriting(struct story *story)
{
	struct party *key = story->device, *backup = story->backup;
	struct account *account = &story->own[0], before = *account;
	uint32_t deletion;

	register_with(story, account, offer(backup));
	deletion = account->number;
	expect(
	    entries(key) == deletion + 2, "The journal has not grown by a deletion and an entry.");
	sync_key(key, backup);
	/* The two may come in either order. */
	if (traits(key, backup, deletion) & PRS_TRAIT_DELETED)
		account->number++;
	else
		deletion++;
	read_record(&story->record, key, backup, deletion);
	expect_core(&story->record, &before, PRS_TRAIT_DELETED);
}

static void
recovery(struct story *story)
{
	struct party *new_key = party_new(NULL, PRS_ROLE_KEY);

	for (size_t i = 0; i < PRS_COUNT(story->own); i++) {
		struct account account = story->own[i];

		begin_recovery(story->backup, story->device, new_key);
		move(story->backup, story->device, new_key, &account);
		sync_key(new_key, story->backup);
		push(new_key, &account, PRS_RP_KIND_RECOVERED);
	}
}

#define SYNC "Registration and sync"

const struct check key_setup_checks[] = {
	{ "Operations", "maxCredentialIdLength is at least 128", id_length, ASIDE },
	{ "Pairing", "BEGIN opens a setup", begin, VITAL },
	{ "Ceremonies", "the purpose set up allows nothing else", check_purpose, ASIDE },
	{ "Pairing", "a forged descriptor is refused, and ends the attempt", one_attempt, ASIDE },
	{ "Pairing", "the key pairs, with the right commitment and code", pairing, VITAL },
	{ SYNC, "RECORD and STORED need an entry that has an offer", needs_offer, ASIDE },
	{ SYNC, "an offer with a wrong seal is refused", forged_seal, ASIDE },
	{ SYNC, "an offer that the backup did not sign is refused", forged_signature, ASIDE },
	{ SYNC, "record 0 is the identity's, and the backup can use it", identity, VITAL },
	{ SYNC, "an entry keeps its first offer and its tag", first_offer_stays, ASIDE },
	{ SYNC, "the number of STORED never falls", stored_never_falls, ASIDE },
	{ SYNC, "makeCredential takes an offer, and gives a record", registration, VITAL },
	{ SYNC, "a bad offer does not fail a registration", registration_with_stale_offer, VITAL },
	{ SYNC, "an offer whose serial does not rise is refused", stale_offer, ASIDE },
	{ SYNC, "a credential is covered later, with no PIN or touch", catch_up, VITAL },
	{ SYNC, "a credential that is overwritten gets a deletion", overwriting, VITAL },
	{ "Recovery", "sites take the chains that lead from its credentials", recovery, ASIDE },
	{ 0 },
};
