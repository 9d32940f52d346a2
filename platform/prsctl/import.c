/* prsctl import: stores an export at another service. */
#include "prsctl.h"

static const char *
check(const struct command *command)
{
	if (command->option[OPTION_IN] == NULL || command->option[OPTION_SERVICE] == NULL)
		return "--in and --service are needed: the export, and where it is to go.";
	return NULL;
}

static enum prs_platform_result
run(struct command *command)
{
	enum prs_platform_result r = open_backup(command);

	return r == PRS_PLATFORM_OK ?
	    prs_platform_import(command->backup, command->option[OPTION_IN]) :
	    r;
}

const struct verb verb_import = {
	.name = "import",
	.usage = "--backup DEV --in FILE --service URL|FILE",
	.summary = "Store an export at another service, and point the backup there.",
	.options = TAKES(BACKUP) | TAKES(IN),
	.check = check,
	.run = run,
};
