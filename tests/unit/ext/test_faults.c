/* A host that fails, a user who declines, and state that is damaged. */
#include "client.h"

static enum prs_result
first_of_roster(struct fake *backup)
{
	prs_write_bytes(op(backup, PRS_OP_ROSTER, 1), PRS_NOTHING);
	return send_op(backup);
}

static enum prs_result
forget(struct fake *key, void *arg)
{
	const struct prs_credential *credential = arg;

	return prs_ext_forget(&key->ext, credential->rp_hash, credential->id);
}

/* transact() does the checking, at every call of this story. */
TEST(each_failing_callback_fails_its_call)
{
	static const enum prs_op last[] = { PRS_OP_HOME, PRS_OP_LOGIN, PRS_OP_END };
	struct fake *key, *backup, *new_key;
	struct login login = { 0 }, settling = { 0 };
	struct prs_writer *args;
	struct account account;

	fake_faults = true;
	set_up(&account, key = fake_new(PRS_ROLE_KEY), backup = fake_new(PRS_ROLE_BACKUP));
	recover(backup, key, new_key = fake_new(PRS_ROLE_KEY));
	assert_ok(first_of_roster(backup));
	for (size_t i = 0; i < PRS_COUNT(last); i++) {
		op(backup, last[i], 0);
		assert_ok(send_op(backup));
	}

	assert_ok(begin(new_key, PRS_PURPOSE_LIST, NULL, NULL));
	assert_ok(ask(new_key, PRS_OP_SITES, 0));
	assert_ok(ask(new_key, PRS_OP_BACKUP, 0));
	prs_write_bytes(args = op(new_key, PRS_OP_JOURNAL, 2), PRS_ARRAY(backup->id));
	prs_write_uint(args, 0);
	assert_ok(send_op(new_key));

	assert_ok(log_in(&login, new_key, &account));
	login.id = account.credential.id;
	assert_ok(log_in(&login, new_key, &account));
	settling.id = login.answer.credential.id;
	assert_ok(log_in(&settling, new_key, &account));
	assert_ok(transact(new_key, forget, &settling.answer.credential));
	fake_faults = false;
	live_on(true);
	assert_int_equal(fake_callbacks_failed(), HOST_CALLBACKS);
}

TEST(ceremony_opens_only_with_a_touch)
{
	static const enum prs_result refusals[] = { PRS_ERR_DENIED, PRS_ERR_TIMEOUT,
		PRS_ERR_CANCELLED };
	struct fake *key = fake_new(PRS_ROLE_KEY), *backup = fake_new(PRS_ROLE_BACKUP);
	struct fake *new_key = fake_new(PRS_ROLE_KEY);
	struct account account;

	set_up(&account, key, backup);
	for (size_t i = 0; i < PRS_COUNT(refusals); i++) {
		key->touch = backup->touch = new_key->touch = refusals[i];
		assert_int_equal(begin(key, PRS_PURPOSE_LIST, NULL, NULL), refusals[i]);
		assert_int_equal(begin(backup, PRS_PURPOSE_RECOVER, key, new_key), refusals[i]);
		assert_int_equal(begin(new_key, PRS_PURPOSE_RECOVER, key, backup), refusals[i]);
	}
	assert_int_equal(new_key->ext.ceremony.purpose, 0);
	assert_int_equal(ask(key, PRS_OP_SITES, 0), PRS_ERR_CEREMONY);
	assert_ok(first_of_roster(backup)); /* in the ceremony that was open before */
}

TEST(device_that_is_not_touched_does_not_pair)
{
	struct fake *key = fake_new(PRS_ROLE_KEY), *backup = fake_new(PRS_ROLE_BACKUP);

	prepare(key, backup);
	backup->touch = PRS_ERR_DENIED;
	assert_int_equal(pair(key, backup), PRS_ERR_DENIED);
	assert_int_equal(first_of_roster(backup), PRS_ERR_NOT_FOUND);

	backup->touch = PRS_OK;
	prepare(key, backup);
	key->touch = PRS_ERR_DENIED;
	assert_int_equal(pair(key, backup), PRS_ERR_DENIED);
	assert_int_equal(ask(key, PRS_OP_BACKUP, 0), PRS_ERR_NOT_FOUND);
}

TEST(key_that_is_not_touched_neither_retires_nor_pairs_for_a_transfer)
{
	struct fake *key = fake_new(PRS_ROLE_KEY), *backup = fake_new(PRS_ROLE_BACKUP);
	struct fake *new_key = fake_new(PRS_ROLE_KEY);
	struct account account;

	set_up(&account, key, backup);
	assert_ok(begin(key, PRS_PURPOSE_ROTATE, NULL, NULL));
	key->touch = PRS_ERR_DENIED;
	op_about(key, PRS_OP_RETIRE, 1, backup);
	assert_int_equal(send_op(key), PRS_ERR_DENIED);
	assert_ok(ask(key, PRS_OP_BACKUP, 0));

	key->touch = PRS_OK;
	assert_ok(begin(key, PRS_PURPOSE_GIVE, key, new_key));
	assert_ok(begin(new_key, PRS_PURPOSE_TAKE, key, key));
	key->touch = PRS_ERR_DENIED;
	assert_int_equal(pair(new_key, key), PRS_ERR_DENIED);
	assert_int_equal(ask(key, PRS_OP_RENEW, 1), PRS_ERR_ORDER);
}

static enum prs_result
save_all_but_the_journal(void *fake, struct prs_bytes name, struct prs_bytes value)
{
	return name.ptr[0] == 'J' ? PRS_ERR_FULL : fake_host.save(fake, name, value);
}

static void
begin_transfer(struct fake *old, struct fake *new_key)
{
	assert_ok(begin(old, PRS_PURPOSE_GIVE, old, new_key));
	assert_ok(begin(new_key, PRS_PURPOSE_TAKE, old, old));
}

TEST(transfer_is_as_it_was_if_the_journal_cannot_be_saved)
{
	static const uint8_t zeros[PRS_SECRET_LEN];
	struct fake *key = fake_new(PRS_ROLE_KEY), *new_key = fake_new(PRS_ROLE_KEY);
	struct prs_host host = fake_host;
	struct account account;

	key->ext.host = &host;
	set_up(&account, key, fake_new(PRS_ROLE_BACKUP));
	begin_transfer(key, new_key);
	host.save = save_all_but_the_journal;
	assert_int_equal(pair(new_key, key), PRS_ERR_FULL);
	assert_int_equal(ask(key, PRS_OP_RENEW, 1), PRS_ERR_ORDER);

	host.save = fake_host.save;
	begin_transfer(key, new_key);
	assert_ok(pair(new_key, key));
	host.save = save_all_but_the_journal;
	assert_int_equal(ask(key, PRS_OP_RENEW, 1), PRS_ERR_FULL);
	host.save = fake_host.save;
	assert_ok(ask(key, PRS_OP_RENEW, 1));
	assert_bytes_equal(PRS_ARRAY(key->ext.ceremony.secret), PRS_ARRAY(zeros));
}

TEST(host_that_cannot_copy_secrets_rotates_only_what_has_none)
{
	struct fake *key = fake_new(PRS_ROLE_KEY), *backup = fake_new(PRS_ROLE_BACKUP);
	struct prs_host host = fake_host;
	struct account account;

	host.credential_bequeath = NULL;
	key->ext.host = &host;
	set_up(&account, key, backup);
	account_make(&account, key);
	account.credential.has_secrets = true;
	assert_ok(account_register(&account, key, backup, offers(backup, 1), PRS_MAX_REPLY));
	retire(key, backup);
	assert_int_equal(ask(key, PRS_OP_ROTATE, 2), PRS_ERR_UNSUPPORTED);
	assert_ok(ask(key, PRS_OP_ROTATE, 1));
	assert_true(prs_read_u32(&key->result) > 2);
}

TEST(host_cannot_register_at_the_reserved_rp_id)
{
	struct fake *key = fake_new(PRS_ROLE_KEY);
	struct account account;

	account_make(&account, key);
	assert_ok(
	    fake_host.sha256(key, account.credential.rp_hash, &PRS_LITERAL(PRS_RESERVED_RP_ID), 1));
	assert_int_equal(
	    account_register(&account, key, key, PRS_NOTHING, PRS_MAX_REPLY), PRS_ERR_FORGED);
}

TEST(value_that_is_cut_or_of_a_later_version_is_corrupt)
{
	struct fake *key = fake_new(PRS_ROLE_KEY);
	struct value *device = &key->storage.values[0];

	device->len--;
	assert_int_equal(ask(key, PRS_OP_BACKUP, 0), PRS_ERR_CORRUPT);
	device->len++;
	device->content[0]++;
	assert_int_equal(ask(key, PRS_OP_BACKUP, 0), PRS_ERR_CORRUPT);
	device->content[0]--;
	assert_int_equal(ask(key, PRS_OP_BACKUP, 0), PRS_ERR_NOT_FOUND);
}

TEST(request_counts_even_if_the_journal_cannot_be_read)
{
	struct fake *key = fake_new(PRS_ROLE_KEY), *backup = fake_new(PRS_ROLE_BACKUP);
	struct value *journal = key->storage.values;
	struct account account;

	set_up(&account, key, backup);
	while (journal->name[0] != 'J')
		journal++;
	journal->content[0]++;
	assert_int_equal(ask(key, PRS_OP_BACKUP, 0), PRS_ERR_CORRUPT);
	journal->content[0]--;
	assert_ok(ask(key, PRS_OP_BACKUP, 0));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_failing_callback_fails_its_call),
		cmocka_unit_test(ceremony_opens_only_with_a_touch),
		cmocka_unit_test(device_that_is_not_touched_does_not_pair),
		cmocka_unit_test(key_that_is_not_touched_neither_retires_nor_pairs_for_a_transfer),
		cmocka_unit_test(transfer_is_as_it_was_if_the_journal_cannot_be_saved),
		cmocka_unit_test(host_that_cannot_copy_secrets_rotates_only_what_has_none),
		cmocka_unit_test(host_cannot_register_at_the_reserved_rp_id),
		cmocka_unit_test(value_that_is_cut_or_of_a_later_version_is_corrupt),
		cmocka_unit_test(request_counts_even_if_the_journal_cannot_be_read),
	};

	return cmocka_run_group_tests(tests, client_start, client_stop);
}
