/* prsctl status: shows the state of a key or a backup, as text or JSON. */
#include <stdlib.h>

#include "platform/ui/status.h"
#include "prsctl.h"

static const char *
check(const struct command *command)
{
	if (command->option[OPTION_BACKUP] == NULL)
		return NULL;
	if (command->option[OPTION_KEY] != NULL)
		return "Give --key or --backup, not both.";
	return command->option[OPTION_SITES] != NULL ? "--sites is for a key." : NULL;
}

static enum prs_platform_result
run(struct command *command)
{
	const char *key = command->option[OPTION_KEY], *backup = command->option[OPTION_BACKUP];
	bool sites = command->option[OPTION_SITES] != NULL;
	enum prs_platform_result r;
	char *json;

	if (backup != NULL)
		r = prs_dev_open(&command->backup, command->platform, backup, PRS_DEV_BACKUP);
	else
		r = prs_dev_open(&command->key, command->platform, key,
		    key != NULL || sites ? PRS_DEV_KEY : PRS_DEV_KEY_OR_BACKUP);
	if (r != PRS_PLATFORM_OK)
		return r;
	r = prs_platform_status(&json, backup != NULL ? command->backup : command->key, sites);
	if (json != NULL && command->option[OPTION_JSON] != NULL)
		puts(json);
	else if (json != NULL)
		ui_print_status(json);
	free(json);
	return r;
}

const struct verb verb_status = {
	.name = "status",
	.usage = "--key DEV [--sites] | --backup DEV  [--json]",
	.summary = "Show whether you are safe, and what to do next. --sites needs the PIN.",
	.options = TAKES(KEY) | TAKES(BACKUP) | TAKES(JSON) | TAKES(SITES),
	.check = check,
	.run = run,
};
