/* --presence auto: grants every touch without asking, for tests. */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "authenticator/presence/method.h"

static bool
start(struct presence *presence)
{
	warnx("--presence auto is for tests: it grants every touch without asking");
	presence->fd = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
	return true;
}

static enum prs_result
ask(const struct presence *presence, const char *action, const struct patience *patience)
{
	(void)patience;
	dprintf(presence->fd, "prs-key: touch: %s\n", action);
	return PRS_OK;
}

const struct presence_method auto_method = {
	.name = "auto",
	.instant = true,
	.open = start,
	.ask = ask,
	.passphrase = terminal_passphrase,
};
