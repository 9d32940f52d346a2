/* send_op() checks the size of every request and reply, and the client makes them large. */
#include "client.h"

#define CHAIN_STEPS 2 /* that fit a login, with the longest ids */
#define ROOM_STEP   7 /* between the sizes of output that are tried */

TEST(longest_ids_and_names_fit_through_five_recoveries)
{
	struct fake *key = fake_new(PRS_ROLE_KEY), *backup = fake_new(PRS_ROLE_BACKUP);
	struct account account;

	set_up(&account, key, backup);
	for (uint32_t hops = 1; hops <= 5; hops++) {
		uint32_t steps = hops < CHAIN_STEPS ? hops : CHAIN_STEPS;
		struct fake *new_key = fake_new(PRS_ROLE_KEY);
		struct login login = { 0 };
		struct prs_chain chain;

		assert_int_equal(recover(backup, key, new_key), hops - steps);
		assert_ok(log_in(&login, new_key, &account));
		assert_true(login.answer.chain.len <= PRS_MAX_LOGIN_CHAIN);
		assert_null(prs_chain_parse(&chain, login.answer.chain));
		assert_int_equal(chain.count, steps);
		assert_bytes_equal(prs_chain_id(&chain, steps), login.answer.named_id);
		assert_int_equal(login.answer.credential.user_name.len, PRS_MAX_USER_NAME);
		login.id = account.credential.id;
		assert_int_equal(
		    log_in(&login, new_key, &account), hops == steps ? PRS_OK : PRS_ERR_NOT_FOUND);
		key = new_key;
	}
}

TEST(longest_ids_and_names_fit_through_every_other_flow)
{
	live_on(false);
}

TEST(lists_come_in_pages_that_fit)
{
	struct fake *key = fake_new(PRS_ROLE_KEY), *backup = fake_new(PRS_ROLE_BACKUP);
	struct account account;
	uint32_t last = 0, pages = 0;

	set_up(&account, key, backup);
	for (int i = 1; i < MAX_CREDENTIALS; i++) {
		account_make(&account, key);
		assert_ok(account_register(&account, key, backup, PRS_NOTHING, 0));
	}
	assert_true(offers(backup, UINT32_MAX).len > 0);
	assert_ok(begin(key, PRS_PURPOSE_LIST, NULL, NULL));
	for (; last < MAX_CREDENTIALS; pages++) {
		prs_write_uint(op(key, PRS_OP_SITES, 1), last);
		assert_ok(send_op(key));
		do {
			prs_read_tuple(&key->result, 4);
			assert_int_equal(prs_read_u32(&key->result), ++last);
			prs_read_skip(&key->result, 3);
		} while (prs_read_peek(&key->result) == PRS_TYPE_ARRAY);
	}
	assert_true(pages > 1);
}

TEST(registration_succeeds_with_any_room_for_its_output)
{
	struct fake *key = fake_new(PRS_ROLE_KEY), *backup = fake_new(PRS_ROLE_BACKUP);
	struct account account;
	struct prs_bytes offer;
	struct storage before;
	size_t forms = 1, len = 0;

	set_up(&account, key, backup);
	account_make(&account, key);
	offer = offers(backup, 1);
	before = key->storage;
	for (size_t room = 0; room < PRS_MAX_REPLY; room += ROOM_STEP) {
		key->storage = before;
		assert_ok(account_register(&account, key, backup, offer, room));
		assert_false(key->reply.failed);
		assert_true(
		    key->reply.len == 0 || !prs_read_document(prs_written(&key->reply)).failed);
		assert_true(key->reply.len >= len);
		forms += key->reply.len > len;
		len = key->reply.len;
	}
	assert_int_equal(forms, 4); /* nothing, and a record with 0, 1 or 2 parts */
}

TEST(credential_beyond_the_limits_is_refused)
{
	struct fake *key = fake_new(PRS_ROLE_KEY);
	struct prs_credential *credential;
	struct account account;

	account_make(&account, key);
	credential = &account.credential;
	credential->id.len++;
	assert_int_equal(account_register(&account, key, key, PRS_NOTHING, 0), PRS_ERR_LIMIT);
	credential->id.len--;
	credential->user_id.len++;
	assert_int_equal(account_register(&account, key, key, PRS_NOTHING, 0), PRS_ERR_LIMIT);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(longest_ids_and_names_fit_through_five_recoveries),
		cmocka_unit_test(longest_ids_and_names_fit_through_every_other_flow),
		cmocka_unit_test(lists_come_in_pages_that_fit),
		cmocka_unit_test(registration_succeeds_with_any_room_for_its_output),
		cmocka_unit_test(credential_beyond_the_limits_is_refused),
	};

	return cmocka_run_group_tests(tests, client_start, client_stop);
}
