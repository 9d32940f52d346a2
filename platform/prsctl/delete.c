/* prsctl delete: removes a backup's offers and records from a service. */
#include "prsctl.h"

static enum prs_platform_result
run(struct command *command)
{
	enum prs_platform_result r = open_backup(command);

	return r == PRS_PLATFORM_OK ?
	    prs_platform_delete(command->backup, command->option[OPTION_IN]) :
	    r;
}

const struct verb verb_delete = {
	.name = "delete",
	.usage = "--backup DEV [--in FILE]",
	.summary = "Remove the backup's offers and records from the service.",
	.options = TAKES(BACKUP) | TAKES(IN),
	.run = run,
};
