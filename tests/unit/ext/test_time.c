#include "client.h"

#define MINUTES(n) ((uint64_t)(n)*60 * 1000)

static enum prs_result
ping_after(struct fake *fake, uint64_t ms)
{
	fake->now_ms += ms;
	op(fake, PRS_OP_INFO, 0);
	return send_op(fake);
}

static struct fake *
in_ceremony(void)
{
	struct fake *fake = fake_new(PRS_ROLE_BACKUP);

	fake->now_ms = MINUTES(1000);
	assert_ok(begin(fake, PRS_PURPOSE_LIST, NULL, NULL));
	return fake;
}

static void
assert_key_wiped(const struct fake *fake)
{
	static const uint8_t zeros[PRS_SECRET_LEN];

	assert_bytes_equal(PRS_ARRAY(fake->ext.ceremony.key), PRS_ARRAY(zeros));
}

TEST(ceremony_ends_after_five_idle_minutes)
{
	struct fake *fake = in_ceremony();

	assert_ok(ping_after(fake, MINUTES(5)));
	assert_int_equal(ping_after(fake, MINUTES(5) + 1), PRS_ERR_CEREMONY);
	assert_key_wiped(fake);
}

TEST(ceremony_ends_after_two_busy_hours)
{
	struct fake *fake = in_ceremony();

	for (int i = 0; i < 120; i++)
		assert_ok(ping_after(fake, MINUTES(1)));
	assert_int_equal(ping_after(fake, 1), PRS_ERR_CEREMONY);
}

TEST(other_clients_do_not_keep_a_ceremony_alive)
{
	struct fake *fake = in_ceremony();

	fake->in_ceremony = false;
	assert_ok(ping_after(fake, MINUTES(2)));
	fake->in_ceremony = true;
	fake->counter = 7;
	assert_int_equal(ping_after(fake, MINUTES(2)), PRS_ERR_CEREMONY);
	fake->counter = 0;
	assert_int_equal(ping_after(fake, MINUTES(2)), PRS_ERR_CEREMONY);
}

TEST(end_wipes_the_ceremonys_key)
{
	struct fake *fake = in_ceremony();

	op(fake, PRS_OP_END, 0);
	assert_ok(send_op(fake));
	assert_key_wiped(fake);
}

TEST(marker_is_remembered_for_five_minutes)
{
	struct fake *key = fake_new(PRS_ROLE_KEY), *backup = fake_new(PRS_ROLE_BACKUP);
	struct fake *new_key = fake_new(PRS_ROLE_KEY);
	struct account account;

	set_up(&account, key, backup);
	recover(backup, key, new_key);
	for (uint64_t late = 0; late <= 1; late++) {
		struct login probe = { .id = PRS_LITERAL(PRS_SITE_MARKER), .probe = true };
		struct login login = { .id = account.credential.id };

		assert_int_equal(log_in(&probe, new_key, &account), PRS_ERR_NOT_FOUND);
		new_key->now_ms += MINUTES(5) + late;
		assert_ok(log_in(&login, new_key, &account));
		assert_int_equal(login.match.yields, late);
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(ceremony_ends_after_five_idle_minutes),
		cmocka_unit_test(ceremony_ends_after_two_busy_hours),
		cmocka_unit_test(other_clients_do_not_keep_a_ceremony_alive),
		cmocka_unit_test(end_wipes_the_ceremonys_key),
		cmocka_unit_test(marker_is_remembered_for_five_minutes),
	};

	return cmocka_run_group_tests(tests, client_start, client_stop);
}
