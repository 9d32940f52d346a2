/* Tests the flash store without power cuts. */
#include <string.h>

#include "chip.h"

#define VALUE(byte, len) ((struct value){ true, byte, len })
#define NO_VALUE	 ((struct value){ 0 })

static void
commit(struct table *table, size_t name, struct value value)
{
	assert_int_equal(prs_flash_finish(&store, put(name_of(name), value)), PRS_OK);
	table->values[name] = value;
}

static size_t
cost(const struct table *table)
{
	size_t sum = 0;

	for (size_t i = 0; i < NAMES; i++)
		if (table->values[i].present)
			sum += PRS_FLASH_COST(name_of(i).len, table->values[i].len);
	return sum;
}

/* Most values are long, since those leave the largest gaps at the ends of pages. */
static void
transact(struct table *table, size_t capacity)
{
	struct table now = *table, changes = { 0 };
	bool aborts = dice(5) == 0;

	for (uint32_t left = 1 + dice(8); left > 0; left--) {
		size_t name = dice(NAMES);
		struct value value = VALUE((uint8_t)dice(256),
		    (uint16_t)(PRS_MAX_STORAGE_VALUE -
			dice(dice(2) ? 100 : PRS_MAX_STORAGE_VALUE + 1)));
		size_t written = chip.written;
		enum prs_result r;

		if (dice(3) == 0)
			value = NO_VALUE;
		if ((r = put(name_of(name), value)) == PRS_OK) {
			now.values[name] = value;
			changes.values[name] = VALUE(0, value.len);
		} else {
			assert_int_equal(r, PRS_ERR_FULL);
			assert_int_equal(chip.written, written);
			assert_true(cost(table) + cost(&changes) > capacity);
		}
		assert_true(holds(&now));
	}
	if (aborts && dice(2) == 0)
		assert_int_equal(power_up(), PRS_OK);
	else if (prs_flash_finish(&store, aborts ? PRS_ERR_DENIED : PRS_OK) == PRS_OK)
		*table = now;
	else
		assert_true(aborts);
	assert_true(holds(table));
}

TEST(test_transactions_match_a_plain_table_and_fit_within_the_capacity)
{
	for (uint8_t pages = 2; pages <= MAX_PAGES; pages++) {
		struct table table = { 0 };

		chip_start(pages);
		for (int i = 0; i < 1000; i++)
			transact(&table, (size_t)PRS_FLASH_CAPACITY(PAGE_SIZE, pages));
	}
}

TEST(test_pages_wear_alike_under_one_busy_value)
{
	struct table table = { 0 };

	chip_start(MAX_PAGES);
	commit(&table, 0, VALUE(1, PRS_MAX_STORAGE_VALUE));
	for (int i = 0; i < 3000; i++)
		commit(&table, 1, VALUE((uint8_t)i, 40));
	assert_in_range(chip.erases[0], 10, 20);
	for (size_t page = 1; page < MAX_PAGES; page++)
		assert_in_range(chip.erases[page], chip.erases[0] - 1, chip.erases[0] + 1);
	assert_true(holds(&table));
}

TEST(test_call_that_changes_nothing_writes_nothing)
{
	struct table table = { 0 };
	size_t written = 0;

	chip_start(3);
	for (int i = 0; i < 40; i++) {
		assert_int_equal(power_up(), PRS_OK);
		assert_true(holds(&table));
		commit(&table, 1, table.values[1]);
		commit(&table, 2, NO_VALUE);
		assert_int_equal(chip.written, written);
		commit(&table, 1, VALUE((uint8_t)i, 300));
		written = chip.written;
	}
}

static struct prs_bytes
long_name(uint32_t number)
{
	static uint8_t name[PRS_MAX_STORAGE_NAME];

	return PRS_BYTES(memcpy(name, &number, sizeof(number)), sizeof(name));
}

TEST(test_full_store_loses_nothing_is_not_worn_and_can_still_erase)
{
	uint8_t buffer[PRS_MAX_STORAGE_VALUE];
	uint16_t lens[200];
	uint32_t count = 0;
	size_t written;

	chip_start(4);
	for (int len = PRS_MAX_STORAGE_VALUE; len >= 0; len -= PRS_FLASH_UNIT)
		while (prs_flash_finish(&store, put(long_name(count), VALUE(7, (uint16_t)len))) ==
		    PRS_OK)
			lens[count++] = (uint16_t)len;
	written = chip.written;
	assert_int_equal(put(long_name(count), VALUE(7, 0)), PRS_ERR_FULL);
	assert_int_equal(chip.written, written);
	assert_int_equal(power_up(), PRS_OK);
	while (count-- > 0) {
		struct prs_writer w = PRS_WRITER(buffer);

		assert_int_equal(prs_flash_load(&store, &w, long_name(count)), PRS_OK);
		assert_int_equal(w.len, lens[count]);
		assert_int_equal(prs_flash_finish(&store, put(long_name(count), NO_VALUE)), PRS_OK);
	}
	assert_true(holds(&(struct table){ 0 }));
	assert_int_equal(put(long_name(0), VALUE(7, PRS_MAX_STORAGE_VALUE)), PRS_OK);
}

TEST(test_name_or_value_beyond_the_limits_is_refused)
{
	chip_start(2);
	assert_int_equal(put(PRS_NOTHING, VALUE(0, 1)), PRS_ERR_LIMIT);
	assert_int_equal(put(name_of(NAMES), VALUE(0, 1)), PRS_ERR_LIMIT);
	assert_int_equal(put(name_of(0), VALUE(0, PRS_MAX_STORAGE_VALUE + 1)), PRS_ERR_LIMIT);
	chip.pages = 1;
	assert_int_equal(power_up(), PRS_ERR_LIMIT);
	assert_int_equal(prs_flash_wipe(&store), PRS_ERR_LIMIT);
	assert_int_equal(chip.written, 0);
}

TEST(test_flash_that_fails_to_program_loses_nothing_and_can_be_wiped)
{
	struct table table = { 0 };

	chip_start(3);
	commit(&table, 0, VALUE(1, 10));
	chip.worn = true;
	for (int i = 0; i < 2; i++)
		assert_int_equal(
		    prs_flash_finish(&store, put(name_of(0), VALUE(2, 10))), PRS_ERR_HOST);
	chip.worn = false;
	commit(&table, 1, VALUE('S', 10));
	assert_true(holds(&table));
	chip.worn = true;
	assert_int_equal(prs_flash_wipe(&store), PRS_OK);
	assert_null(memmem(chip.bytes, sizeof(chip.bytes), "SS", 2));
}

TEST(test_pages_that_held_something_else_are_an_empty_store)
{
	struct table table = { 0 };

	chip_start(3);
	for (size_t i = 0; i < sizeof(chip.bytes); i++)
		chip.bytes[i] = (uint8_t)dice(256);
	assert_int_equal(power_up(), PRS_OK);
	commit(&table, 0, VALUE(1, 10));
	assert_true(holds(&table));
}

TEST(test_store_of_the_first_version_is_read)
{
	static const char page[] = "pf\x01\x03\x8f\x99\xfe\xfc"
				   "\0\0\x01\x01\xff\xff\xfe\xfe"
				   "\x04\x01\0\x02\xfb\xfe\xff\xfd"
				   "\xff\x07\x07\xff\xff\xff\xff\xff"
				   "\x08\0\0\0\xf7\xff\xff\xff";

	chip_start(3);
	memcpy(chip.bytes + PAGE_SIZE, page, sizeof(page) - 1);
	assert_int_equal(power_up(), PRS_OK);
	assert_true(holds(&(struct table){ { VALUE(7, 2) } }));
}

TEST(test_store_that_is_later_resized_or_damaged_is_left_alone_until_a_wipe)
{
	for (int fault = 0; fault < 3; fault++) {
		struct table table = { 0 };
		struct prs_writer w = prs_writer(NULL, 0);

		chip_start(4);
		for (size_t i = 0; i < 5; i++)
			commit(&table, i, VALUE('S', PRS_MAX_STORAGE_VALUE));
		if (fault == 0)
			prs_copy(chip.bytes + PAGE_SIZE, PRS_LITERAL("pf\x02\x04\x8f\x99\xfd\xfb"));
		else if (fault == 1)
			chip.pages++;
		else
			chip.bytes[PAGE_SIZE + PRS_FLASH_UNIT] ^= 1;
		chip.written = 0;
		assert_int_equal(power_up(), PRS_ERR_CORRUPT);
		assert_int_equal(prs_flash_load(&store, &w, name_of(0)), PRS_ERR_CORRUPT);
		assert_int_equal(prs_flash_next(&store, &w, PRS_NOTHING), PRS_ERR_CORRUPT);
		assert_int_equal(put(name_of(0), VALUE(0, 1)), PRS_ERR_CORRUPT);
		assert_int_equal(put(name_of(0), NO_VALUE), PRS_ERR_CORRUPT);
		assert_int_equal(chip.written, 0);

		assert_int_equal(prs_flash_wipe(&store), PRS_OK);
		assert_null(memmem(chip.bytes, sizeof(chip.bytes), "SS", 2));
		assert_int_equal(power_up(), PRS_OK);
		assert_true(holds(&(struct table){ 0 }));
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_transactions_match_a_plain_table_and_fit_within_the_capacity),
		cmocka_unit_test(test_pages_wear_alike_under_one_busy_value),
		cmocka_unit_test(test_call_that_changes_nothing_writes_nothing),
		cmocka_unit_test(test_full_store_loses_nothing_is_not_worn_and_can_still_erase),
		cmocka_unit_test(test_name_or_value_beyond_the_limits_is_refused),
		cmocka_unit_test(test_flash_that_fails_to_program_loses_nothing_and_can_be_wiped),
		cmocka_unit_test(test_pages_that_held_something_else_are_an_empty_store),
		cmocka_unit_test(test_store_of_the_first_version_is_read),
		cmocka_unit_test(
		    test_store_that_is_later_resized_or_damaged_is_left_alone_until_a_wipe),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
