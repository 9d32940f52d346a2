/* The backup adopts a peer that took over in a transfer, and then revokes it. */
#include "conform.h"

static void
drill(struct story *story)
{
	read_record(&story->record, story->new_key, story->device, story->own[0].number);
}

/* Brings in a key that the backup has not met. Later checks treat that one as the lost key. */
static void
unmet_key(struct story *story)
{
	struct party *backup = story->device, *old = story->new_key;
	struct party *key = story->lost = party_new(NULL, PRS_ROLE_KEY);
	struct account *account = &story->own[0];
	const uint32_t number = account->number;

	begin_transfer(old, key);
	pair(key, old);
	move_notes(old, old, key);
	move(old, old, key, account);
	move_offer(old, key, backup, PRS_IDENTITY);
	move_offer(old, key, backup, number);
	sync_key(key, backup);
	push(key, account, PRS_RP_KIND_TRANSFERRED);
	REFUSED(PRS_ERR_NOT_PAIRED, backup, OP(OPEN), ID(key),
	    BLOB(key->records[PRS_IDENTITY].part[0]));
	read_record(&story->record, key, backup, account->number);
}

static void
false_lineage(struct story *story)
{
	struct party *backup = story->device, *key = story->lost,
		     *other = party_new(NULL, PRS_ROLE_KEY);
	const struct blob *hop = &story->record.part[PRS_FIXED_PARTS];

	REFUSED(PRS_ERR_ORDER, backup, OP(ADOPT), TEXT(key->name), FLAG(false));
	fetch_hops(&story->record, key, PRS_OP_LINEAGE, (struct argument)ID(backup));
	REFUSED(PRS_ERR_FORGED, backup, OP(TRACE), BYTES(altered(VIEW(*hop), hop->len - 1)));
	ASK(other, OP(INFO));
	ASK(backup, OP(MEET), ITEM(item_at(other, 1)));
	ASK(backup, OP(TRACE), BLOB(*hop));
	REFUSED(PRS_ERR_FORGED, backup, OP(ADOPT), TEXT(other->name), FLAG(false));
}

static void
adoption(struct story *story)
{
	struct party *backup = story->device;

	adopt(backup, story->lost, false);
	expect_standing(backup, story->new_key, PRS_KEY_TRANSFERRED, story->lost);
	ASK(backup, OP(KIN), ID(story->lost));
	expect(flag_at(backup, 2), "KIN does not show the key as adopted.");
}

static void
begin_revocation(struct story *story)
{
	enter(story->device, PRS_PURPOSE_REVOKE, story->lost, NULL);
}

static void
revoke_as(struct story *story, enum prs_kind kind)
{
	struct account account = story->own[0];
	uint8_t buffer[PRS_MAX_CHAIN];
	struct prs_writer chain = PRS_WRITER(buffer);
	struct prs_reader r;
	struct prs_step step;

	read_record(&story->record, story->lost, story->device, account.number);
	ASK(story->device, OP(REVOKE), BLOB(story->record.part[0]));
	r = prs_reader(bytes_at(story->device, 0));
	prs_write_chain_head(&chain, VIEW(account.id), 1);
	prs_write_raw(&chain, r.rest);
	prs_read_step(&step, &r);
	expect(step.kind == kind, "The step is not of kind %u.", kind);
	site_push(&account, prs_written(&chain), PRS_RP_KIND_REVOKED);
}

static void
revocation(struct story *story)
{
	revoke_as(story, PRS_KIND_REVOKE);
}

/* The key's first entry is a note. */
static void
only_lost(struct story *story)
{
	struct party *backup = story->device;

	read_record(&story->record, story->new_key, backup, story->own[1].number);
	REFUSED(PRS_ERR_FORGED, backup, OP(REVOKE), BLOB(story->record.part[0]));
	read_record(&story->record, story->lost, backup, 1);
	REFUSED(PRS_ERR_NO_OFFER, backup, OP(REVOKE), BLOB(story->record.part[0]));
}

static void
revoked(struct story *story)
{
	ASK(story->device, OP(REVOKED));
	expect_standing(story->device, story->lost, PRS_KEY_REVOKED, NULL);
}

static void
even_if_last(struct story *story)
{
	uint8_t buffer[PRS_HASH_LEN];
	struct prs_writer terms = PRS_WRITER(buffer);
	struct party *backup = story->device;

	prs_write_array(&terms, 2);
	prs_write_bytes(&terms, PRS_ARRAY(story->lost->id));
	prs_write_bool(&terms, true);
	touch(backup);
	expect_status(
	    backup, try_begin_with(backup, PRS_PURPOSE_REVOKE, prs_written(&terms)), PRS_OK);
	revoke_as(story, PRS_KIND_REVOKE_LAST);
}

const struct check backup_later_checks[] = {
	{ "Recovery", "a drill reads the records of a paired key", drill, VITAL },
	{ "Ceremonies", "the purpose list allows nothing else", check_purpose, ASIDE },
	{ "Notes", "an unmet key's records are read only after MEET", unmet_key, VITAL },
	{ "Notes", "ADOPT needs a genuine lineage to that key", false_lineage, ASIDE },
	{ "Notes", "the backup adopts the new key of a transfer", adoption, VITAL },
	{ "Revocation", "BEGIN opens one", begin_revocation, VITAL },
	{ "Ceremonies", "the purpose revoke allows nothing else", check_purpose, ASIDE },
	{ "Revocation", "a site takes its step, which spares a last credential", revocation,
	    ASIDE },
	{ "Revocation", "REVOKE needs a credential of the lost key", only_lost, ASIDE },
	{ "Revocation", "REVOKED marks the key", revoked, ASIDE },
	{ "Revocation", "the terms can ask for a step that does not spare it", even_if_last,
	    ASIDE },
	{ 0 },
};
