#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "authenticator/presence/assuan.h"
#include "util/child.h"
#include "util/text.h"

#define MAX_LINE  1000 /* the protocol's limit */
#define MAX_LINES 64   /* in one reply */

/* From libgpg-error. The bits above the code name its source. */
enum {
	GPG_ERR_TIMEOUT = 62,
	GPG_ERR_CANCELED = 99,
	GPG_ERR_NOT_CONFIRMED = 114,
	GPG_ERR_FULLY_CANCELED = 198,
	GPG_ERR_CODE_MASK = 0xffff,
};

static enum prs_result
broken(const struct assuan *assuan, const char *problem)
{
	char safe[PRS_ESCAPED_SIZE(MAX_LINE)];

	warnx("cannot ask through %s: %s. PRS_PINENTRY can name another pinentry program.",
	    assuan->program, prs_text_escape(safe, sizeof(safe), prs_string(problem)));
	return PRS_ERR_HOST;
}

/* Reads a byte at a time, so that no buffer keeps a copy of a passphrase. */
static enum prs_result
read_line(char line[MAX_LINE + 1], const struct assuan *assuan)
{
	enum prs_result r;

	for (size_t len = 0; len <= MAX_LINE; len++) {
		if ((r = patience_wait(assuan->patience, assuan->fd)) != PRS_OK)
			return r;
		if (read(assuan->fd, &line[len], 1) != 1)
			return broken(assuan, "it ended without an answer");
		if (line[len] == '\0')
			break;
		if (line[len] == '\n') {
			line[len] = '\0';
			return PRS_OK;
		}
	}
	return broken(assuan, "its answer is not a line of text");
}

/* Whether the line starts with this word; if so, rest is what follows its space. */
static bool
has_word(struct prs_reader *rest, const char *line, const char *word)
{
	*rest = prs_reader(prs_string(line));
	return prs_equal(prs_read_raw(rest, strlen(word)), prs_string(word)) &&
	    (rest->rest.len == 0 || prs_read_be(rest, 1) == ' ');
}

static bool
unescape(struct prs_writer *out, struct prs_reader *in)
{
	while (in->rest.len > 0) {
		uint32_t byte = prs_read_be(in, 1);

		if (byte == '%') {
			char digits[3] = "";

			prs_copy(digits, prs_read_raw(in, 2));
			if (strspn(digits, "0123456789ABCDEFabcdef") != 2)
				return false;
			byte = (uint32_t)strtoul(digits, NULL, 16);
		}
		prs_write_be(out, byte, 1);
	}
	return true;
}

static enum prs_result
explain(const struct assuan *assuan, const char *error)
{
	switch (strtoul(error, NULL, 10) & GPG_ERR_CODE_MASK) {
	case GPG_ERR_TIMEOUT:
		return PRS_ERR_TIMEOUT;
	case GPG_ERR_CANCELED:
	case GPG_ERR_NOT_CONFIRMED:
	case GPG_ERR_FULLY_CANCELED:
		return PRS_ERR_DENIED;
	default:
		return broken(assuan, error);
	}
}

static enum prs_result
read_reply(struct prs_writer *data, const struct assuan *assuan, bool vital, char *line)
{
	struct prs_reader rest;
	enum prs_result r;

	for (size_t count = 0; count < MAX_LINES; count++) {
		if ((r = read_line(line, assuan)) != PRS_OK || has_word(&rest, line, "OK"))
			return r;
		if (has_word(&rest, line, "ERR"))
			return vital ? explain(assuan, (const char *)rest.rest.ptr) : PRS_OK;
		if (line[0] == '\0' || line[0] == '#' || has_word(&rest, line, "S"))
			continue;
		if (data == NULL || !has_word(&rest, line, "D") || !unescape(data, &rest))
			break;
	}
	return broken(assuan, "it does not speak the protocol");
}

static enum prs_result
receive(struct prs_writer *data, const struct assuan *assuan, bool vital)
{
	char line[MAX_LINE + 1];
	enum prs_result r = read_reply(data, assuan, vital, line);

	prs_wipe(line, sizeof(line));
	return r;
}

static enum prs_result
transmit(const struct assuan *assuan, const char *command, const char *text)
{
	uint8_t buffer[MAX_LINE];
	struct prs_writer line = PRS_WRITER(buffer);
	struct prs_reader r = prs_reader(prs_string(text));

	prs_write_raw(&line, prs_string(command));
	while (r.rest.len > 0) {
		uint8_t byte = (uint8_t)prs_read_be(&r, 1);
		char escape[sizeof("%00")];

		snprintf(escape, sizeof(escape), "%%%02X", byte);
		prs_write_raw(
		    &line, byte < ' ' || byte == '%' ? prs_string(escape) : PRS_BYTES(&byte, 1));
	}
	prs_write_be(&line, '\n', 1);
	/* The text is never truncated, because the user would then approve something else. */
	if (line.failed) {
		warnx("refused a request whose question is too long for %s", assuan->program);
		return PRS_ERR_HOST;
	}
	if (send(assuan->fd, buffer, line.len, MSG_NOSIGNAL | MSG_DONTWAIT) != (ssize_t)line.len)
		return broken(assuan, "it ended without an answer");
	return PRS_OK;
}

enum prs_result
assuan_open(struct assuan *assuan, const char *program, const struct patience *patience)
{
	int ends[2];

	*assuan = (struct assuan){ program, patience, .pid = -1, .fd = -1 };
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
		warn("cannot run %s", program);
		return PRS_ERR_HOST;
	}
	assuan->fd = ends[0];
	if ((assuan->pid = prs_child_start(program, NULL, ends[1], ends[1])) < 0)
		warnx("cannot run %s: %s. Install a pinentry for your desktop, or name one in "
		      "PRS_PINENTRY, with no arguments.",
		    program, strerror(errno));
	close(ends[1]);
	return assuan->pid < 0 ? PRS_ERR_HOST : receive(NULL, assuan, true);
}

enum prs_result
assuan_call(struct prs_writer *data, struct assuan *assuan, const char *command, const char *text)
{
	enum prs_result r = transmit(assuan, command, text);

	return r == PRS_OK ? receive(data, assuan, true) : r;
}

enum prs_result
assuan_hint(struct assuan *assuan, const char *command, const char *text)
{
	enum prs_result r = transmit(assuan, command, text);

	return r == PRS_OK ? receive(NULL, assuan, false) : r;
}

void
assuan_close(struct assuan *assuan)
{
	if (assuan->fd >= 0)
		close(assuan->fd);
	if (assuan->pid >= 0)
		prs_child_stop(assuan->pid);
}
