/* prsctl rotate: finishes the rotation that follows a retirement. */
#include "prsctl.h"

static const char *
check(const struct command *command)
{
	if (command->option[OPTION_UNDO] != NULL && command->option[OPTION_SITE] == NULL)
		return "--undo needs --site.";
	return NULL;
}

static enum prs_platform_result
run(struct command *command)
{
	enum prs_platform_result r = open_key(command);

	return r == PRS_PLATFORM_OK ?
	    prs_platform_rotate(command->key, command->option[OPTION_UNDO] != NULL) :
	    r;
}

const struct verb verb_rotate = {
	.name = "rotate",
	.usage = "--key DEV [--site RPID [--undo]]",
	.summary = "Finish a rotation; with --site, say that this site takes chains.",
	.options = TAKES(KEY) | TAKES(SITE) | TAKES(UNDO),
	.check = check,
	.run = run,
};
