/* prsctl drill: checks that a backup could recover every record. */
#include "prsctl.h"

static enum prs_platform_result
run(struct command *command)
{
	enum prs_platform_result r = command->option[OPTION_KEY] != NULL ?
	    open_both(command, OPTION_KEY) :
	    open_backup(command);

	return r == PRS_PLATFORM_OK ? prs_platform_drill(command->backup, command->key) : r;
}

const struct verb verb_drill = {
	.name = "drill",
	.usage = "--backup DEV [--key DEV]",
	.summary = "Show that every record would recover. It changes nothing.",
	.options = TAKES(BACKUP) | TAKES(KEY),
	.run = run,
};
