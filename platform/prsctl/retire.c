/* prsctl retire: has a key stop using a backup. */
#include "prsctl.h"

static const char *
check(const struct command *command)
{
	if (command->option[OPTION_LOST] == NULL)
		return "--lost must name the lost backup; \"prsctl status --key DEV\" lists the "
		       "names.";
	return NULL;
}

static enum prs_platform_result
run(struct command *command)
{
	enum prs_platform_result r = open_key(command);

	if (r == PRS_PLATFORM_OK)
		r = prs_platform_retire(command->key, command->option[OPTION_LOST]);
	return offer_push(command, r);
}

const struct verb verb_retire = {
	.name = "retire",
	.usage = "--key DEV --lost NAME",
	.summary = "Stop using a lost backup, and rotate the credentials that it could recover.",
	.options = TAKES(KEY) | TAKES(LOST),
	.check = check,
	.run = run,
};
