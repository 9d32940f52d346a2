/* Reads a command's input line by line, in a buffer that can be wiped. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "platform/tools/input.h"
#include "platform/tools/tool.h"
#include "prs/webauthn.h"
#include "util/base64.h"
#include "util/file.h"
#include "util/text.h"

#define MAX_PROBLEM 128

/* Where "openssl base64" and base64(1) break their lines. */
#define PEM_WIDTH  64
#define MIME_WIDTH 76
#define UNWRAP	   "Keep each value on one line, as \"base64 -w 0\" does."

static bool
unreadable(const struct input *in)
{
	return FAIL("Cannot read %s: %s.", in->name, prs_file_strerror(in->error));
}

bool
input_open(struct input *in, const char *path)
{
	*in = (struct input){ .fd = STDIN_FILENO, .name = "standard input" };
	if (path == NULL || strcmp(path, "-") == 0)
		return true;
	in->name = path;
	if ((in->fd = prs_file_open(path, O_RDONLY)) >= 0)
		return true;
	in->error = errno;
	return unreadable(in);
}

void
input_close(struct input *in)
{
	if (in->fd > STDIN_FILENO)
		close(in->fd);
	prs_wipe(in, sizeof(*in));
}

bool
input_refuse(const struct input *in, const char *what, const char *problem)
{
	return FAIL("%s, line %u: The %s %s", in->name, in->number, what, problem);
}

/* It does not use stdio, whose buffer can be neither wiped nor inspected. */
static bool
fill(struct input *in, bool wait)
{
	struct pollfd ready = { .fd = in->fd, .events = POLLIN };
	ssize_t got;

	if (in->unread.rest.len > 0)
		return true;
	if (!wait && poll(&ready, 1, 0) == 0)
		return false;
	/*
	 * It reads first, since poll(2) shows no end on a pipe whose writer left before the open.
	 */
	while ((got = read(in->fd, in->chunk, sizeof(in->chunk))) < 0 && errno == EAGAIN)
		poll(&ready, 1, -1);
	if (got <= 0) {
		in->error = got < 0 ? errno : 0;
		return false;
	}
	in->unread = prs_reader(PRS_BYTES(in->chunk, (size_t)got));
	return true;
}

static int
next_byte(struct input *in, bool wait)
{
	return fill(in, wait) ? (int)prs_read_be(&in->unread, 1) : EOF;
}

/*
 * Blocks until it knows. After an error it returns true, so that the next read reports the error.
 */
static bool
has_more(struct input *in)
{
	return fill(in, true) || in->error != 0;
}

static bool
is_blank(int byte)
{
	return byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n';
}

struct prs_bytes
input_trim(struct prs_bytes text)
{
	struct prs_reader r = prs_reader(text);

	while (r.rest.len > 0 && is_blank(r.rest.ptr[0]))
		prs_read_raw(&r, 1);
	while (r.rest.len > 0 && is_blank(r.rest.ptr[r.rest.len - 1]))
		r.rest.len--;
	return r.rest;
}

static bool
holds(struct prs_bytes text, char byte)
{
	return text.len > 0 && memchr(text.ptr, byte, text.len) != NULL;
}

static bool
read_line(struct prs_bytes *line, struct input *in, const char *what)
{
	struct prs_writer w = PRS_WRITER(in->line);
	int byte = EOF;

	in->number++;
	in->full_width = false;
	while (!w.failed && (byte = next_byte(in, true)) != EOF && byte != '\n')
		prs_write_be(&w, (uint32_t)byte, 1);
	if (in->error != 0)
		return unreadable(in);
	if (w.failed)
		return FAIL("%s, line %u: A line has at most %d bytes. This one should be the %s.",
		    in->name, in->number, INPUT_MAX_LINE, what);
	/* Any line may start with a byte-order mark, since several files may have been joined. */
	*line = prs_text_without_mark(prs_written(&w));
	if (byte == EOF && line->len == 0)
		return input_refuse(
		    in, what, "is missing. --help lists the lines that are needed.");
	while (line->len > 0 && line->ptr[line->len - 1] == '\r')
		line->len--;
	if (holds(*line, '\0'))
		return input_refuse(in, what, "has a NUL byte, as UTF-16 does. Save it as UTF-8.");
	if (holds(*line, '\r'))
		return input_refuse(in, what, "has a CR in it. End each line with LF or CRLF.");
	return true;
}

static bool
check_length(const struct input *in, const char *what, size_t len, size_t min, size_t max)
{
	char problem[MAX_PROBLEM];

	if (len >= min && len <= max)
		return true;
	if (len == 0)
		return input_refuse(in, what, "is empty. Fill the line in, or take it out.");
	if (min == max)
		snprintf(problem, sizeof(problem), "has %zu bytes. It must have %zu.", len, min);
	else
		snprintf(problem, sizeof(problem), "has %zu bytes. It must have %zu to %zu.", len,
		    min, max);
	return input_refuse(in, what, problem);
}

bool
input_text(char out[INPUT_MAX_TEXT + 1], struct input *in, const char *what, size_t min)
{
	struct prs_bytes line;

	if (!read_line(&line, in, what) || !check_length(in, what, line.len, min, INPUT_MAX_TEXT))
		return false;
	if (!prs_text_is_plain(line))
		return input_refuse(in, what,
		    "has a control character, or is not UTF-8. Save it as plain text in UTF-8.");
	if (input_trim(line).len != line.len)
		complain(
		    "warning: %s, line %u: The %s starts or ends with a space, which counts as "
		    "part of it.",
		    in->name, in->number, what);
	out[prs_copy(out, line)] = '\0';
	return true;
}

bool
input_blob(struct blob *out, struct input *in, const char *what, size_t min, size_t max)
{
	struct prs_writer w = PRS_WRITER(out->ptr);
	struct prs_bytes line;

	if (!read_line(&line, in, what))
		return false;
	line = input_trim(line);
	if (!prs_base64_decode(&w, line, PRS_BASE64))
		return input_refuse(in, what,
		    holds(line, '-') || holds(line, '_') ?
			"is not base64. If it is base64url, write + for - and / for _." :
			"is not base64. Encode it with \"base64 -w 0\".");
	out->len = w.len;
	in->full_width = (line.len == PEM_WIDTH || line.len == MIME_WIDTH) && !holds(line, '=');
	return check_length(in, what, out->len, min, max);
}

bool
input_optional_blob(struct blob *out, struct input *in, const char *what)
{
	out->len = 0;
	return !has_more(in) || input_blob(out, in, what, 0, INPUT_MAX_BLOB);
}

static bool
check_fit(const struct prs_writer *out, const struct input *in, const char *what)
{
	return !out->failed || FAIL("%s: A %s has at most %zu bytes.", in->name, what, out->size);
}

bool
input_lines(struct prs_writer *out, struct input *in, const char *what)
{
	struct prs_bytes line;

	while (!out->failed && has_more(in)) {
		if (!read_line(&line, in, what))
			return false;
		prs_write_raw(out, input_trim(line));
		prs_write_raw(out, PRS_LITERAL("\n"));
	}
	return check_fit(out, in, what);
}

bool
input_bytes(struct prs_writer *out, struct input *in, const char *what)
{
	while (!out->failed && fill(in, true))
		prs_write_raw(out, prs_read_raw(&in->unread, in->unread.rest.len));
	return in->error != 0 ? unreadable(in) : check_fit(out, in, what);
}

bool
input_preamble(struct preamble *out, struct input *in)
{
	return input_blob(
		   &out->client_data_hash, in, "client data hash", PRS_HASH_LEN, PRS_HASH_LEN) &&
	    input_text(out->rp_id, in, "relying party id", 1);
}

bool
input_end(struct input *in)
{
	int byte = next_byte(in, false);

	for (size_t seen = 0; is_blank(byte) && seen < INPUT_MAX_LINE; seen++)
		byte = next_byte(in, false);
	if (byte == EOF || is_blank(byte))
		return true;
	if (in->full_width)
		return input_refuse(in, "value", "seems to go on in the next line. " UNWRAP);
	complain("warning: %s: What follows line %u is ignored.", in->name, in->number);
	return true;
}
