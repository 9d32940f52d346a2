/* Opens ceremonies, and pairs two parties. */
#include "conform.h"

#define SERVICE "https://service.conform.invalid"

void
identify(struct party *party)
{
	uint8_t buffer[PRS_CARD_PREIMAGE_LEN], digest[PRS_HASH_LEN];
	struct prs_writer preimage = PRS_WRITER(buffer);
	struct prs_reader card;

	ASK(party, OP(INFO));
	expect(number_at(party, 0) == PRS_PROTOCOL_VERSION, "The version is not 1.");
	card = prs_reader(item_at(party, 1));
	prs_read_card(&party->card, &card);
	expect_read(party, &card);
	prs_write_card_preimage(&preimage, &party->card);
	hash(digest, prs_written(&preimage), PRS_NOTHING);
	memcpy(party->id, digest, sizeof(party->id));
}

int
try_begin_with(struct party *party, enum prs_purpose purpose, struct prs_bytes terms)
{
	uint8_t point[PRS_POINT_LEN] = { 0 }, buffer[sizeof(PRS_LABEL_CEREMONY) + PRS_HASH_LEN];
	struct prs_writer info = PRS_WRITER(buffer);
	uint8_t secret[PRS_SECRET_LEN];
	struct prs_bytes theirs;
	int status;

	expect(prs_crypto_generate(secret, point) == PRS_OK, "OpenSSL failed.");
	party->manner.outside = party->manner.verified = true;
	status = TRY(party, OP(BEGIN), NUMBER(purpose), ITEM(terms), BYTES(PRS_ARRAY(point)));
	if (status == PRS_OK) {
		party->ceremony = (struct ceremony){ .purpose = purpose };
		prs_write_label(&info, PRS_LABEL_CEREMONY);
		prs_write_raw(&info, PRS_ARRAY(party->hash));
		theirs = bytes_at(party, 0);
		expect(theirs.len == PRS_POINT_LEN &&
			prs_crypto_agree(
			    party->ceremony.key, secret, theirs.ptr, prs_written(&info)) == PRS_OK,
		    "The result of BEGIN is not a point on P-256.");
	}
	prs_wipe(secret, sizeof(secret));
	return status;
}

int
try_begin(struct party *party, enum prs_purpose purpose, const struct party *lost,
    const struct party *peer)
{
	const bool is_new = party->card.role == PRS_ROLE_KEY && purpose != PRS_PURPOSE_GIVE;
	uint8_t buffer[PRS_MAX_REQUEST];
	struct prs_writer terms = PRS_WRITER(buffer);

	prs_write_array(&terms, lost == NULL ? 0 : peer == NULL ? 2 : 4);
	if (lost != NULL)
		prs_write_bytes(&terms, PRS_ARRAY(lost->id));
	if (lost != NULL && peer == NULL) {
		prs_write_bool(&terms, false);
	} else if (lost != NULL) {
		prs_write_bytes(&terms, PRS_ARRAY(peer->id));
		prs_write_string(&terms, lost->name);
		prs_write_string(&terms, is_new ? party->name : peer->name);
	}
	return try_begin_with(party, purpose, prs_written(&terms));
}

void
enter(struct party *party, enum prs_purpose purpose, const struct party *lost,
    const struct party *peer)
{
	struct ceremony *ceremony = &party->ceremony;

	if (ceremony->purpose == purpose && ceremony->lost == lost && ceremony->peer == peer)
		return;
	touch(party);
	if (expect_status(party, try_begin(party, purpose, lost, peer), PRS_OK)) {
		ceremony->lost = lost;
		ceremony->peer = peer;
	}
}

/* Appends the card and nonce with which the party's result starts. */
static void
write_half(struct prs_writer *w, const struct party *party)
{
	size_t mark = w->len;

	prs_write_card(w, &party->card);
	expect(prs_equal(prs_written_since(w, mark), item_at(party, 0)) &&
		bytes_at(party, 1).len == PRS_HASH_LEN,
	    "The result of %s is not the device's card and a nonce.", party->operation);
	prs_write_raw(w, item_at(party, 1));
}

void
pair_reveal(struct party *leader, struct party *follower)
{
	uint8_t buffer[PRS_MAX_REQUEST], digest[PRS_HASH_LEN];
	struct prs_writer halves = PRS_WRITER(buffer);
	struct prs_reader code = prs_reader(PRS_ARRAY(digest));
	struct blob commitment;

	ASK(leader, OP(PAIR_COMMIT));
	keep(&commitment, bytes_at(leader, 0));
	ASK(follower, OP(PAIR_ANSWER), BLOB(commitment));
	ASK(leader, OP(PAIR_REVEAL), ITEM(item_at(follower, 0)), ITEM(item_at(follower, 1)));
	write_half(&halves, leader);
	hash(digest, PRS_ARRAY("prsRecovery commitment v1"), prs_written(&halves));
	expect(prs_equal(VIEW(commitment), PRS_ARRAY(digest)), "The commitment is wrong.");
	write_half(&halves, follower);
	hash(digest, PRS_ARRAY("prsRecovery transcript v1"), prs_written(&halves));
	expect(number_at(leader, 2) == prs_read_be(&code, sizeof(uint32_t)) % PRS_CODE_RANGE,
	    "The pairing code is wrong.");
}

void
pair_accept(struct party *leader, struct party *follower)
{
	pair_reveal(leader, follower);
	touch(follower);
	ASK(follower, OP(PAIR_ACCEPT), ITEM(item_at(leader, 0)), ITEM(item_at(leader, 1)),
	    TEXT(leader->name));
}

void
pair(struct party *leader, struct party *follower)
{
	pair_accept(leader, follower);
	touch(leader);
	ASK(leader, OP(PAIR_FINISH), BYTES(bytes_at(follower, 0)));
}

/* Gives the backup a home, with its own id as the account. */
void
set_home(struct party *backup)
{
	ASK(backup, OP(SET_HOME), TEXT(backup->name), BYTES(PRS_LITERAL(SERVICE)), ID(backup));
}

/* Pairs the two in new ceremonies, since a ceremony allows only one pairing. */
void
set_up(struct party *key, struct party *backup)
{
	key->ceremony.purpose = backup->ceremony.purpose = 0;
	enter(key, PRS_PURPOSE_SET_UP, NULL, NULL);
	enter(backup, PRS_PURPOSE_SET_UP, NULL, NULL);
	set_home(backup);
	pair(key, backup);
	find_backup(key, backup);
	expect(text_is(key, 1, backup->name) && prs_equal(bytes_at(key, 2), PRS_LITERAL(SERVICE)) &&
		prs_equal(bytes_at(key, 3), PRS_ARRAY(backup->id)) && text_is(key, 4, key->name),
	    "After pairing, the key does not have the backup's names, service and account.");
}
