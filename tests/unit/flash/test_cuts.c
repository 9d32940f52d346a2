/*
 * Cuts the power at every byte of a workload. After each cut, it cuts again at one random byte of
 * the retry. For a sample of the first cuts, which PRS_EVERY_KILL=1 makes larger, it cuts at every
 * byte of the retry.
 */
#include <stdlib.h>
#include <string.h>

#include "chip.h"

#define MAX_CHANGES 5
#define SECRET	    0x53

struct job {
	enum {
		COMMIT,
		ABORT,
		WIPE
	} end;
	size_t count;
	struct {
		size_t name;
		struct value value;
	} changes[MAX_CHANGES];
	struct table before, after;
};

static size_t cuts, old_states, new_states;

static struct job
draw(const struct table *before, bool wipe)
{
	struct job job = { .before = *before, .after = *before, .count = 1 + dice(MAX_CHANGES) };

	job.end = wipe ? WIPE : dice(6) == 0 ? ABORT : COMMIT;
	for (size_t i = 0; i < job.count; i++) {
		size_t name = dice(NAMES);
		struct value value = {
			.present = dice(3) > 0,
			.byte = dice(4) == 0 ? 0xff : (uint8_t)(SECRET + dice(2)),
			.len = (uint16_t)(name == 0 ? PRS_MAX_STORAGE_VALUE - dice(9) : dice(160)),
		};

		job.changes[i].name = name;
		job.changes[i].value = value;
		if (job.end == COMMIT)
			job.after.values[name] = value;
	}
	if (wipe)
		memset(&job.after, 0, sizeof(job.after));
	return job;
}

/*
 * Powers up and does the job, with a power cut at byte "cut", counted from 1; 0 means no cut.
 * Returns false if the cut happened.
 */
static bool
run(const struct job *job, size_t cut)
{
	chip.cut_at = cut > 0 ? chip.written + cut : 0;
	if (setjmp(outage) != 0)
		return false;
	assert_int_equal(power_up(), PRS_OK);
	for (size_t i = 0; i < job->count && job->end != WIPE; i++)
		assert_int_equal(put(name_of(job->changes[i].name), job->changes[i].value), PRS_OK);
	if (job->end == WIPE)
		assert_int_equal(prs_flash_wipe(&store), PRS_OK);
	else if (job->end == ABORT)
		prs_flash_finish(&store, PRS_ERR_DENIED);
	else
		assert_int_equal(prs_flash_finish(&store, PRS_OK), PRS_OK);
	chip.cut_at = 0;
	assert_true(holds(&job->after));
	return true;
}

/*
 * Checks that a cut left the store as it was before the job or after it. Then undoes whatever
 * opening the store wrote.
 */
static void
inspect(const struct job *job)
{
	struct chip left = chip;

	cuts++;
	assert_int_equal(power_up(), PRS_OK);
	if (!holds(&job->after)) {
		assert_true(holds(&job->before));
		old_states++;
	} else if (job->end == WIPE) {
		assert_null(memmem(chip.bytes, sizeof(chip.bytes), "SSSSSSSS", PRS_FLASH_UNIT));
		new_states++;
	}
	chip = left;
}

static void
cut_again(const struct job *job, size_t first, size_t last)
{
	struct chip left = chip;

	for (size_t cut = first; cut <= last && !run(job, cut); cut++) {
		inspect(job);
		run(job, 0);
		chip = left;
	}
}

/*
 * Cuts the job at every byte. Then finishes it from one of the cuts, chosen at random, so that
 * later jobs run on flash that has half-written chunks.
 */
static void
cut_everywhere(const struct job *job)
{
	uint32_t sample = getenv("PRS_EVERY_KILL") != NULL ? 97 : 9973;
	struct chip start = chip, chosen = chip;

	for (uint32_t cut = 1; !run(job, cut); cut++) {
		size_t second = 1 + dice(cut + PAGE_SIZE / 4);

		inspect(job);
		if (dice(cut) == 0)
			chosen = chip;
		if (dice(sample) == 0)
			cut_again(job, 1, SIZE_MAX);
		else
			cut_again(job, second, second);
		chip = start;
	}
	chip = chosen;
	run(job, 0);
}

static void
work(uint8_t pages, enum tear tear, int jobs)
{
	struct table table = { 0 };

	cuts = old_states = new_states = 0;
	chip_start(pages);
	chip.tear = tear;
	for (int i = 0; i < jobs; i++) {
		struct job job = draw(&table, i == jobs - 3);

		cut_everywhere(&job);
		table = job.after;
	}
	for (uint8_t page = 0; page < pages; page++)
		assert_true(chip.erases[page] > 2);
	assert_true(old_states > 0 && new_states > 0);
	print_message("%zu cuts\n", cuts);
}

TEST(test_cut_that_leaves_the_first_bytes_gives_the_old_state_or_the_new)
{
	work(4, TEAR_FORWARD, 24);
}

TEST(test_cut_that_leaves_the_last_bytes_gives_the_old_state_or_the_new)
{
	work(3, TEAR_BACKWARD, 16);
}

TEST(test_cut_that_leaves_scattered_bits_gives_the_old_state_or_the_new)
{
	work(3, TEAR_SCATTERED, 16);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
		    test_cut_that_leaves_the_first_bytes_gives_the_old_state_or_the_new),
		cmocka_unit_test(
		    test_cut_that_leaves_the_last_bytes_gives_the_old_state_or_the_new),
		cmocka_unit_test(
		    test_cut_that_leaves_scattered_bits_gives_the_old_state_or_the_new),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
