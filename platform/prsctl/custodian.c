/* prsctl custodian: makes a backup that a custodian keeps. */
#include "prsctl.h"

static const char *
check(const struct command *command)
{
	if (command->option[OPTION_URL] == NULL)
		return "--url must name the custodian.";
	if (command->option[OPTION_OUT] == NULL)
		return "--out must name a directory for the recovery code's sheet.";
	return check_setup(command);
}

static enum prs_platform_result
run(struct command *command)
{
	enum prs_platform_result r;

	if ((r = configure_setup(command)) != PRS_PLATFORM_OK ||
	    (r = open_key(command)) != PRS_PLATFORM_OK)
		return r;
	return prs_platform_enrol_custodian(
	    command->key, command->option[OPTION_URL], command->option[OPTION_OUT]);
}

const struct verb verb_custodian = {
	.name = "custodian",
	.usage = "--key DEV --url URL --out DIR " SETUP_USAGE,
	.summary = "Make a backup that a custodian keeps, sealed under a recovery code.",
	.options = SETUP_OPTIONS | TAKES(URL) | TAKES(OUT),
	.check = check,
	.run = run,
};
