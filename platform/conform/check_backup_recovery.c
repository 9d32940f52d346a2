/* The backup recovers one peer to another. */
#include "conform.h"

static void
terms(struct story *story)
{
	struct party *backup = story->device, *unpaired = party_new(NULL, PRS_ROLE_KEY);

	expect_status(backup, try_begin(backup, PRS_PURPOSE_RECOVER, unpaired, story->lost),
	    PRS_ERR_NOT_PAIRED);
	expect_status(
	    backup, try_begin(backup, PRS_PURPOSE_REVOKE, unpaired, NULL), PRS_ERR_NOT_PAIRED);
	memcpy(unpaired->name, story->lost->name, sizeof(unpaired->name));
	expect_status(backup, try_begin(backup, PRS_PURPOSE_RECOVER, story->lost, unpaired),
	    PRS_ERR_NAME_TAKEN);
}

static void
begin(struct story *story)
{
	begin_recovery(story->device, story->lost, story->new_key = party_new(NULL, PRS_ROLE_KEY));
	expect_standing(story->device, story->lost, PRS_KEY_RECOVERING, story->new_key);
}

static void
read_lost(struct story *story, uint32_t number)
{
	read_record(&story->record, story->lost, story->device, number);
}

static void
open_all(struct story *story)
{
	for (uint32_t number = entries(story->lost); number-- > 0;)
		read_lost(story, number);
}

static void
forged_part(struct story *story)
{
	const struct blob *part = &story->lost->records[PRS_IDENTITY].part[0];

	REFUSED(PRS_ERR_FORGED, story->device, OP(OPEN), ID(story->lost),
	    BYTES(altered(VIEW(*part), part->len - 1)));
}

/* Reads into story->record a record whose header is sealed correctly, but signed wrongly. */
static void
read_lie(struct story *story, enum lie lie)
{
	struct record sealed;

	read_lost(story, story->own[0].number);
	peer_lie(story->lost, lie);
	fetch(&sealed, story->lost, story->device, story->own[0].number, PRS_NOTHING);
	peer_lie(story->lost, HONEST);
	if (ok() && ASK(story->device, OP(OPEN), ID(story->lost), BLOB(sealed.part[0])))
		keep(&story->record.part[0], bytes_at(story->device, 0));
}

static void
forged_core(struct story *story)
{
	for (enum lie lie = BAD_SIGNATURE; lie <= BAD_DELEGATION; lie++) {
		read_lie(story, lie);
		REFUSED(PRS_ERR_FORGED, story->device, OP(CHECK), ID(story->lost),
		    BLOB(story->record.part[0]));
	}
}

static void
only_lost(struct story *story)
{
	fetch(&story->record, story->new_key, story->device, PRS_IDENTITY, offer(story->device));
	REFUSED(PRS_ERR_CEREMONY, story->device, OP(OPEN), ID(story->new_key),
	    BLOB(story->record.part[0]));
}

static void
succeed(struct story *story)
{
	struct party *backup = story->device;
	struct account identity;

	read_lost(story, story->own[0].number);
	REFUSED(PRS_ERR_FORGED, backup, OP(SUCCEED), BLOB(story->record.part[0]));
	read_lost(story, PRS_IDENTITY);
	ASK(backup, OP(SUCCEED), BLOB(story->record.part[0]));
	account_of_identity(&identity, story->lost);
	keep(&identity.newest, PRS_ARRAY(story->new_key->id));
	site_push(&identity, bytes_at(backup, 0), PRS_RP_KIND_RECOVERED);
}

static void
refuse_grant(struct story *story, const struct blob *claimed)
{
	REFUSED(PRS_ERR_FORGED, story->device, OP(GRANT), BLOB(story->record.part[0]),
	    ITEM(VIEW(*claimed)));
}

static void
wrong_claims(struct story *story)
{
	struct party *unpaired = party_new(NULL, PRS_ROLE_KEY);
	struct blob claimed;

	read_lost(story, story->own[1].number);
	claim(&claimed, story->new_key, &story->record);
	read_lost(story, story->own[0].number);
	refuse_grant(story, &claimed);
	enter(unpaired, PRS_PURPOSE_RECOVER, story->lost, story->device);
	claim(&claimed, unpaired, &story->record);
	refuse_grant(story, &claimed);
}

static void
wrong_core(struct story *story)
{
	struct blob claimed;

	read_lie(story, BAD_SIGNATURE);
	claim(&claimed, story->new_key, &story->record);
	refuse_grant(story, &claimed);
}

static void
vouch(struct story *story)
{
	move_notes(story->device, story->lost, story->new_key);
	adopt(story->spare, story->new_key, false);
}

static void
grant_all(struct story *story)
{
	for (size_t i = 0; i < PRS_COUNT(story->own); i++)
		move(story->device, story->lost, story->new_key, &story->own[i]);
	sync_key(story->new_key, story->device);
	for (size_t i = 0; i < PRS_COUNT(story->own); i++)
		push(story->new_key, &story->own[i], PRS_RP_KIND_RECOVERED);
}

static void
finish(struct story *story)
{
	ASK(story->device, OP(FINISH));
	expect_standing(story->device, story->lost, PRS_KEY_RECOVERED, story->new_key);
}

const struct check backup_recovery_checks[] = {
	{ "Recovery", "BEGIN needs a lost key that it knows, and a free name", terms, ASIDE },
	{ "Recovery", "the backup pairs with the new key, and notes it", begin, VITAL },
	{ "Ceremonies", "the purpose recover allows nothing else", check_purpose, ASIDE },
	{ "Recovery", "OPEN and CHECK read the lost key's records", open_all, VITAL },
	{ "Recovery", "OPEN refuses a part with a wrong seal", forged_part, ASIDE },
	{ "Recovery", "CHECK refuses a wrong signature or delegation", forged_core, ASIDE },
	{ "Recovery", "no other key's records are read", only_lost, ASIDE },
	{ "Recovery", "SUCCEED signs the identity over, and nothing else", succeed, ASIDE },
	{ "Recovery", "GRANT needs the new key's claim of that record", wrong_claims, ASIDE },
	{ "Recovery", "GRANT needs a core that the lost key signed", wrong_core, ASIDE },
	{ "Notes", "VOUCH hands on another backup, which can adopt the new key", vouch, ASIDE },
	{ "Recovery", "sites take the chains that GRANT signs", grant_all, VITAL },
	{ "Recovery", "FINISH marks the lost key as recovered", finish, ASIDE },
	{ 0 },
};
