/* prsctl revoke: removes a lost key from its sites. */
#include "prsctl.h"

static enum prs_platform_result
run(struct command *command)
{
	enum prs_platform_result r = open_backup(command);

	if (r != PRS_PLATFORM_OK)
		return r;
	return prs_platform_revoke(command->backup, command->option[OPTION_LOST],
	    command->option[OPTION_EVEN_IF_LAST] != NULL);
}

const struct verb verb_revoke = {
	.name = "revoke",
	.usage = "--backup DEV --lost NAME [--site RPID] [--out DIR] [--even-if-last] "
		 "[--include-deleted]",
	.summary = "List a lost key's sites, and remove it from them.",
	.options = TAKES(BACKUP) | TAKES(LOST) | TAKES(SITE) | TAKES(OUT) | TAKES(EVEN_IF_LAST) |
	    TAKES(INCLUDE_DELETED),
	.check = check_lost_key,
	.run = run,
};
