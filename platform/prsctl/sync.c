/* prsctl sync: covers a key's new credentials, once or with --watch for good. */
#include <signal.h>
#include <unistd.h>

#include "prsctl.h"

/*
 * A signal is the normal way to end a watch. Exiting at once is safe, since a sync may stop at any
 * point.
 */
static void
stop(int number)
{
	(void)number;
	_exit(UI_DONE);
}

static const char *
check(const struct command *command)
{
	if (command->option[OPTION_WATCH] != NULL && command->option[OPTION_WRITE_OFF] != NULL)
		return "--write-off needs the PIN, which --watch never asks for.";
	return NULL;
}

static enum prs_platform_result
run(struct command *command)
{
	const char *path = command->option[OPTION_KEY];
	enum prs_platform_result r;

	if (command->option[OPTION_WATCH] != NULL) {
		signal(SIGINT, stop);
		signal(SIGTERM, stop);
		prs_platform_watch(command->platform, path);
	}
	prs_platform_set_write_off(command->platform, command->option[OPTION_WRITE_OFF] != NULL);
	r = open_key(command);
	return r == PRS_PLATFORM_OK ? prs_platform_sync(command->key) : r;
}

const struct verb verb_sync = {
	.name = "sync",
	.usage = "--key DEV [--watch | --write-off]",
	.summary =
	    "Cover new credentials, with no backup. --watch keeps doing so until it is stopped.",
	.options = TAKES(KEY) | TAKES(WATCH) | TAKES(WRITE_OFF),
	.check = check,
	.run = run,
};
