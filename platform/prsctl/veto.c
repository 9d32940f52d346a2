/* prsctl veto: ends requests for a key's backups at their custodians. */
#include "prsctl.h"

static enum prs_platform_result
run(struct command *command)
{
	enum prs_platform_result r = open_key(command);

	return r == PRS_PLATFORM_OK ? prs_platform_veto(command->key) : r;
}

const struct verb verb_veto = {
	.name = "veto",
	.usage = "--key DEV",
	.summary = "Stop a custodian from giving out a backup that someone has asked for.",
	.options = TAKES(KEY),
	.run = run,
};
