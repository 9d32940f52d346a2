/* prsctl recover: moves a lost key's accounts to a new key. */
#include "prsctl.h"

const char *
check_lost_key(const struct command *command)
{
	if (command->option[OPTION_LOST] == NULL)
		return "--lost must name the lost key; \"prsctl status --backup DEV\" lists the "
		       "names.";
	return NULL;
}

static enum prs_platform_result
recover(struct command *command)
{
	return prs_platform_recover(command->backup, command->option[OPTION_LOST], command->key);
}

static enum prs_platform_result
run(struct command *command)
{
	enum prs_platform_result r = open_both(command, OPTION_TO);

	return r == PRS_PLATFORM_OK ? move_and_push(command, recover) : r;
}

const struct verb verb_recover = {
	.name = "recover",
	.usage =
	    "--backup DEV --lost NAME --to DEV [--name NAME] [--site RPID] [--include-deleted]",
	.summary = "Move every account of a lost key to another key.",
	.options = TAKES(BACKUP) | TAKES(LOST) | TAKES(TO) | TAKES(NAME) | TAKES(SITE) |
	    TAKES(INCLUDE_DELETED),
	.check = check_lost_key,
	.run = run,
};
