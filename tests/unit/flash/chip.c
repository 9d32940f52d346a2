#include <string.h>

#include "chip.h"

#define BLANK 0xff

struct chip chip;
struct prs_flash store;
jmp_buf outage;

uint32_t
dice(uint32_t limit)
{
	static uint64_t state = 1;

	state = state * 6364136223846793005U + 1;
	return (uint32_t)(state >> 33) % limit;
}

static void
change(uint8_t *bytes, const uint8_t *goal, size_t len)
{
	size_t done = chip.cut_at - chip.written - 1;

	if (chip.cut_at <= chip.written || done >= len) {
		memcpy(bytes, goal, len);
		chip.written += len;
		return;
	}
	for (size_t i = 0; i < len; i++) {
		size_t at = chip.tear == TEAR_BACKWARD ? len - 1 - i : i;
		uint32_t bits = i < done ? BLANK : 0;

		if (chip.tear == TEAR_SCATTERED ? dice((uint32_t)len) <= done : i == done)
			bits = dice(BLANK + 1);
		else if (chip.tear == TEAR_SCATTERED)
			bits = 0;
		bytes[at] ^= (uint8_t)((bytes[at] ^ goal[at]) & bits);
	}
	chip.written = chip.cut_at;
	longjmp(outage, 1);
}

static uint8_t blank[PAGE_SIZE];

static void
program(void *arg, uint32_t offset, const uint8_t unit[PRS_FLASH_UNIT])
{
	(void)arg;
	assert_true(offset % PRS_FLASH_UNIT == 0 && offset < chip.pages * (uint32_t)PAGE_SIZE);
	assert_true(memcmp(chip.bytes + offset, blank, PRS_FLASH_UNIT) == 0);
	/* Programming a blank unit would set its ECC bits, and so make it unusable. */
	assert_true(memcmp(unit, blank, PRS_FLASH_UNIT) != 0);
	if (!chip.worn)
		change(chip.bytes + offset, unit, PRS_FLASH_UNIT);
}

static void
erase(void *arg, uint8_t page)
{
	(void)arg;
	assert_true(page < chip.pages);
	chip.erases[page]++;
	change(chip.bytes + (size_t)page * PAGE_SIZE, blank, PAGE_SIZE);
}

enum prs_result
power_up(void)
{
	return prs_flash_open(&store,
	    &(struct prs_flash_area){ chip.bytes, PAGE_SIZE, chip.pages, program, erase, NULL });
}

void
chip_start(uint8_t pages)
{
	chip = (struct chip){ .pages = pages };
	memset(chip.bytes, BLANK, sizeof(chip.bytes));
	memset(blank, BLANK, sizeof(blank));
	assert_int_equal(power_up(), PRS_OK);
}

/*
 * Each name is a prefix of the next. All their bytes are 0xff, so the longer ones fill whole units
 * that look blank.
 */
struct prs_bytes
name_of(size_t index)
{
	return PRS_BYTES(blank, index == 0 ? 1 : 2 * index + 2);
}

static struct prs_bytes
spell(struct value value)
{
	static uint8_t buffer[PRS_MAX_STORAGE_VALUE + 1];

	return PRS_BYTES(memset(buffer, value.byte, value.len), value.len);
}

enum prs_result
put(struct prs_bytes name, struct value value)
{
	return value.present ? prs_flash_save(&store, name, spell(value)) :
			       prs_flash_erase(&store, name);
}

bool
holds(const struct table *table)
{
	uint8_t buffer[PRS_MAX_STORAGE_VALUE];
	struct prs_bytes last = PRS_NOTHING;
	struct prs_writer w = PRS_WRITER(buffer);

	for (size_t i = 0; i < NAMES; i++) {
		struct value value = table->values[i];

		if (prs_flash_load(&store, &w, name_of(i)) !=
		    (value.present ? PRS_OK : PRS_ERR_NOT_FOUND))
			return false;
		if (!value.present)
			continue;
		if (w.len != value.len || memcmp(buffer, spell(value).ptr, w.len) != 0)
			return false;
		w.len = 0;
		if (prs_flash_next(&store, &w, last) != PRS_OK ||
		    !prs_equal(prs_written(&w), name_of(i)))
			return false;
		last = name_of(i);
		w.len = 0;
	}
	return prs_flash_next(&store, &w, last) == PRS_ERR_NOT_FOUND;
}
