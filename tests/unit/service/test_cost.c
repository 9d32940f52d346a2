/* Work must not grow with what is stored. It is SQLite's instructions, or PostgreSQL's pages. */
#include <sqlite3.h>
#include <time.h>

#include "client.h"

#define STEP 25
#define MANY (400 * STEP + 1)

#define PATIENCE_S 60

static size_t instructions;

static int
count(void *context __attribute__((unused)))
{
	instructions++;
	return 0;
}

static int
watch(sqlite3 *db)
{
	sqlite3_progress_handler(db, 1, count, NULL);
	return SQLITE_OK;
}

/* A connection reports its work when it ends, and is gone from pg_stat_activity after that. */
static size_t
work_so_far(void)
{
	const time_t deadline = time(NULL) + PATIENCE_S;

	prs_service_close(&service);
	if (!on_postgres)
		return instructions;
	while (postgres_ask("SELECT count(*) FROM pg_stat_activity WHERE datname = "
			    "current_database() AND application_name = 'prs-service'") > 0)
		if (time(NULL) > deadline)
			fail_msg("the service's connection never ended");
	return (size_t)postgres_ask("SELECT sum(heap_blks_read + heap_blks_hit + idx_blks_read + "
				    "idx_blks_hit) FROM pg_statio_user_tables");
}

/* Goes through every route that a registration or a recovery uses. */
static size_t
cost_of_a_day(uint32_t serial)
{
	const struct test_record record = { .number = serial, .seed = serial, .serial = serial };
	const struct test_device *lost;
	const size_t start = work_so_far();
	struct taken taken;

	assert_ok(reopen(false));
	assert_ok(login(backup, PIN));
	assert_ok(login(key, PIN));
	assert_ok(add_offers(backup, serial + MANY, 1));
	assert_ok(take(&taken, key, backup, 0, 1));
	assert_int_equal(taken.serials[0], serial);
	assert_ok(append(key, backup, record));
	assert_int_equal(standing(key, backup).count, 1);
	assert_ok(records(backup, key, serial - 1));
	lost = device_join(backup, PRS_ROLE_KEY, NO_PIN);
	assert_ok(retire(backup, succession_chain(succession(lost, key))));
	return work_so_far() - start;
}

TEST(test_cost_does_not_grow_with_offers_records_or_other_accounts)
{
	size_t before;

	assert_int_equal(sqlite3_auto_extension((void (*)(void))watch), SQLITE_OK);
	assert_ok(add_offers(backup, 1, 100));
	before = cost_of_a_day(1);
	assert_true(before > 0);

	assert_ok(reopen(false));
	assert_ok(login(backup, PIN));
	assert_ok(login(key, PIN));
	assert_ok(add_offers(backup, 1, 2 * MANY));
	for (uint32_t serial = 2; serial < MANY; serial += STEP) {
		struct taken taken;

		assert_ok(take(&taken, key, backup, 0, STEP));
		assert_ok(append_run(
		    key, backup, (struct test_record){ serial, serial, serial, 0, 0 }, STEP));
	}
	for (size_t i = 0; i < 200; i++) {
		const struct test_device *outsider = device_found();

		assert_ok(add_offers(outsider, 1, 100));
		assert_ok(append(
		    device_join(outsider, PRS_ROLE_KEY, PIN), outsider, (struct test_record){ 0 }));
	}
	/* Each index has grown by a level. */
	assert_in_range(cost_of_a_day(MANY + 1), 1, on_postgres ? 2 * before : before + before / 4);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		WORLD(test_cost_does_not_grow_with_offers_records_or_other_accounts),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
