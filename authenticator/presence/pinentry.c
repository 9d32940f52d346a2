/*
 * Dialogues through GnuPG's pinentry, with a process for each. Text that varies goes only into the
 * description, which is plain text; in a prompt or a button an underscore marks a shortcut.
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "authenticator/presence/assuan.h"
#include "util/clock.h"

#define HEADING		 "Security key"
#define START_TIMEOUT_MS 10000
#define MIN_READING_MS	 700  /* nobody can read a question in less */
#define ORPHAN_SECONDS	 "60" /* ends the dialogue if prs-key was killed */

static const char *
program(void)
{
	const char *named = getenv("PRS_PINENTRY");

	return named != NULL && named[0] != '\0' ? named : "pinentry";
}

struct dialogue {
	struct assuan assuan;
	int terminal; /* lent to a pinentry that has no window, or -1 */
	struct termios modes;
};

static enum prs_result
lend_terminal(struct dialogue *d)
{
	const char *type = getenv("TERM");
	int terminal = terminal_open();
	enum prs_result r;

	if (terminal < 0)
		return PRS_OK;
	if (terminal_in_background(terminal) || tcgetattr(terminal, &d->modes) != 0) {
		close(terminal);
		return PRS_OK;
	}
	d->terminal = terminal;
	if ((r = assuan_hint(&d->assuan, "OPTION ttyname=", "/dev/tty")) != PRS_OK || type == NULL)
		return r;
	return assuan_hint(&d->assuan, "OPTION ttytype=", type);
}

/* Call end() whether it succeeds or not. */
static enum prs_result
begin(struct dialogue *d, const char *text, const char *prompt, const struct patience *patience)
{
	const char *seconds = patience->deadline_ms == NO_DEADLINE ? "0" : ORPHAN_SECONDS;
	enum prs_result r;

	d->terminal = -1;
	if ((r = assuan_open(&d->assuan, program(), patience)) != PRS_OK ||
	    (r = lend_terminal(d)) != PRS_OK ||
	    (r = assuan_hint(&d->assuan, "SETTIMEOUT ", seconds)) != PRS_OK ||
	    (r = assuan_hint(&d->assuan, "SETTITLE ", "prs-key")) != PRS_OK ||
	    (r = assuan_hint(&d->assuan, "SETPROMPT ", prompt)) != PRS_OK)
		return r;
	return assuan_call(NULL, &d->assuan, "SETDESC ", text);
}

/*
 * Restores the terminal's modes, since a pinentry that crashed or was killed leaves the echo off.
 */
static void
end(struct dialogue *d)
{
	assuan_close(&d->assuan);
	if (d->terminal < 0)
		return;
	if (!terminal_in_background(d->terminal))
		tcsetattr(d->terminal, TCSANOW, &d->modes);
	close(d->terminal);
}

static bool
start(struct presence *presence)
{
	const struct patience patience = { -1, prs_clock_ms() + START_TIMEOUT_MS };
	struct assuan assuan;
	enum prs_result r = assuan_open(&assuan, program(), &patience);

	assuan_close(&assuan);
	if (r != PRS_OK && r != PRS_ERR_HOST)
		warnx("%s does not answer. PRS_PINENTRY can name another pinentry program.",
		    program());
	presence->fd = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
	return r == PRS_OK;
}

/*
 * The protocol cannot choose the default button, and some programs give Enter to OK. Allow must be
 * OK all the same, since closing the dialogue is Cancel. So a yes that comes too soon is taken for
 * a keystroke that was meant for another window, and the question is put again.
 */
static enum prs_result
confirm(struct assuan *assuan)
{
	enum prs_result r;
	uint64_t read_ms;

	if ((r = assuan_hint(assuan, "SETOK ", "Allow")) != PRS_OK ||
	    (r = assuan_hint(assuan, "SETCANCEL ", "Deny")) != PRS_OK)
		return r;
	read_ms = prs_clock_ms() + MIN_READING_MS;
	do
		r = assuan_call(NULL, assuan, "CONFIRM", "");
	while (r == PRS_OK && prs_clock_ms() < read_ms);
	return r;
}

static enum prs_result
ask(const struct presence *presence, const char *action, const struct patience *patience)
{
	struct dialogue d;
	enum prs_result r;
	char *question;

	(void)presence;
	if (asprintf(&question, "Do you want to %s?", action) < 0)
		return PRS_ERR_DENIED;
	if ((r = begin(&d, question, HEADING, patience)) == PRS_OK)
		r = confirm(&d.assuan);
	end(&d);
	free(question);
	return r == PRS_ERR_HOST ? PRS_ERR_DENIED : r;
}

static enum prs_result
notice(const struct presence *presence, const char *line, const struct patience *patience)
{
	struct dialogue d;
	enum prs_result r;

	(void)presence;
	if ((r = begin(&d, line, HEADING, patience)) == PRS_OK)
		r = assuan_call(NULL, &d.assuan, "MESSAGE", "");
	end(&d);
	return r;
}

static enum prs_ask
passphrase(char *out, size_t size, const char *prompt)
{
	const struct patience patience = { prs_ask_stop_signals(), NO_DEADLINE };
	struct prs_writer typed = prs_writer((uint8_t *)out, size - 1);
	struct dialogue d;
	enum prs_result r;

	if ((r = begin(&d, prompt, "Passphrase:", &patience)) == PRS_OK)
		r = assuan_call(&typed, &d.assuan, "GETPIN", "");
	end(&d);
	if (patience.cancelled >= 0)
		close(patience.cancelled);
	if (r != PRS_OK)
		return r == PRS_ERR_CANCELLED ? PRS_ASK_STOPPED : PRS_ASK_EMPTY;
	out[typed.len] = '\0';
	if (typed.failed || strlen(out) != typed.len)
		return PRS_ASK_UNFIT;
	return typed.len == 0 ? PRS_ASK_EMPTY : PRS_ASK_OK;
}

const struct presence_method pinentry_method = {
	.name = "pinentry",
	.open = start,
	.ask = ask,
	.notice = notice,
	.passphrase = passphrase,
};
