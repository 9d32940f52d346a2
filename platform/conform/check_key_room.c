/*
 * A small key is filled by a recovery, which takes no touch for each entry. Its second backup gets
 * no records meanwhile, so that it can shed nothing new.
 */
#include "conform.h"

#define MAX_ROUNDS 6

static uint32_t
missed(struct party *key)
{
	ASK(key, OP(ROOM));
	return number_at(key, 1);
}

/* The peer has no notes, so its entries follow its identity. */
static void
read_crowd(struct story *story, size_t index)
{
	begin_recovery(story->backup, story->crowded, story->device);
	read_record(&story->record, story->crowded, story->backup, (uint32_t)index + 1);
}

/* Gives the status of CLAIM. */
static int
move_crowd(struct story *story, size_t index)
{
	struct blob claimed;
	int status;

	read_crowd(story, index);
	if ((status = try_claim(&claimed, story->device, &story->record)) == PRS_OK &&
	    expect(claimed.len > 0, "CLAIM gives nothing for a credential that the key lacks."))
		accept_grant(story->device, &story->crowd[index], &claimed,
		    grant(story->backup, &story->record, &claimed));
	return status;
}

/* Returns false if the key still has room after the last account of the crowd. */
static bool
claim_until_full(struct story *story)
{
	for (; story->taken < MAX_CROWD; story->taken++) {
		int status;

		if (entries(story->crowded) == story->taken + 1) {
			account_start(&story->crowd[story->taken], false);
			peer_register(story->crowded, &story->crowd[story->taken]);
			sync_key(story->crowded, story->backup);
		}
		if ((status = move_crowd(story, story->taken)) != PRS_OK)
			return expect_status(story->device, status, PRS_ERR_FULL);
	}
	return false;
}

static void
settle(struct story *story, size_t end)
{
	sync_key(story->device, story->backup);
	enter(story->device, PRS_PURPOSE_PUSH, NULL, NULL);
	for (; story->pending < end; story->pending++)
		ASK(story->device, OP(OUTCOME), NUMBER(story->crowd[story->pending].number),
		    NUMBER(PRS_OUTCOME_TAKEN));
}

static bool
is_full(const struct story *story)
{
	if (!story->full)
		skip(story->device->small ? "the key has more room than the program fills" :
					    "the key is not a small one");
	return story->full;
}

/*
 * The key's room for steps may run out before its entries do. Then the chains are settled, and
 * filling goes on.
 */
static void
fill(struct story *story)
{
	struct party *key = story->device;

	if (key->small) {
		sync_key(key, story->backup);
		sync_key(key, story->spare);
		set_up(story->crowded = party_new(NULL, PRS_ROLE_KEY), story->backup);
	}
	for (int round = 0; key->small && !story->full && round < MAX_ROUNDS; round++) {
		uint32_t before = missed(key), count;

		if (round > 0)
			settle(story, story->taken);
		if (!claim_until_full(story))
			break;
		count = entries(key);
		account_start(&story->missed, false);
		touch(key);
		expect_status(
		    key, device_register(key, &story->missed, PRS_NOTHING, PRS_NOTHING), PRS_OK);
		story->full = entries(key) == count;
		expect(missed(key) == before + story->full,
		    "ROOM is wrong about whether the credential was missed.");
	}
	is_full(story);
}

static void
shedding(struct story *story)
{
	struct party *key = story->device, *backup = story->backup;
	uint32_t shed = 0;

	if (!is_full(story))
		return;
	for (uint32_t number = entries(key); number-- > 0 && ok();)
		shed += traits(key, backup, number) == PRS_TRAIT_SHED;
	ASK(key, OP(ROOM));
	expect(number_at(key, 0) == shed, "ROOM and JOURNAL differ about how many are shed.");
	REFUSED(PRS_ERR_SHED, key, OP(RECORD), ID(backup), NUMBER(story->own[1].number), NUMBER(0),
	    BYTES(PRS_NOTHING));
	for (size_t i = 0; i < story->taken; i++)
		expect(traits(key, backup, story->crowd[i].number) != PRS_TRAIT_SHED,
		    "It has shed an entry whose record one of its backups lacks.");
}

static void
go_on(struct story *story)
{
	struct party *key = story->device;
	struct blob claimed;
	bool puts_off = story->pending < story->taken;

	if (!is_full(story))
		return;
	settle(story, story->taken - puts_off);
	if (puts_off)
		ASK(key, OP(OUTCOME), NUMBER(story->crowd[story->pending].number),
		    NUMBER(PRS_OUTCOME_PUT_OFF));
	sync_key(key, story->backup);
	sync_key(key, story->spare);
	for (size_t i = story->pending; i <= story->taken; i++)
		expect_status(key, move_crowd(story, i), PRS_OK);
	if (story->pending > 0) {
		read_crowd(story, story->pending - 1);
		expect_status(key, try_claim(&claimed, key, &story->record), PRS_OK);
		expect(claimed.len == 0, "CLAIM has forgotten a chain that has settled.");
	}
}

/* Gives the number of entries that the login added. */
static uint32_t
log_in(struct party *key, const struct account *account)
{
	struct login login = { .allowed = { VIEW(account->id) } };
	uint32_t before = entries(key);

	expect_status(key, device_log_in(&login, key, account), PRS_OK);
	site_login(account, &login, PRS_RP_KIND_LOGIN);
	return entries(key) - before;
}

static void
noting(struct story *story)
{
	struct party *key = story->device;
	uint32_t before;

	if (!is_full(story))
		return;
	before = missed(key);
	expect(log_in(key, &story->missed) == 1, "It did not get one entry.");
	expect(missed(key) == before - 1, "ROOM still counts it as missed.");
	sync_key(key, story->backup);
	read_record(&story->record, key, story->backup, entries(key) - 1);
	expect_core(&story->record, &story->missed, 0);
}

static void
print(struct story *story)
{
	struct party *key = story->device;

	if (!is_full(story))
		return;
	sync_key(key, story->spare);
	expect(log_in(key, &story->own[1]) == 0, "It got another entry.");
}

static void
recall(struct story *story)
{
	const struct account *account = &story->own[1];
	struct record *record = &story->record;
	struct party *key = story->device;
	struct prs_core core;

	if (!is_full(story))
		return;
	source_record(record, key, key, account->number);
	core = core_of(record);
	for (int again = 0; again <= 1; again++)
		REFUSED(again ? PRS_ERR_ORDER : PRS_OK, key, OP(RECALL), NUMBER(core.number),
		    BYTES(PRS_ARRAY(core.rp_hash)), BYTES(core.id), BYTES(PRS_ARRAY(core.point)),
		    NUMBER(core.traits), NUMBER(core.protect), BLOB(record->part[1]), FLAG(false));
	fetch(record, key, story->spare, account->number, offer(story->spare));
	unseal(record, key, story->spare);
	expect_core(record, account, 0);
}

#define SMALL "Small keys"

const struct check key_room_checks[] = {
	{ SMALL, "with no room, CLAIM is FULL and a registration is missed", fill, VITAL },
	{ SMALL, "it has shed what every backup has, and nothing else", shedding, ASIDE },
	{ SMALL, "recovery goes on once chains have settled or are put off", go_on, VITAL },
	{ SMALL, "a login notes a credential that was missed", noting, ASIDE },
	{ SMALL, "a login does not note one that was shed", print, ASIDE },
	{ SMALL, "OPEN and RECALL bring a shed entry back for another backup", recall, ASIDE },
	{ 0 },
};
