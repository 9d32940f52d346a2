/* prsctl setup, and the options that it shares with the verbs that make a backup. */
#include <stdlib.h>
#include <string.h>

#include "prsctl.h"

bool
is_number(const char *text)
{
	return text[0] != '\0' && text[strspn(text, "0123456789")] == '\0';
}

const char *
check_setup(const struct command *command)
{
	const char *pool = command->option[OPTION_POOL];

	if (pool != NULL && !is_number(pool))
		return "--pool takes a number of offers, in digits alone.";
	return NULL;
}

enum prs_platform_result
configure_setup(struct command *command)
{
	const char *pool = command->option[OPTION_POOL],
		   *name = command->option[OPTION_BACKUP_NAME];
	enum prs_platform_result r = PRS_PLATFORM_OK;

	if (pool != NULL)
		r = prs_platform_set_pool(command->platform, strtoul(pool, NULL, 10));
	if (r == PRS_PLATFORM_OK && name != NULL)
		r = prs_platform_set_backup_name(command->platform, name);
	return r;
}

static enum prs_platform_result
run(struct command *command)
{
	enum prs_platform_result r = configure_setup(command);

	if (r != PRS_PLATFORM_OK || (r = open_both(command, OPTION_KEY)) != PRS_PLATFORM_OK)
		return r;
	return prs_platform_setup(command->key, command->backup);
}

const struct verb verb_setup = {
	.name = "setup",
	.usage = "--key DEV --backup DEV " SETUP_USAGE,
	.summary = "Pair a key with a backup, fill the pool, and cover the key's credentials.",
	.options = SETUP_OPTIONS | TAKES(BACKUP),
	.check = check_setup,
	.run = run,
};
