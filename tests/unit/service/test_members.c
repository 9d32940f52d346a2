/* Enrolment, retirement, and who may do what. */
#include <string.h>

#include "client.h"

static const struct test_record one = { .number = 1, .seed = 1 };

TEST(test_enrolling_twice_changes_nothing)
{
	assert_int_equal(standing(key, backup).state, PRS_KEY_ACTIVE);
	assert_ok(add_offers(backup, 1, 200));
	file_remember();
	assert_ok(enrol(backup, key));
	assert_ok(enrol(backup, backup));
	assert_file_unchanged();
}

TEST(test_a_key_without_its_pin_can_only_take_append_and_ask_about_itself)
{
	const struct test_device *other = device_join(backup, PRS_ROLE_KEY, NO_PIN);
	struct holdings out;

	file_remember();
	assert_refused(enrol(key, device_new(PRS_ROLE_BACKUP)), PIN_REQUIRED);
	assert_refused(add_offers(key, 1, 1), FORBIDDEN);
	assert_refused(records(key, key, 0), FORBIDDEN);
	assert_refused(retire(key, succession_chain(succession(other, key))), FORBIDDEN);
	assert_refused(ask_standing(&out, key, other, backup), FORBIDDEN);
	assert_refused(ask_standing(&out, key, NULL, backup), FORBIDDEN);
	assert_ok(ask_standing(&out, key, key, backup));
	assert_file_unchanged();
}

TEST(test_a_backup_without_its_pin_can_only_ask_for_standing)
{
	const struct test_device *other = device_join(backup, PRS_ROLE_KEY, NO_PIN);

	assert_ok(login(backup, NO_PIN));
	assert_refused(enrol(backup, device_new(PRS_ROLE_KEY)), PIN_REQUIRED);
	assert_refused(add_offers(backup, 1, 1), PIN_REQUIRED);
	assert_refused(records(backup, key, 0), PIN_REQUIRED);
	assert_refused(retire(backup, succession_chain(succession(key, other))), PIN_REQUIRED);
	assert_int_equal(standing(key, backup).state, PRS_KEY_ACTIVE);
}

TEST(test_a_backup_neither_takes_nor_appends)
{
	struct taken taken;

	assert_refused(take(&taken, backup, backup, 0, 1), FORBIDDEN);
	assert_refused(append(backup, backup, one), FORBIDDEN);
}

TEST(test_a_thief_with_the_pin_takes_nothing_from_the_backup)
{
	const struct test_device *honest = device_join(backup, PRS_ROLE_KEY, NO_PIN), *rogue;
	struct succession forged = succession(honest, key);
	struct holdings out;

	assert_ok(append(key, backup, one));
	assert_ok(login(key, PIN));
	assert_refused(add_offers(key, 1, 1), FORBIDDEN);
	assert_refused(records(key, key, 0), FORBIDDEN);
	rogue = device_join(key, PRS_ROLE_BACKUP, PIN);
	assert_records(rogue, key, NULL, 0);
	assert_refused(ask_standing(&out, rogue, key, backup), FORBIDDEN);
	assert_ok(add_offers(rogue, 1, 5));
	assert_int_equal(standing(NULL, backup).highest, 0);
	forged.delegator = key;
	assert_refused(retire(rogue, succession_chain(forged)), BAD_CHAIN);
	assert_ok(retire(rogue, succession_chain(succession(key, honest))));
	assert_records(backup, key, &one, 1);
	assert_int_equal(standing(honest, backup).state, PRS_KEY_ACTIVE);
}

TEST(test_a_thief_who_fills_the_account_does_not_stop_recovery)
{
	assert_ok(login(key, PIN));
	for (size_t i = 1; i < PRS_SERVICE_MAX_BACKUPS; i++)
		assert_ok(enrol(key, device_new(PRS_ROLE_BACKUP)));
	assert_refused(enrol(key, device_new(PRS_ROLE_BACKUP)), LIMIT);
	for (size_t i = PRS_SERVICE_MAX_BACKUPS + 1; i < PRS_SERVICE_MAX_DEVICES; i++)
		assert_ok(enrol(key, device_new(PRS_ROLE_KEY)));
	assert_refused(enrol(key, device_new(PRS_ROLE_KEY)), LIMIT);
	assert_ok(enrol(key, backup));
	for (size_t i = 1; i < PRS_SERVICE_MAX_DEVICES; i++)
		assert_ok(enrol(backup, device_new(PRS_ROLE_KEY)));
	assert_refused(enrol(backup, device_new(PRS_ROLE_KEY)), LIMIT);
}

TEST(test_no_route_reaches_another_account)
{
	const struct test_device *outsider = device_found();
	const struct test_device *strange_key = device_join(outsider, PRS_ROLE_KEY, PIN);
	struct test_device *intruder = device_copy(strange_key);
	struct holdings out;
	struct taken taken;

	assert_ok(add_offers(backup, 1, 5));
	assert_ok(append(key, backup, one));
	file_remember();
	memcpy(intruder->account, backup->account, sizeof(intruder->account));
	assert_refused(login(intruder, PIN), NOT_ENROLLED);
	assert_refused(take(&taken, strange_key, backup, 0, 1), NO_DEVICE);
	assert_refused(append(strange_key, backup, one), NO_DEVICE);
	assert_refused(ask_standing(&out, strange_key, strange_key, backup), NO_DEVICE);
	assert_refused(records(outsider, key, 0), NO_DEVICE);
	assert_refused(retire(outsider, succession_chain(succession(key, strange_key))), NO_DEVICE);
	assert_int_equal(standing(key, outsider).state, PRS_KEY_UNKNOWN);
	assert_file_unchanged();
}

TEST(test_enrolling_the_devices_of_another_account_gives_nothing_of_theirs)
{
	const struct test_device *outsider = device_found();
	const struct test_device *strange_key = device_join(outsider, PRS_ROLE_KEY, PIN);
	struct test_device *twin = device_copy(key);
	struct taken taken;

	assert_ok(add_offers(backup, 1, 5));
	assert_ok(append(key, backup, one));
	assert_ok(enrol(outsider, key));
	assert_ok(enrol(outsider, backup));
	assert_records(outsider, key, NULL, 0);
	assert_ok(take(&taken, strange_key, backup, 0, 5));
	assert_int_equal(taken.count, 0);

	memcpy(twin->account, outsider->account, sizeof(twin->account));
	assert_ok(login(twin, NO_PIN));
	assert_ok(retire(outsider, succession_chain(succession(key, strange_key))));
	assert_refused(login(twin, NO_PIN), RETIRED);
	assert_ok(login(key, NO_PIN));
}

TEST(test_a_device_of_the_wrong_role_is_no_device)
{
	struct taken taken;

	assert_refused(take(&taken, key, key, 0, 1), NO_DEVICE);
	assert_refused(append(key, key, one), NO_DEVICE);
	assert_refused(records(backup, backup, 0), NO_DEVICE);
	assert_int_equal(standing(backup, backup).state, PRS_KEY_UNKNOWN);
}

TEST(test_a_retired_key_is_refused_for_good_and_its_records_stay)
{
	struct test_device *successor = device_join(backup, PRS_ROLE_KEY, PIN);
	struct holdings out;
	struct taken taken;

	assert_ok(login(key, PIN));
	assert_ok(append(key, backup, one));
	assert_ok(retire(backup, succession_chain(succession(key, successor))));
	assert_refused(take(&taken, key, backup, 0, 1), RETIRED);
	assert_refused(append(key, backup, one), RETIRED);
	assert_refused(enrol(key, device_new(PRS_ROLE_KEY)), RETIRED);
	assert_refused(ask_standing(&out, key, key, backup), RETIRED);
	assert_refused(enrol(backup, key), RETIRED);
	assert_refused(login(key, PIN), RETIRED);
	assert_int_equal(standing(key, backup).state, PRS_KEY_RETIRED);
	assert_records(backup, key, &one, 1);
	assert_ok(login(successor, NO_PIN));
}

TEST(test_retiring_keeps_no_backup_key_and_may_be_repeated)
{
	const struct test_device *first = device_join(backup, PRS_ROLE_KEY, NO_PIN);
	const struct test_device *second = device_join(backup, PRS_ROLE_KEY, NO_PIN);
	const struct prs_bytes chain = succession_chain(succession(key, first));
	struct prs_bytes file;

	assert_ok(retire(backup, chain));
	file = file_content();
	assert_non_null(memmem(file.ptr, file.len, first->card.identity, PRS_POINT_LEN / 2));
	assert_null(memmem(file.ptr, file.len, chain_backup_key, PRS_POINT_LEN / 2));
	file_remember();
	assert_ok(retire(backup, chain));
	assert_ok(retire(backup, succession_chain(succession(key, second))));
	assert_file_unchanged();
}

TEST(test_only_a_true_step_of_a_backup_retires_a_key)
{
	const struct test_device *successor = device_join(backup, PRS_ROLE_KEY, NO_PIN);
	struct succession wrong[6];

	for (size_t i = 0; i < PRS_COUNT(wrong); i++)
		wrong[i] = succession(key, successor);
	wrong[0].kind = PRS_KIND_TRANSFER;
	wrong[1].kind = PRS_KIND_REVOKE_LAST;
	wrong[1].delegator = successor;
	wrong[2].rp_id = "example.org";
	wrong[3].delegator = successor;
	wrong[4].to_key = backup;
	wrong[5] = succession(key, key);
	file_remember();
	for (size_t i = 0; i < PRS_COUNT(wrong); i++)
		assert_refused(retire(backup, succession_chain(wrong[i])), BAD_CHAIN);
	assert_refused(retire(backup, PRS_NOTHING), BAD_CHAIN);
	assert_refused(
	    retire(backup, succession_chain(succession(key, device_new(PRS_ROLE_KEY)))), NO_DEVICE);
	assert_refused(retire(backup, succession_chain(succession(key, backup))), NO_DEVICE);
	assert_file_unchanged();
}

TEST(test_nothing_retires_a_backup)
{
	const struct test_device *second = device_join(backup, PRS_ROLE_BACKUP, PIN);

	assert_refused(retire(second, succession_chain(succession(backup, key))), NO_DEVICE);
	assert_ok(login(backup, PIN));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		WORLD(test_enrolling_twice_changes_nothing),
		WORLD(test_a_key_without_its_pin_can_only_take_append_and_ask_about_itself),
		WORLD(test_a_backup_without_its_pin_can_only_ask_for_standing),
		WORLD(test_a_backup_neither_takes_nor_appends),
		WORLD(test_a_thief_with_the_pin_takes_nothing_from_the_backup),
		WORLD(test_a_thief_who_fills_the_account_does_not_stop_recovery),
		WORLD(test_no_route_reaches_another_account),
		WORLD(test_enrolling_the_devices_of_another_account_gives_nothing_of_theirs),
		WORLD(test_a_device_of_the_wrong_role_is_no_device),
		WORLD(test_a_retired_key_is_refused_for_good_and_its_records_stay),
		WORLD(test_retiring_keeps_no_backup_key_and_may_be_repeated),
		WORLD(test_only_a_true_step_of_a_backup_retires_a_key),
		WORLD(test_nothing_retires_a_backup),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
