/* --presence terminal: asks at the controlling terminal. */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <strings.h>
#include <termios.h>
#include <unistd.h>

#include "authenticator/presence/method.h"

int
terminal_open(void)
{
	/* A terminal whose output is stopped must not hold up a cancellation. */
	return open("/dev/tty", O_RDWR | O_NONBLOCK | O_CLOEXEC);
}

bool
terminal_in_background(int terminal)
{
	return tcgetpgrp(terminal) != getpgrp();
}

static bool
start(struct presence *presence)
{
	if ((presence->fd = terminal_open()) < 0)
		warnx("there is no terminal at which to ask for a touch. Run prs-key in one, give "
		      "--presence pinentry on a desktop or, for tests only, --presence auto.");
	return presence->fd >= 0;
}

static enum prs_result
read_answer(int terminal)
{
	char line[64] = "", word[8], more;

	if (read(terminal, line, sizeof(line) - 1) <= 0 || sscanf(line, "%7s %c", word, &more) != 1)
		return PRS_ERR_DENIED;
	return strcasecmp(word, "y") == 0 || strcasecmp(word, "yes") == 0 ? PRS_OK : PRS_ERR_DENIED;
}

static enum prs_result
ask(const struct presence *presence, const char *action, const struct patience *patience)
{
	enum prs_result r;

	if (terminal_in_background(presence->fd)) {
		warnx("refused to %s: prs-key cannot ask from the background. Bring it to the "
		      "foreground and try again.",
		    action);
		return PRS_ERR_DENIED;
	}
	/* What was typed before the question does not answer it. */
	if (tcflush(presence->fd, TCIFLUSH) != 0 ||
	    dprintf(presence->fd, "prs-key: %s? [y/N] ", action) < 0)
		return PRS_ERR_DENIED;
	if ((r = patience_wait(patience, presence->fd)) == PRS_OK)
		return read_answer(presence->fd);
	dprintf(presence->fd, "(%s)\n", r == PRS_ERR_TIMEOUT ? "timed out" : "cancelled");
	return r;
}

enum prs_ask
terminal_passphrase(char *out, size_t size, const char *prompt)
{
	int terminal = terminal_open();
	bool usable = terminal >= 0 && !terminal_in_background(terminal);

	if (terminal >= 0)
		close(terminal);
	return usable ? prs_ask_secret(out, size, prompt) : PRS_ASK_NO_TERMINAL;
}

const struct presence_method terminal_method = {
	.name = "terminal",
	.open = start,
	.ask = ask,
	.passphrase = terminal_passphrase,
};
