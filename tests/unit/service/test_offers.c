#include "client.h"

#define assert_takes(caller, after, wanted, ...)                              \
	do {                                                                  \
		const uint32_t expected[] = { __VA_ARGS__ };                  \
		struct taken got;                                             \
                                                                              \
		assert_ok(take(&got, caller, backup, after, wanted));         \
		assert_int_equal(got.count, PRS_COUNT(expected));             \
		assert_memory_equal(got.serials, expected, sizeof(expected)); \
	} while (0)

static enum prs_service_status
add_blanks(size_t count, uint64_t serial, size_t len)
{
	static const uint8_t blank[PRS_SERVICE_MAX_OFFER + 1];
	struct prs_writer *w = request(backup, 1);

	prs_write_array(w, count);
	for (size_t i = 0; i < count; i++) {
		prs_write_array(w, 2);
		prs_write_uint(w, serial + i);
		prs_write_bytes(w, PRS_BYTES(blank, len));
	}
	return submit(PRS_ROUTE_OFFERS);
}

TEST(test_an_offer_is_never_overwritten_or_revived)
{
	assert_ok(add_offers(backup, 1, 4));
	assert_takes(key, 0, 2, 1, 2);
	assert_ok(append(key, backup, (struct test_record){ .serial = 1 }));
	file_remember();
	assert_ok(add_blanks(4, 1, 8));
	assert_file_unchanged();
	assert_ok(add_offers(backup, 3, 4));
	assert_int_equal(standing(key, backup).left, 5);
	assert_takes(key, 0, 3, 2, 3, 4);
}

TEST(test_offers_out_of_bounds_are_refused)
{
	struct taken taken;

	assert_refused(add_blanks(1, 0, 1), MALFORMED);
	assert_refused(add_blanks(2, UINT32_MAX, 1), MALFORMED);
	assert_refused(add_blanks(1, 1, 0), MALFORMED);
	assert_refused(add_blanks(1, 1, PRS_SERVICE_MAX_OFFER + 1), MALFORMED);
	assert_refused(add_blanks(PRS_SERVICE_MAX_OFFERS + 1, 1, 1), MALFORMED);
	assert_refused(take(&taken, key, backup, 0, PRS_SERVICE_MAX_TAKE + 1), MALFORMED);
	assert_int_equal(standing(NULL, backup).left, 0);
	assert_ok(add_blanks(1, UINT32_MAX, 1));
	assert_ok(add_blanks(PRS_SERVICE_MAX_OFFERS, 1, PRS_SERVICE_MAX_OFFER));
	assert_int_equal(standing(NULL, backup).highest, UINT32_MAX);
}

TEST(test_the_pool_and_the_allowance_have_ceilings)
{
	uint32_t after = 0;

	assert_ok(add_offers(backup, 1, PRS_SERVICE_MAX_POOL - 1));
	assert_refused(add_offers(backup, PRS_SERVICE_MAX_POOL, 2), LIMIT);
	assert_ok(add_offers(backup, PRS_SERVICE_MAX_POOL - 1, 2));
	assert_int_equal(standing(NULL, backup).left, PRS_SERVICE_MAX_POOL);
	assert_int_equal(
	    take_until_quota(&after, device_join(backup, PRS_ROLE_KEY, NO_PIN), backup),
	    PRS_SERVICE_MAX_ALLOWANCE);
}

TEST(test_an_empty_pool_gives_an_empty_list)
{
	struct taken taken;

	assert_ok(take(&taken, key, backup, 0, 1));
	assert_int_equal(taken.count, 0);
	assert_ok(add_offers(backup, 1, 3));
	assert_ok(take(&taken, key, backup, 3, 1));
	assert_int_equal(taken.count, 0);
	assert_ok(take(&taken, key, backup, 0, 0));
	assert_int_equal(standing(NULL, backup).left, 3);
}

TEST(test_taking_again_gives_the_same_offers_and_writes_nothing)
{
	assert_ok(add_offers(backup, 1, 10));
	assert_takes(key, 0, 3, 1, 2, 3);
	file_remember();
	assert_takes(key, 0, 3, 1, 2, 3);
	assert_takes(key, 1, 1, 2);
	assert_file_unchanged();
	assert_takes(key, 2, 3, 3, 4, 5);
}

TEST(test_reserved_offers_are_preferred_and_the_list_still_rises)
{
	assert_ok(add_offers(backup, 1, 10));
	assert_takes(key, 6, 2, 7, 8);
	assert_takes(key, 0, 2, 7, 8);
	assert_takes(key, 0, 3, 1, 7, 8);
}

TEST(test_a_reserved_offer_never_goes_to_another_key)
{
	const struct test_device *other = device_join(backup, PRS_ROLE_KEY, PIN);

	assert_ok(add_offers(backup, 1, 6));
	assert_takes(key, 0, 2, 1, 2);
	assert_takes(other, 0, 1, 3);
	assert_int_equal(standing(key, backup).left, 5);
	assert_int_equal(standing(other, backup).left, 4);
	assert_int_equal(standing(NULL, backup).left, 3);
	assert_ok(retire(backup, succession_chain(succession(key, other))));
	assert_takes(other, 0, 6, 3, 4, 5, 6);
}

TEST(test_a_record_activates_only_an_offer_that_its_key_holds)
{
	const struct test_device *other = device_join(backup, PRS_ROLE_KEY, NO_PIN);
	const struct test_device *second = device_join(backup, PRS_ROLE_BACKUP, PIN);

	assert_ok(add_offers(backup, 1, 5));
	assert_takes(key, 0, 2, 1, 2);
	assert_ok(append(key, backup, (struct test_record){ .serial = 1 }));
	assert_int_equal(standing(key, backup).left, 4);
	assert_ok(append(key, backup, (struct test_record){ .serial = 2 })); /* the same tag */
	assert_ok(append(key, second, (struct test_record){ .serial = 2 }));
	for (uint32_t serial = 0; serial <= 6; serial++)
		assert_ok(append(
		    other, backup, (struct test_record){ .seed = serial, .serial = serial }));
	assert_int_equal(standing(key, backup).left, 4);
	assert_int_equal(standing(key, backup).highest, 5);
	assert_takes(key, 0, 3, 2, 3, 4);
}

TEST(test_without_pin_a_key_takes_half_of_the_pool_until_it_gives_its_pin)
{
	uint32_t after = 0;

	assert_ok(add_offers(backup, 1, 300));
	assert_int_equal(take_until_quota(&after, key, backup), PRS_SERVICE_MIN_ALLOWANCE);
	assert_ok(login(key, NO_PIN));
	assert_ok(enrol(backup, key));
	assert_ok(add_offers(backup, 301, 32));
	assert_int_equal(take_until_quota(&after, key, backup), 0);
	assert_takes(key, 30, 5, 31, 32);
	assert_ok(login(device_copy(key), PIN));
	assert_int_equal(take_until_quota(&after, key, backup), 150);
	after = 0;
	assert_int_equal(
	    take_until_quota(&after, device_join(backup, PRS_ROLE_KEY, NO_PIN), backup), 75);
}

TEST(test_each_pool_has_its_own_allowance)
{
	const struct test_device *second = device_join(backup, PRS_ROLE_BACKUP, PIN);
	uint32_t after[2] = { 0 };

	assert_ok(add_offers(backup, 1, 100));
	assert_ok(add_offers(second, 1, 200));
	assert_ok(login(device_copy(key), PIN));
	assert_int_equal(take_until_quota(&after[0], key, backup), 50);
	assert_int_equal(take_until_quota(&after[1], key, second), 100);
}

TEST(test_the_last_offer_of_a_small_pool_needs_the_pin)
{
	const uint32_t sizes[] = { 1, 2, 5, 32, 33 };

	for (size_t i = 0; i < PRS_COUNT(sizes); i++) {
		uint32_t after = 0;

		backup = device_found();
		assert_ok(add_offers(backup, 1, sizes[i]));
		key = device_join(backup, PRS_ROLE_KEY, NO_PIN);
		assert_int_equal(take_until_quota(&after, key, backup), sizes[i] - 1);
		assert_ok(login(key, PIN));
		assert_takes(key, after, 2, sizes[i]);
	}
}

TEST(test_several_stolen_keys_cannot_empty_the_pool_between_them)
{
	const struct test_device *thieves[3];
	uint32_t taken = 0;

	assert_ok(add_offers(backup, 1, 100));
	for (size_t i = 0; i < PRS_COUNT(thieves); i++)
		thieves[i] = device_join(backup, PRS_ROLE_KEY, NO_PIN);
	for (size_t i = 0; i < PRS_COUNT(thieves); i++) {
		uint32_t after = 0;

		taken += take_until_quota(&after, thieves[i], backup);
	}
	assert_int_equal(taken, 99);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		WORLD(test_an_offer_is_never_overwritten_or_revived),
		WORLD(test_offers_out_of_bounds_are_refused),
		WORLD(test_the_pool_and_the_allowance_have_ceilings),
		WORLD(test_an_empty_pool_gives_an_empty_list),
		WORLD(test_taking_again_gives_the_same_offers_and_writes_nothing),
		WORLD(test_reserved_offers_are_preferred_and_the_list_still_rises),
		WORLD(test_a_reserved_offer_never_goes_to_another_key),
		WORLD(test_a_record_activates_only_an_offer_that_its_key_holds),
		WORLD(test_without_pin_a_key_takes_half_of_the_pool_until_it_gives_its_pin),
		WORLD(test_each_pool_has_its_own_allowance),
		WORLD(test_the_last_offer_of_a_small_pool_needs_the_pin),
		WORLD(test_several_stolen_keys_cannot_empty_the_pool_between_them),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
