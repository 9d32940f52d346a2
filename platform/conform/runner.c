/* Runs the checks, and says what came of each. */
#include <stdarg.h>
#include <stdio.h>

#include "conform.h"

static char failure[PF_MESSAGE_SIZE];
static const char *skipped;
static bool ended;
static struct {
	size_t passed, failed, skipped, not_run;
} tally;

bool
ok(void)
{
	return failure[0] == '\0';
}

bool
expect(bool condition, const char *format, ...)
{
	va_list arguments;

	if (!condition && ok()) {
		va_start(arguments, format);
		vsnprintf(failure, sizeof(failure), format, arguments);
		va_end(arguments);
	}
	return ok();
}

void
give_up(const char *why)
{
	expect(false, "%s", why);
	ended = true;
}

void
skip(const char *why)
{
	skipped = why;
}

static void
report(size_t *count, const char *word, const struct check *check, const char *why)
{
	printf("%-4s  %s: %s", word, check->section, check->claim);
	if (why != NULL)
		printf(" -- %s", why);
	putchar('\n');
	fflush(stdout);
	++*count;
}

bool
run_checks(struct story *story, const struct check *check)
{
	for (; check->section != NULL; check++) {
		if (ended) {
			tally.not_run++;
			continue;
		}
		failure[0] = '\0';
		skipped = NULL;
		check->run(story);
		if (!ok())
			report(&tally.failed, "FAIL", check, failure);
		else if (skipped != NULL)
			report(&tally.skipped, "skip", check, skipped);
		else
			report(&tally.passed, "ok", check, NULL);
		ended = ended || (!ok() && check->weight == VITAL);
	}
	return !ended;
}

bool
summarize(void)
{
	printf("%zu passed, %zu failed, %zu skipped", tally.passed, tally.failed, tally.skipped);
	if (tally.not_run > 0)
		printf(", %zu not run after the last failure", tally.not_run);
	printf("; %zu touches.\n", touches());
	return tally.failed == 0;
}
