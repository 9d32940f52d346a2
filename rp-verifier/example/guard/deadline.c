#include "deadline.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <time.h>

#define NEVER	   INT64_MAX
#define MAX_UNSENT 16384 /* bytes */

struct prs_deadline {
	LIST_ENTRY(prs_deadline) link;
	int socket;
	_Atomic int64_t due;
};

static int64_t
seconds(void)
{
	struct timespec clock = { 0 };

	clock_gettime(CLOCK_MONOTONIC, &clock);
	return clock.tv_sec;
}

/*
 * libmicrohttpd sees the socket end, and closes it. With no lingering, the kernel then drops what
 * a slow reader has not taken.
 */
static void
hang_up(int socket)
{
	const struct linger none = { .l_onoff = 1, .l_linger = 0 };

	setsockopt(socket, SOL_SOCKET, SO_LINGER, &none, sizeof(none));
	shutdown(socket, SHUT_RDWR);
}

static struct prs_deadline *
add(struct prs_deadlines *all, struct MHD_Connection *connection)
{
	const int socket =
	    MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
	struct prs_deadline *deadline = malloc(sizeof(*deadline));

	if (deadline == NULL) {
		hang_up(socket);
		return NULL;
	}
	/*
	 * Limit what the kernel buffers. Otherwise it would take a whole reply at once, and go on
	 * feeding a slow reader where no deadline applies.
	 */
	setsockopt(socket, IPPROTO_TCP, TCP_NOTSENT_LOWAT, &(int){ MAX_UNSENT }, sizeof(int));
	deadline->socket = socket;
	atomic_init(&deadline->due, seconds() + PRS_DEADLINE_SECONDS);
	LIST_INSERT_HEAD(&all->list, deadline, link);
	return deadline;
}

/*
 * libmicrohttpd reports a connection's end before it closes the socket, so every listed socket is
 * still open.
 */
void
prs_deadlines_track(void *arg, struct MHD_Connection *connection, void **context,
    enum MHD_ConnectionNotificationCode event)
{
	struct prs_deadline *deadline = *context;
	struct prs_deadlines *all = arg;

	pthread_mutex_lock(&all->lock);
	if (event == MHD_CONNECTION_NOTIFY_STARTED) {
		*context = add(all, connection);
	} else if (deadline != NULL) {
		LIST_REMOVE(deadline, link);
		free(deadline);
		*context = NULL;
	}
	pthread_mutex_unlock(&all->lock);
}

void
prs_deadlines_enforce(struct prs_deadlines *all)
{
	const int64_t now = seconds();

	pthread_mutex_lock(&all->lock);
	for (struct prs_deadline *each = LIST_FIRST(&all->list); each != NULL;
	     each = LIST_NEXT(each, link))
		if (now > each->due)
			hang_up(each->socket);
	pthread_mutex_unlock(&all->lock);
}

static void
set(struct MHD_Connection *connection, int64_t due)
{
	struct prs_deadline *deadline =
	    MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;

	if (deadline != NULL)
		deadline->due = due;
}

void
prs_deadline_restart(struct MHD_Connection *connection)
{
	set(connection, seconds() + PRS_DEADLINE_SECONDS);
}

void
prs_deadline_lift(struct MHD_Connection *connection)
{
	set(connection, NEVER);
}
