/* prsctl shares: makes a backup of printable shares. */
#include <stdlib.h>

#include "prsctl.h"

static const char *
check(const struct command *command)
{
	const char *need = command->option[OPTION_NEED], *of = command->option[OPTION_OF];

	if (need == NULL || of == NULL || !is_number(need) || !is_number(of))
		return "--need and --of each take a number of shares, in digits alone.";
	if (command->option[OPTION_OUT] == NULL)
		return "--out must name a directory for the sheets.";
	return check_setup(command);
}

static enum prs_platform_result
run(struct command *command)
{
	enum prs_platform_result r;

	if ((r = configure_setup(command)) != PRS_PLATFORM_OK ||
	    (r = open_key(command)) != PRS_PLATFORM_OK)
		return r;
	return prs_platform_make_shares(command->key,
	    strtoul(command->option[OPTION_NEED], NULL, 10),
	    strtoul(command->option[OPTION_OF], NULL, 10), command->option[OPTION_OUT]);
}

const struct verb verb_shares = {
	.name = "shares",
	.usage = "--key DEV --need K --of N --out DIR " SETUP_USAGE,
	.summary = "Make a backup of N printable shares, of which any K recover the key.",
	.options = SETUP_OPTIONS | TAKES(NEED) | TAKES(OF) | TAKES(OUT),
	.check = check,
	.run = run,
};
