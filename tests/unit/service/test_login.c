#include <string.h>

#include "client.h"

static enum prs_service_status
use_session(const struct test_device *device)
{
	struct holdings out;

	return ask_standing(&out, device, key, backup);
}

TEST(test_only_a_verified_backup_founds_an_account_and_only_its_own)
{
	struct test_device *founder = device_new(PRS_ROLE_BACKUP),
			   *other = device_new(PRS_ROLE_BACKUP);

	memcpy(other->account, founder->id, sizeof(other->account));
	file_remember();
	assert_refused(login(founder, NO_PIN), NOT_ENROLLED);
	assert_refused(login(device_new(PRS_ROLE_KEY), PIN), NOT_ENROLLED);
	assert_refused(login(other, PIN), NOT_ENROLLED);
	assert_file_unchanged();
	assert_ok(login(founder, PIN));
	assert_ok(login(founder, NO_PIN));
	assert_refused(login(other, PIN), NOT_ENROLLED);
}

TEST(test_a_session_is_verified_only_with_both_pin_and_touch)
{
	const uint8_t flags[] = { NO_PIN, PRS_FLAG_UP, PRS_FLAG_UV };

	for (size_t i = 0; i < PRS_COUNT(flags); i++) {
		assert_ok(login(backup, flags[i]));
		assert_refused(add_offers(backup, 1, 1), PIN_REQUIRED);
	}
	assert_ok(login(backup, PIN));
	assert_ok(add_offers(backup, 1, 1));
}

TEST(test_a_challenge_serves_once_even_if_the_login_is_refused)
{
	struct login_attempt attempt = attempt_new(key, PIN);

	assert_ok(attempt_login(key, &attempt));
	assert_refused(attempt_login(key, &attempt), NO_SESSION);

	attempt = attempt_new(backup, PIN);
	assert_refused(attempt_login(key, &attempt), BAD_LOGIN);
	assert_refused(attempt_login(backup, &attempt), NO_SESSION);

	attempt = attempt_new(device_new(PRS_ROLE_KEY), PIN);
	assert_refused(attempt_login(device_copy(attempt.signer), &attempt), NOT_ENROLLED);
	attempt.signer = key;
	assert_refused(attempt_login(key, &attempt), NO_SESSION);
}

TEST(test_a_challenge_or_session_from_elsewhere_is_refused)
{
	struct login_attempt attempt = attempt_new(key, PIN), invented = attempt;

	invented.challenge[0] ^= 1;
	assert_refused(attempt_login(key, &invented), NO_SESSION);
	key->session[PRS_SERVICE_SESSION_LEN - 1] ^= 1;
	assert_refused(use_session(key), NO_SESSION);
	assert_refused(use_session(NULL), NO_SESSION);
	memcpy(key->session, attempt.challenge, sizeof(key->session));
	assert_refused(use_session(key), NO_SESSION);
}

TEST(test_challenges_and_sessions_outlast_their_handle_only_on_postgres)
{
	const enum prs_service_status after = on_postgres ? PRS_SERVICE_OK : PRS_SERVICE_NO_SESSION;
	const struct login_attempt attempt = attempt_new(key, PIN);

	assert_ok(reopen(false));
	assert_int_equal(attempt_login(key, &attempt), after);
	assert_int_equal(use_session(backup), after);
}

TEST(test_an_assertion_made_for_something_else_is_refused)
{
	struct login_attempt wrong[4];

	for (size_t i = 0; i < PRS_COUNT(wrong); i++)
		wrong[i] = attempt_new(key, PIN);
	wrong[0].origin = PRS_SERVICE_LOCAL_ORIGIN;
	wrong[1].rp_id = "service.example";
	wrong[2].type = "webauthn.create";
	wrong[3].signer = backup;
	for (size_t i = 0; i < PRS_COUNT(wrong); i++)
		assert_refused(attempt_login(key, &wrong[i]), BAD_LOGIN);
}

TEST(test_the_embedded_service_takes_the_local_origin)
{
	struct login_attempt attempt;

	prs_service_close(&service);
	assert_ok(open_at(&service, PRS_SERVICE_LOCAL_ORIGIN, false));
	attempt = attempt_new(key, PIN);
	attempt.origin = PRS_SERVICE_LOCAL_ORIGIN;
	assert_ok(attempt_login(key, &attempt));
}

TEST(test_a_key_cannot_log_in_by_an_altered_card)
{
	struct test_device *altered = device_copy(key);

	altered->card.role = PRS_ROLE_BACKUP;
	assert_refused(login(altered, PIN), NOT_ENROLLED);
	memset(altered->card.identity, 0, sizeof(altered->card.identity));
	assert_refused(login(altered, PIN), BAD_LOGIN);
}

TEST(test_a_successor_cannot_log_in_as_the_old_key_by_a_chain)
{
	const struct test_device *successor = device_new(PRS_ROLE_KEY);
	struct login_attempt attempt = attempt_new(successor, PIN);

	attempt.chain = succession_chain(succession(key, successor));
	assert_refused(attempt_login(key, &attempt), BAD_LOGIN);
}

TEST(test_client_data_without_a_challenge_is_refused)
{
	const char *const texts[] = { "", "{", "[]", "{}", "{\"challenge\":1}",
		"{\"challenge\":\"!\"}" };

	for (size_t i = 0; i < PRS_COUNT(texts); i++) {
		struct prs_writer *w = request(NULL, 5);

		prs_write_bytes(w, PRS_ARRAY(key->account));
		prs_write_card(w, &key->card);
		prs_write_bytes(w, prs_string(texts[i]));
		prs_write_bytes(w, PRS_NOTHING);
		prs_write_bytes(w, PRS_NOTHING);
		assert_refused(submit(PRS_ROUTE_LOGIN), BAD_LOGIN);
	}
}

TEST(test_challenges_and_sessions_expire)
{
	const struct login_attempt early = attempt_new(key, PIN), late = attempt_new(key, PIN);

	clock_now += PRS_SERVICE_CHALLENGE_SECONDS - 1;
	assert_ok(attempt_login(key, &early));
	clock_now++;
	assert_refused(attempt_login(key, &late), NO_SESSION);
	clock_now += PRS_SERVICE_SESSION_SECONDS - 2;
	assert_ok(use_session(key));
	clock_now++;
	assert_refused(use_session(key), NO_SESSION);
}

TEST(test_one_challenge_too_many_ends_the_oldest)
{
	const struct login_attempt first = attempt_new(key, PIN), second = attempt_new(key, PIN);

	/*
	 * A million would take too long, so the next is given the number that it would have then.
	 */
	if (on_postgres)
		postgres_ask(
		    "SELECT setval('challenges_number_seq', min(number), false) FROM challenges");
	for (size_t i = 2; i <= (on_postgres ? 2 : PRS_STORE_MAX_CHALLENGES); i++)
		attempt_new(key, PIN);
	assert_refused(attempt_login(key, &first), NO_SESSION);
	assert_ok(attempt_login(key, &second));
}

TEST(test_a_device_that_keeps_logging_in_ends_only_its_own_sessions)
{
	const struct test_device *first = device_copy(key);

	for (size_t i = 1; i < PRS_STORE_MAX_MEMBER_SESSIONS; i++)
		assert_ok(login(key, NO_PIN));
	assert_ok(use_session(first));
	assert_ok(login(key, NO_PIN));
	assert_refused(use_session(first), NO_SESSION);
	assert_ok(use_session(key));
	assert_ok(use_session(backup));
}

TEST(test_one_session_too_many_ends_the_oldest_and_bars_nobody)
{
	struct prs_session session = { .expires = 2 };
	struct prs_store *store;

	if (on_postgres) {
		print_message("PostgreSQL holds any number of sessions\n");
		skip();
	}
	assert_ok(prs_sqlite_open(&store, path, false));
	for (uint32_t i = 0; i <= PRS_STORE_MAX_SESSIONS; i++) {
		memcpy(session.digest, &i, sizeof(i));
		memcpy(session.device, &i, sizeof(i));
		assert_ok(prs_store_session_add(store, &session, 1));
	}
	for (uint32_t i = 0; i < 2; i++) {
		memcpy(session.digest, &i, sizeof(i));
		assert_int_equal(prs_store_session_get(&session, store),
		    i == 0 ? PRS_SERVICE_NO_SESSION : PRS_SERVICE_OK);
	}
	prs_store_close(store);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		WORLD(test_only_a_verified_backup_founds_an_account_and_only_its_own),
		WORLD(test_a_session_is_verified_only_with_both_pin_and_touch),
		WORLD(test_a_challenge_serves_once_even_if_the_login_is_refused),
		WORLD(test_a_challenge_or_session_from_elsewhere_is_refused),
		WORLD(test_challenges_and_sessions_outlast_their_handle_only_on_postgres),
		WORLD(test_an_assertion_made_for_something_else_is_refused),
		WORLD(test_the_embedded_service_takes_the_local_origin),
		WORLD(test_a_key_cannot_log_in_by_an_altered_card),
		WORLD(test_a_successor_cannot_log_in_as_the_old_key_by_a_chain),
		WORLD(test_client_data_without_a_challenge_is_refused),
		WORLD(test_challenges_and_sessions_expire),
		WORLD(test_one_challenge_too_many_ends_the_oldest),
		WORLD(test_a_device_that_keeps_logging_in_ends_only_its_own_sessions),
		WORLD(test_one_session_too_many_ends_the_oldest_and_bars_nobody),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
