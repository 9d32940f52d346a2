/* prsctl transfer: hands a working key's accounts to a new key. */
#include "prsctl.h"

static const char *
check(const struct command *command)
{
	if (command->option[OPTION_KEY] == NULL && command->option[OPTION_TO] == NULL)
		return "--key must name the old key, or --to the new one.";
	return NULL;
}

static enum prs_platform_result
transfer(struct command *command)
{
	return prs_platform_transfer(command->old, command->key);
}

/* The one that is named is opened first, so that the other is the only key left to find. */
static enum prs_platform_result
run(struct command *command)
{
	const char *old = command->option[OPTION_KEY], *to = command->option[OPTION_TO];
	struct prs_platform *platform = command->platform;
	enum prs_platform_result r = PRS_PLATFORM_OK;

	if (old != NULL)
		r = prs_dev_open(&command->old, platform, old, PRS_DEV_KEY);
	if (r == PRS_PLATFORM_OK)
		r = prs_dev_open(&command->key, platform, to, PRS_DEV_KEY);
	if (r == PRS_PLATFORM_OK && old == NULL)
		r = prs_dev_open(&command->old, platform, NULL, PRS_DEV_KEY);
	return r == PRS_PLATFORM_OK ? move_and_push(command, transfer) : r;
}

const struct verb verb_transfer = {
	.name = "transfer",
	.usage = "--key DEV --to DEV [--name NAME] [--site RPID]",
	.summary = "Hand a working key's accounts and backups to another key.",
	.options = TAKES(KEY) | TAKES(TO) | TAKES(NAME) | TAKES(SITE),
	.check = check,
	.run = run,
};
