/* Whatever our reader takes, libcbor reads the same. test_round_trips.c has what we write. */
#include <cbor.h>
#include <string.h>

#include "../change.h"
#include "../libcbor.h"
#include "ext/wire/head.h"
#include "random.h"

#define ROUNDS	       20000
#define CHANGED_ROUNDS 300
#define MAX_MEMBERS    40 /* of all arrays and maps in an item */

static uint8_t buffer[CBOR_MAX_STACK_SIZE + 2];

/* Returns whether our reader takes the first item, so that a test can show that it compared any. */
static bool
compare(struct prs_bytes in)
{
	struct prs_reader r = prs_reader(in);

	assert_true(libcbor_agrees(in));
	prs_read_skip(&r, 1);
	return !r.failed;
}

static bool
is_loaded(struct prs_bytes in)
{
	struct cbor_load_result result;
	cbor_item_t *item = cbor_load(in.ptr, in.len, &result);

	if (item == NULL)
		return false;
	cbor_decref(&item);
	return true;
}

/* The ones that follow make it a number, or 1 or 257 bytes, items or pairs. */
TEST(every_first_byte_of_a_long_input_is_read_the_same)
{
	size_t taken = 0;

	memset(buffer, 1, sizeof(buffer));
	for (uint32_t first = 0; first <= UINT8_MAX; first++) {
		buffer[0] = (uint8_t)first;
		taken += compare(PRS_ARRAY(buffer));
	}
	assert_true(taken > UINT8_MAX / 2);
}

/* Zeros complete any head, and any short string, array or map. */
TEST(every_start_of_two_bytes_is_read_the_same)
{
	uint8_t in[1 + sizeof(uint64_t)] = { 0 };
	size_t taken = 0;

	for (uint32_t start = 0; start <= UINT16_MAX; start++) {
		in[0] = (uint8_t)(start >> 8);
		in[1] = (uint8_t)start;
		compare(PRS_BYTES(in, 2));
		taken += compare(PRS_ARRAY(in));
	}
	assert_true(taken > UINT16_MAX / 4);
}

/* Mostly the shortest head. Otherwise it is too long, reserved, or of indefinite length. */
static void
write_some_head(struct prs_writer *w, uint32_t major, uint64_t argument)
{
	uint32_t info = argument < INFO_1_BYTE ? (uint32_t)argument : INFO_1_BYTE;

	for (uint32_t bits = 8; bits < 64; bits *= 2)
		info += argument >> bits != 0;
	if (between(0, 49) == 0)
		info = between(INFO_1_BYTE, INFO_MASK);
	prs_write_be(w, major << MAJOR_SHIFT | info, 1);
	if (info < INFO_1_BYTE || info > INFO_8_BYTES)
		return;
	for (uint32_t left = 1U << (info - INFO_1_BYTE); left > 0; left--)
		prs_write_be(w, (uint8_t)(argument >> 8 * (left - 1)), 1);
}

/* Of few letters, so that one key is often the same as another, or the start of it. */
static void
write_some_string(struct prs_writer *w, uint32_t major)
{
	const uint32_t len = between(0, between(0, 9) == 0 ? 30 : 2);

	write_some_head(w, major, len);
	for (uint32_t i = 0; i < len; i++)
		prs_write_be(w, between(0, 9) == 0 ? between(0, UINT8_MAX) : between('a', 'b'), 1);
}

/* Anything that CBOR has, with keys in any order, and not by our writer's heads. */
static struct prs_bytes
some_item(void)
{
	struct prs_writer w = PRS_WRITER(buffer);
	uint32_t room = MAX_MEMBERS;

	for (uint32_t due = 1; due > 0; due--) {
		uint32_t major = between(w.len == 0 ? MAJOR_ARRAY : MAJOR_UINT, MAJOR_SIMPLE);
		uint32_t count = between(0, room / 2 < 4 ? room / 2 : 4), members = 0;

		if (major == MAJOR_TAG && between(0, 9) > 0)
			major = w.len == 0 ? MAJOR_MAP : MAJOR_TEXT;
		if (major == MAJOR_BYTES || major == MAJOR_TEXT) {
			write_some_string(&w, major);
		} else if (major == MAJOR_ARRAY || major == MAJOR_MAP) {
			write_some_head(&w, major, count);
			members = major == MAJOR_MAP ? 2 * count : count;
			room -= members;
		} else if (major == MAJOR_SIMPLE && between(0, 2) > 0) {
			write_some_head(&w, major, between(SIMPLE_FALSE, SIMPLE_UNDEFINED));
		} else {
			write_some_head(&w, major, some_number(between(0, 1) == 0 ? 2 : 64));
			members = major == MAJOR_TAG;
		}
		due += members;
	}
	assert_false(w.failed);
	return prs_written(&w);
}

TEST(random_items_are_read_the_same)
{
	size_t taken = 0, documents = 0;

	for (size_t i = 0; i < ROUNDS; i++) {
		const struct prs_bytes item = some_item();

		taken += compare(item);
		documents += !prs_read_document(item).failed;
	}
	assert_true(documents > ROUNDS / 4 && taken > documents && taken < ROUNDS);
}

TEST(changed_and_cut_items_are_read_the_same)
{
	size_t taken = 0;

	for (size_t i = 0; i < CHANGED_ROUNDS; i++) {
		const struct prs_bytes item = some_item();

		for (struct change c = { .original = item }; next_change(&c);)
			taken += compare(c.bytes);
		for (size_t len = 0; len < item.len; len++)
			compare(PRS_BYTES(item.ptr, len));
	}
	assert_true(taken > CHANGED_ROUNDS);
}

/* libcbor would allocate gigabytes for the first two. */
TEST(sizes_that_the_input_cannot_hold_are_refused)
{
	assert_false(compare(PRS_LITERAL("\x9a\xff\xff\xff\xff\x00")));
	assert_false(compare(PRS_LITERAL("\xba\x80\x00\x00\x00\x00")));
	assert_false(compare(PRS_LITERAL("\x9b\x00\x00\x00\x01\x00\x00\x00\x01\x00")));
	assert_false(compare(PRS_LITERAL("\x5b\x00\x00\x00\x01\x00\x00\x00\x01\x00")));
}

TEST(text_that_is_not_utf8_is_an_exception_for_input_and_its_echo)
{
	static const char *const texts[] = { "\x61\xff", "\x61\xc3", "\x62\xc0\xaf",
		"\x63\xed\xa0\x80", "\x64\xf4\x90\x80\x80" };

	for (size_t i = 0; i < PRS_COUNT(texts); i++) {
		const struct prs_bytes text = prs_string(texts[i]);

		assert_true(compare(text));
		assert_int_equal(
		    is_loaded(text), CBOR_MAJOR_VERSION > 0 || CBOR_MINOR_VERSION >= 11);
		assert_false(libcbor_reads_reply(text, PRS_LITERAL("\x61x")));
		assert_true(libcbor_reads_reply(text, text));
	}
}

TEST(depth_beyond_libcbors_is_an_exception_for_input_alone)
{
	const struct prs_bytes too_deep = PRS_ARRAY(buffer);
	const struct prs_bytes deepest = PRS_BYTES(buffer + 1, sizeof(buffer) - 1);

	memset(buffer, MAJOR_ARRAY << MAJOR_SHIFT | 1, sizeof(buffer));
	buffer[sizeof(buffer) - 1] = 0;
	assert_true(libcbor_reads(deepest));
	assert_true(compare(too_deep));
	assert_false(is_loaded(too_deep));
	assert_false(libcbor_reads(too_deep));
}

TEST(output_is_exactly_one_item)
{
	assert_true(libcbor_reads(PRS_LITERAL("\x81\x01")));
	assert_false(libcbor_reads(PRS_NOTHING));
	assert_false(libcbor_reads(PRS_LITERAL("\x82\x01")));
	assert_false(libcbor_reads(PRS_LITERAL("\x81\x01\x01")));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_first_byte_of_a_long_input_is_read_the_same),
		cmocka_unit_test(every_start_of_two_bytes_is_read_the_same),
		cmocka_unit_test(random_items_are_read_the_same),
		cmocka_unit_test(changed_and_cut_items_are_read_the_same),
		cmocka_unit_test(sizes_that_the_input_cannot_hold_are_refused),
		cmocka_unit_test(text_that_is_not_utf8_is_an_exception_for_input_and_its_echo),
		cmocka_unit_test(depth_beyond_libcbors_is_an_exception_for_input_alone),
		cmocka_unit_test(output_is_exactly_one_item),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
