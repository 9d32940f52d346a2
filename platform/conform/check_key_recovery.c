/* A peer is lost, and the key takes its backups and accounts. */
#include "conform.h"

/*
 * With the longest ids, the steps of these recoveries and one more fit neither a login nor one
 * reply.
 */
#define EARLIER_RECOVERIES 3

/* The site of the much-moved account has seen all but the last of the earlier recoveries. */
static void
make_lost_key(struct story *story)
{
	struct party *lost = party_new(NULL, PRS_ROLE_KEY), *backup = story->backup;

	account_start(&story->much_moved, true);
	story->much_moved.discoverable = true;
	peer_register(lost, &story->much_moved);
	set_up(lost, backup);
	for (int i = 0; i < EARLIER_RECOVERIES; i++) {
		struct party *new_key = party_new(NULL, PRS_ROLE_KEY);

		sync_key(lost, backup);
		if (i == EARLIER_RECOVERIES - 1)
			push(lost, &story->much_moved, PRS_RP_KIND_RECOVERED);
		begin_recovery(backup, lost, new_key);
		move(backup, lost, new_key, &story->much_moved);
		lost = new_key;
	}
	story->listed = story->own[1];
	peer_register(lost, &story->listed);
	account_start(&story->guarded, false);
	story->guarded.protect = PRS_PROTECT_VERIFIED;
	peer_register(lost, &story->guarded);
	set_up(lost, story->spare);
	sync_key(story->lost = lost, backup);
}

static void
begin(struct story *story)
{
	make_lost_key(story);
	begin_recovery(story->backup, story->lost, story->device);
}

static void
notes(struct story *story)
{
	struct party *key = story->device;

	move_notes(story->backup, story->lost, key);
	sync_key(key, story->spare);
	sync_key(key, story->backup);
}

/* The other backup has met only the lost key. */
static void
lineage(struct story *story)
{
	adopt(story->spare, story->device, false);
	fetch(&story->record, story->device, story->spare, PRS_IDENTITY, PRS_NOTHING);
	unseal(&story->record, story->device, story->spare);
}

static void
read_lost(struct story *story, uint32_t number)
{
	begin_recovery(story->backup, story->lost, story->device);
	read_record(&story->record, story->lost, story->backup, number);
}

static void
no_identity(struct story *story)
{
	read_lost(story, PRS_IDENTITY);
	REFUSED(PRS_ERR_FORGED, story->device, OP(CLAIM), BLOB(story->record.part[0]));
}

static void
parts_in_turn(struct story *story)
{
	const struct record *record = &story->record;
	struct party *key = story->device;
	struct blob claimed, granted;

	read_lost(story, story->listed.number);
	ASK(key, OP(CLAIM), BLOB(record->part[0]));
	keep(&claimed, item_at(key, 0));
	keep(&granted, grant(story->backup, record, &claimed));
	REFUSED(PRS_ERR_ORDER, key, OP(ACCEPT), BLOB(granted));
	ASK(key, OP(INHERIT), BYTES(altered(VIEW(record->part[1]), record->part[1].len - 1)));
	REFUSED(PRS_ERR_ORDER, key, OP(INHERIT), BLOB(record->part[1]));
	REFUSED(PRS_ERR_FORGED, key, OP(ACCEPT), BLOB(granted));
}

static void
wrong_grants(struct story *story)
{
	const struct record *record = &story->record;
	struct party *key = story->device;
	struct blob claimed, other, earlier;

	read_lost(story, story->guarded.number);
	claim(&claimed, key, record);
	keep(&other, grant(story->backup, record, &claimed));
	read_lost(story, story->listed.number);
	claim(&claimed, key, record);
	keep(&earlier, grant(story->backup, record, &claimed));
	claim(&claimed, key, record);
	REFUSED(PRS_ERR_FORGED, key, OP(ACCEPT), BLOB(other));
	REFUSED(PRS_ERR_FORGED, key, OP(ACCEPT), BLOB(earlier));
	REFUSED(PRS_ERR_FORGED, key, OP(ACCEPT),
	    BYTES(altered(grant(story->backup, record, &claimed), earlier.len - 1)));
}

static void
accept_all(struct story *story)
{
	struct party *key = story->device, *backup = story->backup, *lost = story->lost;
	struct blob claimed;

	read_lost(story, story->listed.number);
	move(backup, lost, key, &story->listed);
	move(backup, lost, key, &story->guarded);
	story->left_out = move(backup, lost, key, &story->much_moved);
	expect(traits(key, backup, story->much_moved.number) ==
		(PRS_TRAIT_DISCOVERABLE | PRS_TRAIT_PENDING | PRS_TRAIT_HAS_OFFER),
	    "JOURNAL does not show it as discoverable, pending and with the record's offer.");
	expect_status(key, try_claim(&claimed, key, &story->record), PRS_OK);
	expect(claimed.len == 0, "CLAIM makes a second credential for the same record.");
}

static void
held_back(struct story *story)
{
	struct login probe = { .allowed = { VIEW(story->listed.id) }, .probe = true };

	expect_status(
	    story->device, device_log_in(&probe, story->device, &story->listed), PRS_ERR_NOT_FOUND);
}

static void
records(struct story *story)
{
	struct party *key = story->device;
	struct account account = story->much_moved;

	sync_key(key, story->backup);
	sync_key(key, story->spare);
	read_record(&story->record, key, story->backup, story->guarded.number);
	expect(core_of(&story->record).protect == PRS_PROTECT_VERIFIED,
	    "The credProtect level is lost.");
	read_record(&story->record, key, story->backup, account.number);
	expect_core(&story->record, &account, PRS_TRAIT_DISCOVERABLE);
	expect(core_of(&story->record).hops == EARLIER_RECOVERIES + 1, "A hop is lost.");
	site_push_hops(&account, &story->record, PRS_RP_KIND_RECOVERED);
}

/* story->record must be that of the much-moved account. */
static void
left_out(struct story *story)
{
	const struct record *record = &story->record;
	size_t first = record->count, steps = 0;
	uint8_t buffer[PRS_MAX_STORAGE_VALUE];
	struct prs_hop hop;

	while (first > PRS_FIXED_PARTS && prs_hop_parse(&hop, VIEW(record->part[first - 1]))) {
		struct prs_writer head = PRS_WRITER(buffer);

		prs_write_chain_head(&head, hop.from_id, record->count - first + 1);
		if (head.len + (steps += hop.step.len) > PRS_MAX_LOGIN_CHAIN)
			break;
		first--;
	}
	expect(story->left_out == first - PRS_FIXED_PARTS, "It said %u, not %zu.", story->left_out,
	    first - PRS_FIXED_PARTS);
}

const struct check key_recovery_checks[] = {
	{ "Recovery", "BEGIN opens a recovery to the key", begin, VITAL },
	{ "Ceremonies", "the purpose recover allows nothing else", check_purpose, ASIDE },
	{ "Notes", "the key joins the lost key's other backup, and takes its offers", notes,
	    VITAL },
	{ "Notes", "that backup can adopt it by its lineage, and read its records", lineage,
	    ASIDE },
	{ "Recovery", "CLAIM refuses the reserved RP id", no_identity, ASIDE },
	{ "Recovery", "ACCEPT needs the record's own parts, in turn", parts_in_turn, ASIDE },
	{ "Recovery", "a grant that is forged, or for another claim, is refused", wrong_grants,
	    ASIDE },
	{ "Recovery", "each credential joins the journal once, pending", accept_all, VITAL },
	{ "Logins on the key", "a chain is held back until STORED", held_back, ASIDE },
	{ "Recovery", "its records have every hop, in several replies if need be", records, VITAL },
	{ "Limits", "ACCEPT counts the hops that 1,344 bytes leave out", left_out, ASIDE },
	{ 0 },
};
