/* What can go wrong only with PostgreSQL. */
#include <string.h>

#include "client.h"

#define END_CONNECTIONS                                                   \
	"SELECT pg_terminate_backend(pid, 600000) FROM pg_stat_activity " \
	"WHERE datname = current_database() AND application_name = 'prs-service'"

/* Runs a statement when a record is stored or, if deferred, when that is committed. */
#define AT_RECORD(statement, when)                                                  \
	"CREATE FUNCTION act() RETURNS trigger LANGUAGE plpgsql AS "                \
	"$$ BEGIN " statement "; RETURN NULL; END $$;"                              \
	"CREATE CONSTRAINT TRIGGER act AFTER INSERT ON records INITIALLY " when " " \
	"FOR EACH ROW EXECUTE FUNCTION act()"
#define HANG_UP "PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(600)"

static const struct test_record one = { .number = 1, .seed = 1 };

static void
assert_fails_once(const char *trap, enum prs_service_status status, const char *words)
{
	postgres_ask(trap);
	file_remember();
	assert_int_equal(append(key, backup, one), status);
	assert_non_null(strstr(message, words));
	assert_file_unchanged();
	postgres_ask("DROP FUNCTION act CASCADE");
	assert_ok(append(key, backup, one));
	assert_records(backup, key, &one, 1);
}

TEST(test_a_connection_that_ended_while_idle_fails_no_call)
{
	postgres_ask(END_CONNECTIONS);
	assert_ok(append(key, backup, one));
	postgres_ask(END_CONNECTIONS);
	assert_ok(login(key, PIN));
}

TEST(test_a_connection_that_ends_within_a_call_changes_nothing)
{
	assert_fails_once(AT_RECORD(HANG_UP, "IMMEDIATE"), PRS_SERVICE_BUSY, "Nothing was changed");
}

TEST(test_a_commit_whose_outcome_is_unknown_is_not_acknowledged)
{
	assert_fails_once(
	    AT_RECORD(HANG_UP, "DEFERRED"), PRS_SERVICE_BUSY, "may have taken effect");
}

TEST(test_a_commit_that_finds_the_disk_full_says_so)
{
	assert_fails_once(
	    AT_RECORD("RAISE disk_full", "DEFERRED"), PRS_SERVICE_FULL, "Nothing was changed");
}

TEST(test_commits_wait_for_the_disk_although_the_servers_would_not)
{
	assert_int_equal(
	    postgres_ask("SELECT current_setting('synchronous_commit')::bool::int"), 0);
	postgres_ask(AT_RECORD("ASSERT current_setting('synchronous_commit') = 'on'", "DEFERRED"));
	assert_ok(append(key, backup, one));
}

TEST(test_a_later_schema_is_refused_at_the_start_and_on_reconnecting)
{
	postgres_ask("UPDATE schema_version SET version = 1000");
	postgres_ask(END_CONNECTIONS);
	file_remember();
	assert_refused(append(key, backup, one), UNSUPPORTED);
	assert_refused(reopen(true), UNSUPPORTED);
	assert_non_null(strstr(prs_service_error(service), "later version"));
	assert_file_unchanged();
}

TEST(test_a_schema_that_has_gone_is_made_only_at_a_start_and_on_request)
{
	assert_ok(reopen(true));
	postgres_ask("DROP SCHEMA prs CASCADE");
	postgres_ask(END_CONNECTIONS);
	assert_refused(append(key, backup, one), MISSING);
	assert_refused(reopen(false), MISSING);
	assert_ok(reopen(true));
}

TEST(test_another_programs_schema_is_left_untouched)
{
	postgres_ask("DROP SCHEMA prs CASCADE; CREATE SCHEMA prs; CREATE TABLE diary AS SELECT 1");
	file_remember();
	assert_refused(reopen(true), FAILED);
	assert_file_unchanged();
}

TEST(test_logins_clear_expired_sessions_away)
{
	clock_now += PRS_SERVICE_SESSION_SECONDS;
	assert_ok(login(key, NO_PIN));
	assert_int_equal(postgres_ask("SELECT count(*) FROM sessions"), 1);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		WORLD(test_a_connection_that_ended_while_idle_fails_no_call),
		WORLD(test_a_connection_that_ends_within_a_call_changes_nothing),
		WORLD(test_a_commit_whose_outcome_is_unknown_is_not_acknowledged),
		WORLD(test_a_commit_that_finds_the_disk_full_says_so),
		WORLD(test_commits_wait_for_the_disk_although_the_servers_would_not),
		WORLD(test_a_later_schema_is_refused_at_the_start_and_on_reconnecting),
		WORLD(test_a_schema_that_has_gone_is_made_only_at_a_start_and_on_request),
		WORLD(test_another_programs_schema_is_left_untouched),
		WORLD(test_logins_clear_expired_sessions_away),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
