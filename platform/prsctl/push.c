/* prsctl push, and the push that other verbs offer at their end. */
#include <unistd.h>

#include "platform/ui/ask.h"
#include "prsctl.h"

/*
 * Asks whether to push. It never does with --yes, which must not make a verb contact every site of
 * a key.
 */
static bool
wants_push(size_t *pending, struct command *command, const char *purpose)
{
	if (command->option[OPTION_YES] != NULL || !isatty(STDIN_FILENO) ||
	    prs_dev_pending(pending, command->key) != PRS_PLATFORM_OK || *pending == 0)
		return false;
	fprintf(stderr,
	    "Push the chains now%s? You will see the list of sites before anything is sent.\n",
	    purpose);
	return ui_ask_consent() == NULL;
}

enum prs_platform_result
offer_push(struct command *command, enum prs_platform_result r)
{
	size_t pending;

	if (r != PRS_PLATFORM_OK || !wants_push(&pending, command, ""))
		return r;
	r = prs_platform_push(command->key);
	return r == PRS_PLATFORM_ERR_DECLINED ? PRS_PLATFORM_OK : r;
}

/* --site only chose which credential moves first, so it is unset before the push. */
enum prs_platform_result
move_and_push(struct command *command, enum prs_platform_result (*move)(struct command *))
{
	enum prs_platform_result r = move(command);
	size_t before, after;

	prs_platform_set_site(command->platform, NULL);
	while (r == PRS_PLATFORM_PARTIAL && prs_platform_waiting(command->platform) > 0 &&
	    wants_push(&before, command, ", and go on with those that wait")) {
		r = prs_platform_push(command->key);
		if ((r != PRS_PLATFORM_OK && r != PRS_PLATFORM_PARTIAL) ||
		    prs_dev_pending(&after, command->key) != PRS_PLATFORM_OK || after >= before)
			return r == PRS_PLATFORM_OK ? PRS_PLATFORM_PARTIAL : r;
		r = move(command);
	}
	return offer_push(command, r);
}

static enum prs_platform_result
run(struct command *command)
{
	enum prs_platform_result r = open_key(command);

	if (r != PRS_PLATFORM_OK)
		return r;
	return command->option[OPTION_PUT_OFF] != NULL ? prs_platform_put_off(command->key) :
							 prs_platform_push(command->key);
}

const struct verb verb_push = {
	.name = "push",
	.usage = "--key DEV [--site RPID] [--out DIR | --put-off]",
	.summary = "Send each pending chain to its site, so that the old key stops working there.",
	.options = TAKES(KEY) | TAKES(SITE) | TAKES(OUT) | TAKES(PUT_OFF),
	.run = run,
};
