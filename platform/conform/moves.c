/* Moves credentials, backups and offers from one key to another. */
#include "conform.h"

#define A_NOTE (PRS_TRAIT_NOTE | PRS_TRAIT_DELETED)

void
begin_recovery(struct party *backup, struct party *lost, struct party *new_key)
{
	bool paired = TRY(backup, OP(KIN), ID(new_key)) == PRS_OK;

	enter(backup, PRS_PURPOSE_RECOVER, lost, new_key);
	enter(new_key, PRS_PURPOSE_RECOVER, lost, backup);
	if (!paired)
		pair(new_key, backup);
}

void
begin_transfer(struct party *old, struct party *new_key)
{
	enter(old, PRS_PURPOSE_GIVE, old, new_key);
	enter(new_key, PRS_PURPOSE_TAKE, old, old);
}

void
source_record(struct record *record, struct party *source, struct party *old, uint32_t number)
{
	if (source != old) {
		read_record(record, old, source, number);
	} else if (number < MAX_ENTRIES && traits(old, old, number) == PRS_TRAIT_SHED) {
		*record = old->records[number];
		for (size_t i = 0; i < record->count; i++) {
			ASK(old, OP(OPEN), ID(old->backup), BLOB(record->part[i]));
			keep(&record->part[i], bytes_at(old, 0));
		}
	} else {
		record->count = 0;
		do {
			ASK(old, OP(EXPORT), NUMBER(number), NUMBER((uint32_t)record->count));
			keep(&record->part[record->count++], bytes_at(old, 0));
		} while (record->count < core_of(record).hops + (size_t)PRS_FIXED_PARTS &&
		    expect(record->count < MAX_PARTS, "Entry %u has too many hops.", number));
	}
}

int
try_claim(struct blob *claim, struct party *new_key, const struct record *record)
{
	int status = TRY(new_key, OP(CLAIM), BLOB(record->part[0]));

	keep(claim, new_key->count > 0 ? item_at(new_key, 0) : PRS_NOTHING);
	for (size_t i = 1; i < record->count && claim->len > 0; i++)
		ASK(new_key, OP(INHERIT), BLOB(record->part[i]));
	return status;
}

void
claim(struct blob *claim, struct party *new_key, const struct record *record)
{
	expect_status(new_key, try_claim(claim, new_key, record), PRS_OK);
	expect(claim->len > 0, "CLAIM gives nothing for a credential that the key does not have.");
}

struct prs_bytes
grant(struct party *source, const struct record *record, const struct blob *claim)
{
	ASK(source, NUMBER(source->card.role == PRS_ROLE_KEY ? PRS_OP_SIGN_OVER : PRS_OP_GRANT),
	    BLOB(record->part[0]), ITEM(VIEW(*claim)));
	return bytes_at(source, 0);
}

uint32_t
accept_grant(struct party *new_key, struct account *account, const struct blob *claim,
    struct prs_bytes grant)
{
	struct prs_reader r = prs_reader(VIEW(*claim));
	uint32_t left_out;

	ASK(new_key, OP(ACCEPT), BYTES(grant));
	left_out = number_at(new_key, 0);
	prs_read_tuple(&r, 2);
	prs_read_tuple(&r, 3);
	prs_read_skip(&r, 1);
	keep(&account->newest, prs_read_bytes(&r, PRS_MAX_KEY_ID));
	account->number = entries(new_key) - 1;
	return left_out;
}

uint32_t
move(struct party *source, struct party *old, struct party *new_key, struct account *account)
{
	struct record record;
	struct blob claimed;

	source_record(&record, source, old, account->number);
	claim(&claimed, new_key, &record);
	return accept_grant(new_key, account, &claimed, grant(source, &record, &claimed));
}

void
move_notes(struct party *source, struct party *old, struct party *new_key)
{
	struct record note, identity;
	struct blob claimed;

	for (uint32_t number = 1, count = entries(old); number < count && ok(); number++) {
		if ((traits(old, old, number) & A_NOTE) != A_NOTE)
			continue;
		source_record(&note, source, old, number);
		if (!expect_status(new_key, try_claim(&claimed, new_key, &note), PRS_OK) ||
		    claimed.len == 0)
			continue;
		expect(
		    prs_equal(VIEW(claimed), PRS_LITERAL("\xf6")), "A note's claim is not null.");
		if (source == old) {
			grant(source, &note, &claimed);
		} else {
			read_record(&identity, old, source, PRS_IDENTITY);
			ASK(source, OP(VOUCH), BLOB(note.part[0]), BLOB(identity.part[0]));
			touch(new_key);
		}
		ASK(new_key, OP(JOIN), BYTES(bytes_at(source, 0)), TEXT(new_key->name));
	}
}

void
move_offer(struct party *old, struct party *new_key, const struct party *backup, uint32_t number)
{
	ASK(old, OP(GIVE_OFFER), ID(backup), NUMBER(number));
	ASK(new_key, OP(TAKE_OFFER), BYTES(bytes_at(old, 0)));
}

void
push(struct party *key, struct account *account, enum prs_rp_kind kind)
{
	struct record hops;

	if (key->ceremony.purpose != PRS_PURPOSE_ROTATE)
		enter(key, PRS_PURPOSE_PUSH, NULL, NULL);
	fetch_hops(&hops, key, PRS_OP_HOP, (struct argument)NUMBER(account->number));
	site_push_hops(account, &hops, kind);
}

void
adopt(struct party *backup, struct party *key, bool renewal)
{
	struct record lineage;

	enter(backup, PRS_PURPOSE_LIST, NULL, NULL);
	ASK(key, OP(INFO));
	ASK(backup, OP(MEET), ITEM(item_at(key, 1)));
	fetch_hops(&lineage, key, PRS_OP_LINEAGE, (struct argument)ID(backup));
	for (size_t i = PRS_FIXED_PARTS; i < lineage.count; i++)
		ASK(backup, OP(TRACE), BLOB(lineage.part[i]));
	ASK(backup, OP(ADOPT), TEXT(key->name), FLAG(renewal));
}
