/* What comes after a recovery: each operation of the other flows, at least once. */
#include "client.h"

#define ACCOUNT 1 /* its entry, on the first key and on the one that recovers it */

static void
ask_about(struct fake *to, enum prs_op code, const struct fake *subject, uint32_t number)
{
	prs_write_uint(op_about(to, code, 2, subject), number);
	assert_ok(send_op(to));
}

static void
ask_twice(struct fake *to, enum prs_op code, uint32_t first, uint32_t second)
{
	struct prs_writer *args = op(to, code, 2);

	prs_write_uint(args, first);
	prs_write_uint(args, second);
	assert_ok(send_op(to));
}

static uint32_t
entries(struct fake *key)
{
	ask_about(key, PRS_OP_JOURNAL, key, 0);
	return prs_read_u32(&key->result);
}

/* Gives the new key a record, and the giver's grant for it, which the giver has been asked for. */
static void
hand_over(struct fake *new_key, struct fake *giver, const struct record *record, bool note)
{
	struct prs_writer *args;

	assert_ok(send_op(giver));
	for (size_t i = 1; i < record->count; i++)
		send_part(new_key, PRS_OP_INHERIT, record->part[i]);
	args = relay(new_key, note ? PRS_OP_JOIN : PRS_OP_ACCEPT, note ? 2 : 1, giver, 1);
	if (note)
		write_name(args, new_key);
	assert_ok(send_op(new_key));
}

static void
hand_on(struct fake *backup, struct fake *lost, struct fake *new_key)
{
	struct record identity, note;
	struct prs_writer *args;

	open_record(&identity, lost, backup, PRS_IDENTITY);
	open_record(&note, lost, backup, entries(lost) - 1);
	send_part(new_key, PRS_OP_CLAIM, note.part[0]);
	prs_write_bytes(args = op(backup, PRS_OP_VOUCH, 2), note.part[0]);
	prs_write_bytes(args, identity.part[0]);
	hand_over(new_key, backup, &note, true);
}

static void
adopt(struct fake *backup, struct fake *key)
{
	struct prs_writer *args;
	struct record note;

	assert_ok(begin(backup, PRS_PURPOSE_LIST, NULL, NULL));
	op(key, PRS_OP_INFO, 0);
	assert_ok(send_op(key));
	prs_read_skip(&key->result, 1);
	relay(backup, PRS_OP_MEET, 1, key, 1);
	assert_ok(send_op(backup));
	open_record(&note, key, backup, ACCOUNT + 1);
	ask_about(key, PRS_OP_LINEAGE, backup, 0);
	relay(backup, PRS_OP_TRACE, 1, key, 1);
	assert_ok(send_op(backup));
	write_name(args = op(backup, PRS_OP_ADOPT, 2), key);
	prs_write_bool(args, false);
	assert_ok(send_op(backup));
	op_about(backup, PRS_OP_KIN, 1, key);
	assert_ok(send_op(backup));
}

static void
give(struct fake *old, struct fake *new_key, uint32_t number)
{
	struct record record = { .count = PRS_FIXED_PARTS };
	struct prs_signed object;
	struct prs_writer *args;
	struct prs_core core;

	for (size_t i = 0; i < record.count; i++) {
		ask_twice(old, PRS_OP_EXPORT, number, (uint32_t)i);
		keep(&record, i, &old->result);
		assert_true(prs_signed_parse(&object, record.part[0]));
		assert_true(prs_core_parse(&core, object.body));
		record.count = (size_t)PRS_FIXED_PARTS + core.hops;
	}
	send_part(new_key, PRS_OP_CLAIM, record.part[0]);
	prs_write_bytes(args = op(old, PRS_OP_SIGN_OVER, 2), record.part[0]);
	prs_write_raw(args, prs_read_item(&new_key->result));
	hand_over(new_key, old, &record, number != ACCOUNT);
}

static void
transfer(struct fake *old, struct fake *new_key, const struct fake *backup)
{
	uint32_t count = entries(old);

	assert_ok(begin(old, PRS_PURPOSE_GIVE, old, new_key));
	assert_ok(begin(new_key, PRS_PURPOSE_TAKE, old, old));
	assert_ok(pair(new_key, old));
	for (uint32_t number = ACCOUNT; number < count; number++)
		give(old, new_key, number);
	for (uint32_t number = PRS_IDENTITY; number <= ACCOUNT; number++) {
		ask_about(old, PRS_OP_GIVE_OFFER, backup, number);
		relay(new_key, PRS_OP_TAKE_OFFER, 1, old, 1);
		assert_ok(send_op(new_key));
	}
	assert_ok(ask(old, PRS_OP_RENEW, count));
}

static void
cover(struct fake *key, struct fake *backup)
{
	uint32_t count = entries(key);
	struct record record;

	assert_ok(begin(backup, PRS_PURPOSE_SET_UP, NULL, NULL));
	for (uint32_t number = PRS_IDENTITY; number < count; number++)
		fetch(&record, key, backup, number, number <= ACCOUNT);
	ask_about(key, PRS_OP_STORED, backup, count);
}

void
retire(struct fake *key, const struct fake *backup)
{
	assert_ok(begin(key, PRS_PURPOSE_ROTATE, NULL, NULL));
	op_about(key, PRS_OP_RETIRE, 1, backup);
	assert_ok(send_op(key));
}

static void
rotate(struct fake *key, struct fake *backup, const struct account *account)
{
	struct login login = { 0 };
	struct prs_chain chain;
	uint32_t new_key;

	assert_ok(ask(key, PRS_OP_ROTATE, ACCOUNT));
	new_key = prs_read_u32(&key->result);
	cover(key, backup);
	assert_ok(ask(key, PRS_OP_SLOT, 1));
	assert_ok(ask(key, PRS_OP_SITES, 0));
	for (uint32_t back = 0; back < 3; back++)
		ask_twice(key, PRS_OP_HOP, new_key, back);
	login.id = account->credential.id;
	assert_ok(log_in(&login, key, account));
	assert_null(prs_chain_parse(&chain, login.answer.chain));
	assert_int_equal(chain.count, 3); /* the recovery, the transfer and the rotation */
	ask_twice(key, PRS_OP_OUTCOME, new_key, PRS_OUTCOME_UNSUPPORTED);
	ask_twice(key, PRS_OP_OUTCOME, new_key, PRS_OUTCOME_TAKEN);
	assert_int_equal(log_in(&login, key, account), PRS_ERR_NOT_FOUND);
}

static void
revoke(struct fake *backup, struct fake *lost)
{
	struct record record;

	assert_ok(begin(backup, PRS_PURPOSE_REVOKE, lost, NULL));
	open_record(&record, lost, backup, ACCOUNT);
	send_part(backup, PRS_OP_REVOKE, record.part[0]);
	op(backup, PRS_OP_REVOKED, 0);
	assert_ok(send_op(backup));
}

void
live_on(bool faults)
{
	struct fake *first = fake_new(PRS_ROLE_BACKUP), *second = fake_new(PRS_ROLE_BACKUP);
	struct fake *lost = fake_new(PRS_ROLE_KEY), *old = fake_new(PRS_ROLE_KEY);
	struct fake *key = fake_new(PRS_ROLE_KEY);
	struct account account;

	set_up(&account, lost, first);
	recover(first, lost, old);
	prepare(lost, second);
	fake_faults = faults;
	assert_ok(pair(lost, second));
	hand_on(first, lost, old);
	adopt(second, old);
	transfer(old, key, first);
	retire(key, first);
	fake_faults = false;
	cover(key, second);
	fake_faults = faults;
	rotate(key, second, &account);
	revoke(first, lost);
	fake_faults = false;
}
