#include <err.h>
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "authenticator/transport/hid.h"
#include "authenticator/transport/server.h"

#define MAX_LINKS 64
#define MAX_BURST 32 /* reports from one link, before the others have their turn */

/* Places in the array for poll(). The links come last, so that it can end after those in use. */
enum {
	POLL_STOP,
	POLL_WORKER,
	POLL_LISTENER,
	POLL_LINKS,
	POLL_COUNT = POLL_LINKS + MAX_LINKS,
};

struct hid_server {
	struct listener listener;
	struct link links[MAX_LINKS];
	uint32_t last_link;
	struct hid hid;
	int stop;
	bool stopped; /* as asked, and not by a failure */
};

static void
add_link(struct hid_server *server, const struct link_type *type, int fd)
{
	for (size_t i = 0; i < MAX_LINKS; i++) {
		if (server->links[i].type == NULL) {
			server->links[i] = (struct link){ type, fd, ++server->last_link };
			return;
		}
	}
	warnx("turned a client away: %d are connected already", MAX_LINKS);
	close(fd);
}

static void
drop_link(struct hid_server *server, struct link *link)
{
	if (link->type == NULL)
		return;
	hid_abandon(&server->hid, link);
	close(link->fd);
	link->type = NULL;
}

/* Returns whether there was a report. */
static bool
read_report(struct hid_server *server, struct link *link)
{
	uint8_t report[PRS_HID_REPORT_LEN];

	switch (link->type->receive(report, link->fd)) {
	case LINK_REPORT:
		hid_receive(&server->hid, link, report);
		return true;
	case LINK_NO_CLIENTS:
		hid_abandon(&server->hid, link);
		break;
	case LINK_CLOSED:
		drop_link(server, link);
		break;
	case LINK_NOTHING:
		break;
	}
	return false;
}

/* A message that has arrived whole is read without a poll() for each of its reports. */
static void
read_link(struct hid_server *server, struct link *link)
{
	for (int i = 0; i < MAX_BURST && read_report(server, link); i++)
		if (!hid_is_receiving(&server->hid, link))
			break;
}

static bool
accept_client(struct hid_server *server)
{
	int fd = accept4(server->listener.fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);

	if (fd >= 0) {
		add_link(server, &socket_link, fd);
	} else if (errno != EAGAIN && errno != ECONNABORTED) {
		warn("cannot accept clients");
		return false;
	}
	return true;
}

/*
 * Finished requests and closed links are handled first, so that no client is told that the key is
 * busy when it is free.
 */
static bool
handle(struct hid_server *server, const struct pollfd fds[POLL_COUNT])
{
	bool quiet = true;

	if (fds[POLL_WORKER].revents != 0)
		hid_finish(&server->hid);
	for (size_t i = 0; i < MAX_LINKS; i++)
		if ((fds[POLL_LINKS + i].revents & ~POLLIN) != 0)
			drop_link(server, &server->links[i]);
	for (size_t i = 0; i < MAX_LINKS; i++) {
		if (fds[POLL_LINKS + i].revents == POLLIN) {
			read_link(server, &server->links[i]);
			quiet = false;
		}
	}
	hid_tick(&server->hid, quiet);
	if (server->listener.fd < 0 && server->links[0].type == NULL) {
		warnx("the kernel took the HID device away. Nothing is lost; start prs-key again.");
		return false;
	}
	return fds[POLL_LISTENER].revents == 0 || accept_client(server);
}

static bool
wait_for_events(struct pollfd fds[POLL_COUNT], struct hid_server *server)
{
	nfds_t used = POLL_LINKS;

	for (size_t i = 0; i < MAX_LINKS; i++) {
		const struct link *link = &server->links[i];

		fds[POLL_LINKS + i] =
		    (struct pollfd){ link->type != NULL ? link->fd : -1, POLLIN, 0 };
		if (link->type != NULL)
			used = POLL_LINKS + i + 1;
	}
	fds[POLL_STOP] = (struct pollfd){ server->stop, POLLIN, 0 };
	fds[POLL_WORKER] = (struct pollfd){ server->hid.worker.done, POLLIN, 0 };
	fds[POLL_LISTENER] = (struct pollfd){ server->listener.fd, POLLIN, 0 };
	if (poll(fds, used, hid_timeout(&server->hid)) < 0 && errno != EINTR) {
		warn("poll");
		return false;
	}
	server->stopped = fds[POLL_STOP].revents != 0;
	return !server->stopped;
}

static bool
step(void *arg)
{
	struct hid_server *server = arg;
	struct pollfd fds[POLL_COUNT];

	if (wait_for_events(fds, server) && handle(server, fds))
		return true;
	for (size_t i = 0; i < MAX_LINKS; i++)
		drop_link(server, &server->links[i]);
	return false;
}

static bool
open_address(struct hid_server *server, const struct address *address, const char *role)
{
	if (address->socket != NULL) {
		if (!listener_open(&server->listener, address->socket))
			return false;
		printf("prs-key: ready: %s on unix:%s\n", role, address->socket);
	} else {
		int fd = uhid_create(role, address->vendor, address->product);

		if (fd < 0)
			return false;
		add_link(server, &uhid_link, fd);
		printf("prs-key: ready: %s as USB device %04x:%04x\n", role, address->vendor,
		    address->product);
	}
	fflush(stdout);
	return true;
}

bool
serve(struct device *device, const struct address *address, int stop)
{
	struct hid_server server = { .listener.fd = -1, .stop = stop };

	if (worker_open(&server.hid.worker, device) &&
	    open_address(&server, address, store_role_name(device->store->role)))
		worker_run(&server.hid.worker, step, &server);
	listener_close(&server.listener);
	worker_close(&server.hid.worker);
	return server.stopped;
}
