/* prsctl export: copies a service account into a file. */
#include "prsctl.h"

static const char *
check(const struct command *command)
{
	const char *out = command->option[OPTION_OUT];

	return out == NULL || out[0] == '\0' ? "--out is needed: the file to write." : NULL;
}

static enum prs_platform_result
run(struct command *command)
{
	enum prs_platform_result r = open_backup(command);

	return r == PRS_PLATFORM_OK ?
	    prs_platform_export(command->backup, command->option[OPTION_OUT]) :
	    r;
}

const struct verb verb_export = {
	.name = "export",
	.usage = "--backup DEV --out FILE",
	.summary = "Copy the backup's whole account from the service into a file.",
	.options = TAKES(BACKUP) | TAKES(OUT),
	.check = check,
	.run = run,
};
