#include <string.h>

#include "client.h"

#define HIGH_SERIAL 0x10000000

static struct prs_bytes
filler(size_t len)
{
	static char text[PRS_MAX_RP_ID];

	return PRS_BYTES(memset(text, 'x', sizeof(text)), len);
}

struct prs_writer *
relay(struct fake *to, enum prs_op code, size_t arguments, struct fake *from, size_t items)
{
	struct prs_writer *args = op(to, code, arguments);

	for (; items > 0; items--)
		prs_write_raw(args, prs_read_item(&from->result));
	return args;
}

enum prs_result
pair(struct fake *key, struct fake *backup)
{
	enum prs_result r;

	op(key, PRS_OP_PAIR_COMMIT, 0);
	assert_ok(send_op(key));
	relay(backup, PRS_OP_PAIR_ANSWER, 1, key, 1);
	assert_ok(send_op(backup));
	relay(key, PRS_OP_PAIR_REVEAL, 2, backup, 2);
	assert_ok(send_op(key));
	write_name(relay(backup, PRS_OP_PAIR_ACCEPT, 3, key, 2), key);
	if ((r = send_op(backup)) != PRS_OK)
		return r;
	relay(key, PRS_OP_PAIR_FINISH, 1, backup, 1);
	return send_op(key);
}

void
prepare(struct fake *key, struct fake *backup)
{
	struct prs_writer *args;

	assert_ok(begin(key, PRS_PURPOSE_SET_UP, NULL, NULL));
	assert_ok(begin(backup, PRS_PURPOSE_SET_UP, NULL, NULL));
	write_name(args = op(backup, PRS_OP_SET_HOME, 3), backup);
	prs_write_bytes(args, filler(PRS_MAX_SERVICE));
	prs_write_bytes(args, PRS_ARRAY(backup->id));
	assert_ok(send_op(backup));
}

struct prs_bytes
offers(struct fake *backup, uint32_t count)
{
	struct prs_writer *args = op(backup, PRS_OP_OFFERS, 2);

	prs_write_uint(args, count);
	prs_write_uint(args, HIGH_SERIAL);
	assert_ok(send_op(backup));
	prs_read_tuple(&backup->result, 2);
	prs_read_u32(&backup->result);
	return prs_read_bytes(&backup->result, PRS_MAX_SEALED);
}

void
account_make(struct account *account, struct fake *key)
{
	struct prs_credential *credential = &account->credential;
	struct prs_writer id = PRS_WRITER(account->id);

	*credential = (struct prs_credential){
		.id = PRS_ARRAY(account->id),
		.discoverable = true,
		.rp_id = filler(PRS_MAX_RP_ID),
		.user_id = filler(PRS_MAX_USER_ID),
		.user_name = filler(PRS_MAX_USER_NAME + 1),
		.display_name = filler(PRS_MAX_USER_NAME + 1),
	};
	assert_ok(fake_host.sha256(key, credential->rp_hash, &credential->rp_id, 1));
	assert_ok(fake_host.credential_make(key, &id, credential->point, credential->rp_hash, 0));
}

struct registration {
	const struct prs_credential *credential;
	struct prs_bytes input;
	size_t room;
};

static enum prs_result
call_register(struct fake *key, void *arg)
{
	const struct registration *registration = arg;

	key->reply.size = registration->room;
	return prs_ext_register(
	    &key->reply, &key->ext, registration->credential, registration->input);
}

enum prs_result
account_register(const struct account *account, struct fake *key, const struct fake *backup,
    struct prs_bytes offer, size_t room)
{
	struct prs_writer input = PRS_WRITER(key->message_buffer);

	prs_write_array(&input, 1);
	prs_write_array(&input, 2);
	prs_write_bytes(&input, PRS_ARRAY(backup->id));
	prs_write_bytes(&input, offer);
	return transact(key, call_register,
	    &(struct registration){ &account->credential, prs_written(&input), room });
}

void
set_up(struct account *account, struct fake *key, struct fake *backup)
{
	prepare(key, backup);
	assert_ok(pair(key, backup));
	account_make(account, key);
	assert_ok(account_register(account, key, backup, offers(backup, 1), PRS_MAX_REPLY));
}

struct prs_writer *
op_about(struct fake *to, enum prs_op code, size_t arguments, const struct fake *subject)
{
	struct prs_writer *args = op(to, code, arguments);

	prs_write_bytes(args, PRS_ARRAY(subject->id));
	return args;
}

void
keep(struct record *record, size_t index, struct prs_reader *from)
{
	size_t len = prs_copy(record->buffer[index], prs_read_bytes(from, PRS_MAX_SEALED));

	assert_false(from->failed);
	record->part[index] = PRS_BYTES(record->buffer[index], len);
}

void
fetch(struct record *record, struct fake *key, struct fake *backup, uint32_t number, bool offered)
{
	struct prs_bytes offer = offered ? offers(backup, 1) : PRS_NOTHING;
	size_t done = 0;

	do {
		struct prs_writer *args = op_about(key, PRS_OP_RECORD, 4, backup);
		size_t count;

		prs_write_uint(args, number);
		prs_write_uint(args, done);
		prs_write_bytes(args, offer);
		assert_ok(send_op(key));
		prs_read_skip(&key->result, 2);
		record->count = prs_read_u8(&key->result, PRS_MAX_PARTS);
		count = prs_read_array(&key->result, record->count - done);
		assert_true(count > 0);
		for (; count > 0; count--)
			keep(record, done++, &key->result);
	} while (done < record->count);
}

void
open_record(struct record *record, struct fake *key, struct fake *backup, uint32_t number)
{
	fetch(record, key, backup, number, number == PRS_IDENTITY);
	for (size_t i = 0; i < record->count; i++) {
		prs_write_bytes(op_about(backup, PRS_OP_OPEN, 2, key), record->part[i]);
		assert_ok(send_op(backup));
		keep(record, i, &backup->result);
	}
	prs_write_bytes(op_about(backup, PRS_OP_CHECK, 2, key), record->part[0]);
	assert_ok(send_op(backup));
}

enum prs_result
ask(struct fake *fake, enum prs_op code, uint32_t argument)
{
	prs_write_uint(op(fake, code, 1), argument);
	return send_op(fake);
}

void
send_part(struct fake *to, enum prs_op code, struct prs_bytes part)
{
	prs_write_bytes(op(to, code, 1), part);
	assert_ok(send_op(to));
}

uint32_t
recover(struct fake *backup, struct fake *lost, struct fake *new_key)
{
	struct prs_writer *args;
	struct record record = { 0 };
	uint32_t left_out;

	assert_ok(begin(backup, PRS_PURPOSE_RECOVER, lost, new_key));
	assert_ok(begin(new_key, PRS_PURPOSE_RECOVER, lost, backup));
	assert_ok(pair(new_key, backup));
	open_record(&record, lost, backup, PRS_IDENTITY);
	send_part(backup, PRS_OP_SUCCEED, record.part[0]);

	open_record(&record, lost, backup, 1);
	send_part(new_key, PRS_OP_CLAIM, record.part[0]); /* the next one drops it */
	send_part(new_key, PRS_OP_CLAIM, record.part[0]);
	prs_write_bytes(args = op(backup, PRS_OP_GRANT, 2), record.part[0]);
	prs_write_raw(args, prs_read_item(&new_key->result));
	assert_ok(send_op(backup));
	for (size_t i = 1; i < record.count; i++)
		send_part(new_key, PRS_OP_INHERIT, record.part[i]);
	send_part(new_key, PRS_OP_ACCEPT, prs_read_bytes(&backup->result, PRS_MAX_SEALED));
	left_out = prs_read_u32(&new_key->result);

	fetch(&record, new_key, backup, PRS_IDENTITY, true);
	prs_write_uint(op_about(new_key, PRS_OP_STORED, 2, backup), 2);
	assert_ok(send_op(new_key));
	op(backup, PRS_OP_FINISH, 0);
	assert_ok(send_op(backup));
	return left_out;
}

struct attempt {
	struct login *login;
	struct prs_login request;
};

static enum prs_result
call_login(struct fake *key, void *arg)
{
	struct attempt *attempt = arg;
	struct login *login = attempt->login;
	enum prs_result r;

	login->match = (struct prs_match){ 0 };
	if ((r = prs_ext_match(&login->match, &key->ext, &attempt->request)) != PRS_OK)
		return r;
	return prs_ext_answer(&login->answer, &key->ext, &login->match, &attempt->request);
}

enum prs_result
log_in(struct login *login, struct fake *key, const struct account *account)
{
	struct attempt attempt = { login, { .present = !login->probe } };
	struct prs_writer list = PRS_WRITER(key->message_buffer);

	if (login->id.len > 0) {
		prs_write_array(&list, 1);
		prs_write_descriptor(&list, login->id);
	}
	attempt.request.allow_list = prs_written(&list);
	memcpy(attempt.request.rp_hash, account->credential.rp_hash, PRS_HASH_LEN);
	return transact(key, call_login, &attempt);
}
