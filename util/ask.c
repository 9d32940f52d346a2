/* Reads a secret line from the terminal, or from a program's output, and leaves no copy of it. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include "util/ask.h"
#include "util/child.h"
#include "util/text.h"

#define MAX_LINE 1024

const char *
prs_askpass(void)
{
	const char *program = getenv("PRS_ASKPASS");

	return program != NULL && program[0] != '\0' ? program : NULL;
}

static sigset_t
stop_signals(void)
{
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, SIGHUP);
	sigaddset(&set, SIGINT);
	sigaddset(&set, SIGQUIT);
	sigaddset(&set, SIGTERM);
	sigaddset(&set, SIGTSTP);
	return set;
}

int
prs_ask_stop_signals(void)
{
	const sigset_t set = stop_signals();

	return signalfd(-1, &set, SFD_CLOEXEC);
}

/* As read(), of one byte so that no buffer keeps a copy. It fails once stop is readable. */
static ssize_t
read_byte(char *out, int fd, int stop)
{
	struct pollfd fds[] = { { stop, POLLIN, 0 }, { fd, POLLIN, 0 } };

	while (poll(fds, PRS_COUNT(fds), -1) < 0)
		if (errno != EINTR)
			return -1;
	return fds[0].revents != 0 ? -1 : read(fd, out, 1);
}

enum prs_ask
prs_ask_line(char *out, size_t size, int fd, int stop)
{
	enum prs_ask r = PRS_ASK_OK;
	struct prs_bytes text;
	char line[MAX_LINE];
	ssize_t got = 0;
	size_t len = 0;
	bool whole;

	while (len < MAX_LINE && (got = read_byte(&line[len], fd, stop)) == 1 && line[len] != '\n')
		len++;
	whole = len < MAX_LINE;
	if (len > 0 && line[len - 1] == '\r')
		len--;
	text = prs_text_without_mark(PRS_BYTES(line, len));
	if (got < 0)
		r = PRS_ASK_STOPPED;
	else if (text.len == 0)
		r = PRS_ASK_EMPTY;
	else if (!whole || text.len >= size || memchr(line, '\0', len) != NULL)
		r = PRS_ASK_UNFIT;
	else
		out[prs_copy(out, text)] = '\0';
	prs_wipe(line, sizeof(line));
	return r;
}

static enum prs_ask
ask_program(char *out, size_t size, const char *prompt, int stop)
{
	enum prs_ask r = PRS_ASK_NO_PROGRAM;
	int ends[2], status = 0;
	pid_t pid;

	if (pipe2(ends, O_CLOEXEC) != 0)
		return r;
	pid = prs_child_start(prs_askpass(), prompt, -1, ends[1]);
	close(ends[1]);
	if (pid >= 0)
		r = prs_ask_line(out, size, ends[0], stop);
	close(ends[0]);
	if (pid >= 0 && (status = prs_child_wait(pid, stop)) < 0)
		return PRS_ASK_STOPPED;
	/* SIGPIPE only means that it had more to say than the first line. */
	if (WIFSIGNALED(status) ? WTERMSIG(status) != SIGPIPE : WEXITSTATUS(status) != 0)
		return PRS_ASK_CANCELLED;
	return r;
}

static enum prs_ask
ask_terminal(char *out, size_t size, const char *prompt, int stop)
{
	int tty = open("/dev/tty", O_RDWR | O_NOCTTY | O_CLOEXEC);
	enum prs_ask r = PRS_ASK_ECHOES;
	struct termios normal, quiet;

	if (tty < 0)
		return PRS_ASK_NO_TERMINAL;
	if (tcgetattr(tty, &normal) == 0) {
		quiet = normal;
		quiet.c_lflag = (quiet.c_lflag & ~(tcflag_t)ECHO) | ECHONL | ICANON;
		if (tcsetattr(tty, TCSAFLUSH, &quiet) == 0 && dprintf(tty, "%s", prompt) >= 0)
			r = prs_ask_line(out, size, tty, stop);
		tcsetattr(tty, TCSAFLUSH, &normal);
	}
	close(tty);
	return r;
}

enum prs_ask
prs_ask_secret(char *out, size_t size, const char *prompt)
{
	sigset_t held = stop_signals(), before, pending;
	int stop = prs_ask_stop_signals();
	bool program = prs_askpass() != NULL;
	enum prs_ask r;

	if (program)
		sigdelset(&held, SIGTSTP);
	/* It asks anew after a suspension: a shell that resumes a job leaves the echo on. */
	do {
		sigprocmask(SIG_BLOCK, &held, &before);
		r = (program ? ask_program : ask_terminal)(out, size, prompt, stop);
		sigpending(&pending);
		sigprocmask(SIG_SETMASK, &before, NULL);
	} while (r == PRS_ASK_STOPPED && sigismember(&pending, SIGTSTP) == 1 &&
	    sigismember(&before, SIGTSTP) == 0);
	if (stop >= 0)
		close(stop);
	if (r != PRS_ASK_OK)
		prs_wipe(out, size);
	return r;
}
