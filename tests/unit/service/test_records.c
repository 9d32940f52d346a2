#include <stdio.h>

#include "client.h"

static const struct test_record largest = { UINT32_MAX / 2, 0, UINT32_MAX, PRS_SERVICE_MAX_PARTS,
	PRS_SERVICE_MAX_PART };

static void
add_number(uint32_t number)
{
	static uint32_t seed;

	assert_ok(append(key, backup, (struct test_record){ .number = number, .seed = seed++ }));
}

/* Sets a counter of the key, in place of storing that much. */
static void
set_usage(const char *column, int value)
{
	char sql[128];

	snprintf(sql, sizeof(sql), "UPDATE members SET %s = %d WHERE role = %d", column, value,
	    PRS_ROLE_KEY);
	file_edit(sql);
}

TEST(test_records_come_back_in_order_of_arrival_and_may_share_a_number)
{
	const struct test_record list[] = { { .number = 7, .seed = 9 }, { .number = 2, .seed = 1 },
		{ .number = 7, .seed = 5, .serial = 3 } };

	assert_records(backup, key, NULL, 0);
	for (size_t i = 0; i < PRS_COUNT(list); i++)
		assert_ok(append(key, backup, list[i]));
	assert_int_equal(assert_records(backup, key, list, PRS_COUNT(list)), 1);
}

TEST(test_a_record_is_never_overwritten)
{
	const struct test_record first = { .number = 1 };

	assert_ok(append(key, backup, first));
	file_remember();
	assert_ok(append(key, backup, first));
	assert_ok(append(key, backup, largest));
	assert_file_unchanged();
	assert_records(backup, key, &first, 1);
}

TEST(test_a_batch_may_repeat_records_and_bridge_several_ranges)
{
	const struct test_record stored[] = { { 1, 1, 0, 0, 0 }, { 3, 3, 0, 0, 0 },
		{ 6, 6, 0, 0, 0 }, { 8, 8, 0, 0, 0 }, { 2, 20, 0, 0, 0 }, { 3, 30, 0, 0, 0 },
		{ 4, 40, 0, 0, 0 }, { 5, 50, 0, 0, 0 } };
	const struct test_record batch[] = { stored[0], stored[4], { 7, 20, 0, 0, 0 }, stored[5],
		stored[6], stored[7] };
	struct prs_writer *w;

	for (size_t i = 0; i < 4; i++)
		assert_ok(append(key, backup, stored[i]));
	w = request(key, 2);
	prs_write_bytes(w, PRS_ARRAY(backup->id));
	prs_write_array(w, PRS_COUNT(batch));
	for (size_t i = 0; i < PRS_COUNT(batch); i++)
		write_record(w, batch[i]);
	assert_ok(submit(PRS_ROUTE_APPEND));
	assert_records(backup, key, stored, PRS_COUNT(stored));
	assert_string_equal(standing(key, backup).ranges, "1-6 8-8 ");
}

TEST(test_each_key_and_backup_has_its_own_records_and_tags)
{
	const struct test_device *other = device_join(backup, PRS_ROLE_KEY, NO_PIN);
	const struct test_device *second = device_join(backup, PRS_ROLE_BACKUP, PIN);
	const struct test_record list[] = { { .number = 1 }, { .number = 2 }, { .number = 3 } };

	assert_ok(append(key, backup, list[0]));
	assert_ok(append(other, backup, list[1]));
	assert_ok(append(key, second, list[2]));
	assert_records(backup, key, &list[0], 1);
	assert_records(backup, other, &list[1], 1);
	assert_records(second, key, &list[2], 1);
	assert_records(second, other, NULL, 0);
	assert_string_equal(standing(key, backup).ranges, "1-1 ");
	assert_string_equal(standing(NULL, backup).ranges, "");
}

TEST(test_pages_fit_a_reply_and_hold_every_record_once)
{
	struct test_record list[27];

	for (uint32_t i = 0; i < PRS_COUNT(list); i++) {
		list[i] = largest;
		list[i].number += i;
		list[i].seed += i;
		list[i].serial = 0;
	}
	assert_ok(append_run(key, backup, list[0], PRS_COUNT(list)));
	assert_int_equal(assert_records(backup, key, list, PRS_COUNT(list)), 3);
	assert_ok(records(backup, key, UINT32_MAX));
	assert_int_equal(prs_read_array(&results, SIZE_MAX), 0);
}

TEST(test_a_page_shrinks_to_a_smaller_buffer)
{
	struct prs_writer *w;

	assert_ok(append_run(key, backup, largest, 3));
	w = request(backup, 2);
	prs_write_bytes(w, PRS_ARRAY(key->id));
	prs_write_uint(w, 0);
	assert_ok(
	    submit_raw(PRS_ROUTE_RECORDS, prs_written(w), 2 * (size_t)PRS_SERVICE_MAX_RECORD));
	assert_int_equal(prs_read_array(&results, SIZE_MAX), 1);
	assert_int_equal(prs_read_item(&results).len, PRS_SERVICE_MAX_RECORD);
	assert_int_not_equal(prs_read_u32(&results), 0);
	assert_refused(
	    submit_raw(PRS_ROUTE_RECORDS, prs_written(w), PRS_SERVICE_MAX_RECORD), LIMIT);
}

TEST(test_a_damaged_record_does_not_hide_its_neighbours)
{
	const struct test_record list[] = { { .number = 0 }, { .number = 2, .seed = 2 } };

	assert_ok(append_run(key, backup, list[0], 3));
	file_edit("UPDATE records SET encoded = substr(encoded, 1, 2) WHERE position = 2");
	assert_records(backup, key, list, PRS_COUNT(list));
}

TEST(test_a_batch_with_a_record_out_of_bounds_stores_nothing)
{
	const struct test_record wrong[] = { { .parts = PRS_SERVICE_MIN_PARTS - 1 },
		{ .parts = PRS_SERVICE_MAX_PARTS + 1 },
		{ .parts = PRS_SERVICE_MIN_PARTS, .part_len = PRS_SERVICE_MAX_PART + 1 }, { 0 } };
	const size_t good[] = { 1, 1, 1, PRS_SERVICE_MAX_APPEND };

	for (size_t i = 0; i < PRS_COUNT(wrong); i++) {
		struct prs_writer *w = request(key, 2);

		prs_write_bytes(w, PRS_ARRAY(backup->id));
		prs_write_array(w, good[i] + 1);
		for (uint32_t seed = 1; seed <= good[i]; seed++)
			write_record(w, (struct test_record){ .seed = seed });
		write_record(w, wrong[i]);
		assert_refused(submit(PRS_ROUTE_APPEND), MALFORMED);
	}
	assert_records(backup, key, NULL, 0);
}

TEST(test_ranges_join_as_gaps_are_filled)
{
	const uint32_t numbers[] = { 5, 1, UINT32_MAX, 2, 4, 5, 1, 8, 0 };

	for (size_t i = 0; i < PRS_COUNT(numbers); i++)
		add_number(numbers[i]);
	assert_string_equal(standing(key, backup).ranges, "0-2 4-5 8-8 4294967295-4294967295 ");
	add_number(3);
	add_number(UINT32_MAX - 1);
	assert_string_equal(standing(key, backup).ranges, "0-5 8-8 4294967294-4294967295 ");
}

TEST(test_the_list_of_ranges_is_cut_to_fit_a_reply)
{
	for (uint32_t i = 0; i <= PRS_SERVICE_MAX_RANGES; i++)
		add_number(UINT32_MAX - 2 * i);
	assert_int_equal(standing(key, backup).count, PRS_SERVICE_MAX_RANGES);
	assert_memory_equal(standing(key, backup).ranges, "4294934527-4294934527 ", 22);
}

TEST(test_without_pin_records_are_counted_until_the_key_gives_its_pin)
{
	const struct test_record next = { .number = PRS_SERVICE_QUOTA_RECORDS,
		.seed = PRS_SERVICE_QUOTA_RECORDS };

	assert_ok(append_run(key, backup, (struct test_record){ 0 }, PRS_SERVICE_QUOTA_RECORDS));
	assert_ok(login(key, NO_PIN));
	assert_refused(append(key, backup, next), QUOTA);
	assert_string_equal(standing(key, backup).ranges, "0-65535 ");
	assert_ok(append(key, backup, (struct test_record){ 0 })); /* a repeat is free */
	assert_ok(append(device_join(backup, PRS_ROLE_KEY, NO_PIN), backup, next));
	assert_ok(login(device_copy(key), PIN));
	assert_ok(append(key, backup, next));
}

TEST(test_without_pin_bytes_are_counted_too)
{
	struct test_device *verified = device_copy(key);

	assert_ok(login(verified, PIN));
	set_usage("spent_bytes", PRS_SERVICE_QUOTA_BYTES - 2 * PRS_SERVICE_MAX_RECORD);
	assert_refused(append_run(key, backup, largest, 3), QUOTA);
	assert_records(backup, key, NULL, 0);
	assert_ok(append_run(key, backup, largest, 2));
	assert_refused(append_run(key, backup, largest, 3), QUOTA);
	assert_ok(append_run(verified, backup, largest, 3));
	assert_ok(login(verified, PIN));
	assert_ok(append_run(key, backup, largest, 4));
}

TEST(test_no_pin_raises_the_limits_of_a_key)
{
	set_usage("stored_records", PRS_SERVICE_MAX_KEY_RECORDS - 1);
	assert_ok(append(key, backup, largest));
	assert_ok(login(key, PIN));
	assert_refused(append_run(key, backup, largest, 2), LIMIT);
	set_usage("stored_records", 0);
	set_usage("stored_bytes", PRS_SERVICE_MAX_KEY_BYTES - PRS_SERVICE_MAX_RECORD);
	assert_ok(append_run(key, backup, largest, 2));
	assert_refused(append_run(key, backup, largest, 3), LIMIT);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		WORLD(test_records_come_back_in_order_of_arrival_and_may_share_a_number),
		WORLD(test_a_record_is_never_overwritten),
		WORLD(test_a_batch_may_repeat_records_and_bridge_several_ranges),
		WORLD(test_each_key_and_backup_has_its_own_records_and_tags),
		WORLD(test_pages_fit_a_reply_and_hold_every_record_once),
		WORLD(test_a_page_shrinks_to_a_smaller_buffer),
		WORLD(test_a_damaged_record_does_not_hide_its_neighbours),
		WORLD(test_a_batch_with_a_record_out_of_bounds_stores_nothing),
		WORLD(test_ranges_join_as_gaps_are_filled),
		WORLD(test_the_list_of_ranges_is_cut_to_fit_a_reply),
		WORLD(test_without_pin_records_are_counted_until_the_key_gives_its_pin),
		WORLD(test_without_pin_bytes_are_counted_too),
		WORLD(test_no_pin_raises_the_limits_of_a_key),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
