/* Opens the files that a user names without hanging on a pipe, and writes new ones durably. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/file.h"

#define PEER_MS	 2000 /* for a program that was started together with this one to open its end */
#define PAUSE_MS 20

static int
give_up(int fd, int error)
{
	close(fd);
	errno = error;
	return -1;
}

/*
 * A pipe that nobody reads gives ENXIO, and a file whose lease is being broken EWOULDBLOCK. Both
 * may pass.
 */
static int
open_soon(struct stat *info, const char *path, int flags)
{
	int fd;

	for (int waited = 0;
	     (fd = open(path, flags | O_NONBLOCK | O_NOCTTY | O_CLOEXEC, 0600)) == -1;
	     waited += PAUSE_MS) {
		const int error = errno;
		const bool unread =
		    error == ENXIO && stat(path, info) == 0 && S_ISFIFO(info->st_mode);

		if ((!unread && error != EWOULDBLOCK) || waited >= PEER_MS) {
			errno = unread ? EPIPE : error;
			return -1;
		}
		poll(NULL, 0, PAUSE_MS);
	}
	return fstat(fd, info) == 0 ? fd : give_up(fd, errno);
}

static int
make_blocking(int fd)
{
	const int flags = fcntl(fd, F_GETFL);

	return flags != -1 && fcntl(fd, F_SETFL, flags & ~O_NONBLOCK) == 0 ? fd :
									     give_up(fd, errno);
}

static bool
is_readable(int fd, int ms)
{
	struct pollfd wait = { .fd = fd, .events = POLLIN };

	return poll(&wait, 1, ms) > 0;
}

/* tee(2) tells an empty pipe that has a writer from one that has none, and takes nothing out. */
static bool
has_writer(int fd)
{
	int scratch[2];
	bool found;

	if (pipe2(scratch, O_CLOEXEC) != 0)
		return false;
	found = tee(fd, scratch[1], 1, SPLICE_F_NONBLOCK) != 0;
	close(scratch[0]);
	close(scratch[1]);
	return found;
}

int
prs_file_open(const char *path, int flags)
{
	const bool reads = (flags & O_ACCMODE) == O_RDONLY;
	struct stat info;
	const int fd = open_soon(&info, path, flags);

	if (fd == -1)
		return -1;
	if (reads && S_ISFIFO(info.st_mode) && !is_readable(fd, PEER_MS) && !has_writer(fd))
		return give_up(fd, EPIPE);
	if (reads && S_ISCHR(info.st_mode) && !isatty(fd) && !is_readable(fd, 0))
		return give_up(fd, ENODATA);
	return make_blocking(fd);
}

int
prs_file_open_regular(const char *path)
{
	struct stat info;
	const int fd = open_soon(&info, path, O_RDONLY);

	if (fd == -1)
		return -1;
	if (!S_ISREG(info.st_mode))
		return give_up(fd, S_ISDIR(info.st_mode) ? EISDIR : ESPIPE);
	return make_blocking(fd);
}

bool
prs_file_read(struct prs_writer *out, const char *path)
{
	const int fd = prs_file_open(path, O_RDONLY);
	uint8_t piece[4096];
	ssize_t len = -1;
	int error;

	if (fd == -1)
		return false;
	while (!out->failed && (len = read(fd, piece, sizeof(piece))) > 0)
		prs_write_raw(out, PRS_BYTES(piece, (size_t)len));
	error = out->failed ? EFBIG : errno;
	prs_wipe(piece, sizeof(piece));
	close(fd);
	errno = error;
	return len == 0;
}

const char *
prs_file_strerror(int error)
{
	switch (error) {
	case EPIPE:
		return "it is a pipe with no program at its other end";
	case ENODATA:
		return "it is a device with nothing to read";
	case ENXIO:
		return "it is a socket, or a device that is not there";
	case ESPIPE:
		return "it is a pipe or a device, and only a regular file will do";
	default:
		return strerror(error);
	}
}

bool
prs_file_write_at(int fd, struct prs_bytes bytes, off_t offset)
{
	for (size_t done = 0; done < bytes.len;) {
		const ssize_t len =
		    pwrite(fd, &bytes.ptr[done], bytes.len - done, offset + (off_t)done);

		if (len < 0)
			return false;
		done += (size_t)len;
	}
	return true;
}

/* FAT has no links, and NFS takes no flags for a rename. */
static bool
give_name(const char *draft, const char *path)
{
	return renameat2(AT_FDCWD, draft, AT_FDCWD, path, RENAME_NOREPLACE) == 0 ||
	    ((errno == EINVAL || errno == ENOSYS) && link(draft, path) == 0);
}

bool
prs_file_publish(const char *path, struct prs_bytes content)
{
	char draft[PATH_MAX];
	int fd, error;
	bool ok;

	if (snprintf(draft, sizeof(draft), "%s.XXXXXX", path) >= (int)sizeof(draft)) {
		errno = ENAMETOOLONG;
		return false;
	}
	if ((fd = mkostemp(draft, O_CLOEXEC)) == -1)
		return false;
	ok = prs_file_write_at(fd, content, 0) && fsync(fd) == 0 && give_name(draft, path);
	error = errno;
	close(fd);
	unlink(draft);
	/* Not every directory can be opened. */
	if (ok && (fd = open(dirname(draft), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) != -1) {
		ok = fsync(fd) == 0;
		error = errno;
		close(fd);
	}
	errno = error;
	return ok;
}

void
prs_file_hold_streams(void)
{
	int fd;

	while ((fd = open("/dev/null", O_RDONLY)) >= 0 && fd <= STDERR_FILENO)
		continue;
	if (fd >= 0)
		close(fd);
}
