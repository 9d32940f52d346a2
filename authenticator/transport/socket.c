/* A UNIX socket of type SOCK_SEQPACKET, with one report in each message. */
#include <err.h>
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "authenticator/transport/link.h"

#define SOCKET_TYPE (SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC)

static enum link_event
socket_receive(uint8_t report[PRS_HID_REPORT_LEN], int fd)
{
	ssize_t len = recv(fd, report, PRS_HID_REPORT_LEN, MSG_TRUNC);

	if (len == PRS_HID_REPORT_LEN)
		return LINK_REPORT;
	if (len < 0 && errno == EAGAIN)
		return LINK_NOTHING;
	if (len > 0)
		warnx("dropped a client that sent %zd bytes: a report has %d", len,
		    PRS_HID_REPORT_LEN);
	return LINK_CLOSED;
}

static void
socket_send(int fd, struct prs_reports *reports, bool vital)
{
	struct pollfd room = { fd, POLLOUT, 0 };

	/*
	 * A keepalive is skipped if the client is behind. Linux stops reporting room when a quarter
	 * of the buffer is used, so the reply will still fit.
	 */
	if (!vital && poll(&room, 1, 0) != 1)
		return;
	if (prs_reports_send(fd, reports))
		return;
	if (errno == EAGAIN)
		warnx("dropped a client that does not read its replies");
	/* The next poll() reports a hangup. */
	shutdown(fd, SHUT_RDWR);
}

const struct link_type socket_link = { socket_receive, socket_send };

/* Removes a stale socket that a killed process left at the address, and nothing else. */
static bool
clear_address(const struct sockaddr_un *address)
{
	const char *path = address->sun_path;
	struct stat status;
	bool stale;
	int probe;

	if (lstat(path, &status) != 0)
		return true;
	if (!S_ISSOCK(status.st_mode)) {
		warnx("%s exists and is not a socket. Give --socket another path.", path);
		return false;
	}
	if ((probe = socket(AF_UNIX, SOCKET_TYPE, 0)) < 0) {
		warn("socket");
		return false;
	}
	stale = connect(probe, (const struct sockaddr *)address, sizeof(*address)) != 0 &&
	    errno == ECONNREFUSED;
	close(probe);
	if (!stale)
		warnx("%s is in use by another program. Give --socket another path.", path);
	else if (unlink(path) != 0)
		warn("cannot replace the stale socket %s", path);
	else
		return true;
	return false;
}

bool
listener_open(struct listener *listener, const char *path)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	mode_t mask;
	bool ok;

	*listener = (struct listener){ .fd = -1 };
	if (strlen(path) >= sizeof(address.sun_path)) {
		warnx("a socket's path may have %zu bytes at most. Give --socket a shorter one.",
		    sizeof(address.sun_path) - 1);
		return false;
	}
	prs_copy(address.sun_path, prs_string(path));
	if (!clear_address(&address))
		return false;
	mask = umask(S_IXUSR | S_IRWXG | S_IRWXO);
	ok = (listener->fd = socket(AF_UNIX, SOCKET_TYPE, 0)) >= 0 &&
	    bind(listener->fd, (const struct sockaddr *)&address, sizeof(address)) == 0 &&
	    listen(listener->fd, SOMAXCONN) == 0 && lstat(path, &listener->file) == 0;
	umask(mask);
	if (ok)
		listener->path = path;
	else
		warn("cannot listen on %s", path);
	return ok;
}

void
listener_close(struct listener *listener)
{
	struct stat now;

	/* The name may have been given to something else meanwhile. */
	if (listener->path != NULL && lstat(listener->path, &now) == 0 &&
	    now.st_dev == listener->file.st_dev && now.st_ino == listener->file.st_ino)
		unlink(listener->path);
	if (listener->fd >= 0)
		close(listener->fd);
	*listener = (struct listener){ .fd = -1 };
}
