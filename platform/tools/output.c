/* Opens a command's output before the device is used, and writes it afterwards. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "platform/tools/output.h"
#include "platform/tools/tool.h"
#include "util/base64.h"
#include "util/file.h"

#define RESERVED 4096 /* bytes: more than a key's reply usually comes to */
#define PIECE	 768  /* a multiple of 3, so that only the last is padded */

static int
open_file(struct output *out, const char *path)
{
	int fd = prs_file_open(path, O_WRONLY | O_CREAT | O_EXCL);

	out->created = fd >= 0;
	return fd < 0 && errno == EEXIST ? prs_file_open(path, O_WRONLY | O_CREAT) : fd;
}

/* Returns the error that a write would meet, as far as that shows without one, or 0. */
static int
foresee(struct output *out, int fd, bool named)
{
	struct pollfd state = { .fd = fd, .events = POLLOUT };
	struct stat info;

	if (fstat(fd, &info) != 0 || (!S_ISSOCK(info.st_mode) && write(fd, "", 0) < 0))
		return errno;
	if (poll(&state, 1, 0) > 0 && (state.revents & (POLLERR | POLLHUP)) != 0)
		return EPIPE;
	out->replaces = named && S_ISREG(info.st_mode);
	if (S_ISREG(info.st_mode) &&
	    fallocate(fd, FALLOC_FL_KEEP_SIZE, named ? 0 : info.st_size, RESERVED) != 0 &&
	    (errno == ENOSPC || errno == EDQUOT))
		return errno;
	return 0;
}

bool
output_open(struct output *out, const char *path)
{
	bool named = path != NULL && strcmp(path, "-") != 0;
	int fd = named ? open_file(out, path) : fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
	int error = errno;

	signal(SIGXFSZ, SIG_IGN); /* a file that is too large fails like a full disk */
	if (fd >= 0)
		error = foresee(out, fd, named);
	out->name = named ? path : "standard output";
	if (error == 0 && (out->stream = fdopen(fd, "w")) != NULL) {
		setvbuf(out->stream, out->buffer, _IOFBF, sizeof(out->buffer));
		return true;
	}
	complain("Cannot write %s: %s. Nothing was done; send the output elsewhere.", out->name,
	    prs_file_strerror(error != 0 ? error : errno));
	if (fd >= 0)
		close(fd);
	return false;
}

void
output_close(struct output *out)
{
	if (out->stream != NULL)
		fclose(out->stream);
	if (out->created)
		unlink(out->name);
	prs_wipe(out, sizeof(*out));
}

void
output_text(struct output *out, const char *text)
{
	fprintf(out->stream, "%s\n", text);
}

void
print_base64(FILE *stream, struct prs_bytes bytes)
{
	struct prs_reader r = prs_reader(bytes);
	char text[PRS_BASE64_SIZE(PIECE)];

	while (r.rest.len > 0) {
		struct prs_bytes piece = prs_read_raw(&r, r.rest.len < PIECE ? r.rest.len : PIECE);

		fputs(prs_base64_encode(text, piece, PRS_BASE64), stream);
	}
	prs_wipe(text, sizeof(text));
}

void
output_blob(struct output *out, struct prs_bytes bytes)
{
	print_base64(out->stream, bytes);
	fputc('\n', out->stream);
}

bool
output_finish(struct output *out, const char *consequence)
{
	int fd = fileno(out->stream);

	/* SIGPIPE would end the command before it could say what became of the work. */
	signal(SIGPIPE, SIG_IGN);
	if (fflush(out->stream) != 0 || ferror(out->stream) ||
	    (out->replaces && (ftruncate(fd, ftello(out->stream)) != 0 || fsync(fd) != 0)))
		return FAIL("Cannot write %s: %s. %s", out->name, strerror(errno), consequence);
	out->created = false;
	return true;
}
