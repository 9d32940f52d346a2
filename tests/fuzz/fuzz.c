/* libFuzzer's entry points. */
#include <err.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "fuzz.h"
#include "tests/unit/libcbor.h"

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t len);

uint64_t fuzz_dice;

static struct prs_bytes input; /* of this run, and empty while the mutator works */
static bool comparing;	       /* the comparison with libcbor calls prs_read_item() too */

static struct copy {
	struct copy *next;
	uint8_t bytes[];
} * copies;

void
fuzz_fail(const char *file, int line, const char *condition)
{
	fprintf(stderr, "%s:%d: does not hold: %s\n", file, line, condition);
	abort();
}

void
fuzz_seed(const struct prs_writer *items)
{
	static unsigned int count;
	const char *directory = getenv("PRS_FUZZ_SEEDS");
	char path[PATH_MAX];
	FILE *file;

	REQUIRE(!items->failed && items->len <= FUZZ_MAX_INPUT);
	if (directory == NULL)
		return;
	snprintf(path, sizeof(path), "%s/%03u", directory, count++);
	if ((file = fopen(path, "w")) == NULL ||
	    fwrite(items->ptr, 1, items->len, file) != items->len || fclose(file) != 0)
		err(1, "%s", path);
}

void
fuzz_random(uint8_t *out, size_t len)
{
	for (size_t i = 0; i < len; i++) {
		fuzz_dice = fuzz_dice * 6364136223846793005U + 1;
		out[i] = (uint8_t)(fuzz_dice >> 56);
	}
}

void
fuzz_check_input(struct prs_bytes bytes)
{
	comparing = true;
	REQUIRE(libcbor_agrees(bytes));
	comparing = false;
}

void
fuzz_check_reply(struct prs_bytes reply)
{
	comparing = true;
	REQUIRE(libcbor_reads_reply(reply, input));
	comparing = false;
}

/* Finds the items that do not start a byte string of the input, as in authenticator data. */
WRAP(struct prs_bytes, prs_read_item, struct prs_reader *r)
{
	const struct prs_bytes item = REAL(prs_read_item)(r);

	if (input.len > 0 && !comparing)
		fuzz_check_input(item);
	return item;
}

bool
fuzz_more(const struct prs_reader *r)
{
	return !r->failed && r->rest.len > 0;
}

struct prs_bytes
fuzz_copy(struct prs_bytes bytes)
{
	struct copy *copy = malloc(sizeof(*copy) + bytes.len);

	REQUIRE(copy != NULL);
	copy->next = copies;
	copies = copy;
	return PRS_BYTES(copy->bytes, prs_copy(copy->bytes, bytes));
}

static void
free_copies(void)
{
	while (copies != NULL) {
		struct copy *next = copies->next;

		free(copies);
		copies = next;
	}
}

int
LLVMFuzzerInitialize(int *argc, char ***argv) /* NOLINT(readability-non-const-parameter) */
{
	(void)argc;
	(void)argv;
	setenv("CMOCKA_TEST_ABORT", "1", 1); /* for the unit tests' fixtures */
	fuzz_setup();
	free_copies();
	return 0;
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t len)
{
	struct prs_reader r = prs_reader(PRS_BYTES(data, len));

	input = r.rest;
	fuzz_check_input(input);
	fuzz_run(&r);
	input = PRS_NOTHING;
	free_copies();
	return 0;
}
