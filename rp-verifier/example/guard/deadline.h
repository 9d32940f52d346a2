/*
 * A deadline for each connection. libmicrohttpd's own timeout starts again with every byte, so a
 * client that trickles could keep a connection for as long as it liked.
 *
 * The first deadline runs from accept(), and so covers the TLS handshake. A server lifts it once a
 * request has arrived whole, restarts it when the reply is ready, and again when that is sent.
 */
#ifndef PRS_GUARD_DEADLINE_H
#define PRS_GUARD_DEADLINE_H

#include <microhttpd.h>
#include <pthread.h>
#include <sys/queue.h>

#define PRS_DEADLINE_SECONDS 60

/* It starts zeroed, with its lock initialised. */
struct prs_deadlines {
	pthread_mutex_t lock;
	LIST_HEAD(, prs_deadline) list;
};

/* For MHD_OPTION_NOTIFY_CONNECTION, with a struct prs_deadlines as its argument. */
void prs_deadlines_track(
    void *, struct MHD_Connection *, void **context, enum MHD_ConnectionNotificationCode);
/* Ends the connections that are late. Call it every second, from any thread. */
void prs_deadlines_enforce(struct prs_deadlines *);

void prs_deadline_restart(struct MHD_Connection *);
void prs_deadline_lift(struct MHD_Connection *);

#endif
