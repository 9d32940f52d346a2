/*
 * Two threads take turns at the transport. The one that has read a request answers it, since waking
 * another thread would take longer than most answers do. If an answer takes long, the other thread
 * takes the transport over. So keepalives and cancellation keep working while a request waits for
 * the user, the disk or a computation.
 */
#ifndef KEY_WORKER_H
#define KEY_WORKER_H

#include <pthread.h>

#include "authenticator/ctap/device.h"

#define WORKER_THREADS 2

/*
 * Serves the transport for a moment. Before it returns false, it must call worker_join() for any
 * request that it started.
 */
typedef bool worker_step(void *);

struct worker {
	struct device *device;
	pthread_t thread[WORKER_THREADS];
	size_t started;
	worker_step *step;
	void *arg;
	int done;  /* becomes readable when a reply is ready */
	int alarm; /* wakes the thread that stands by */
	bool due;  /* a request was started in this step */
	atomic_bool vacant, over;
	struct request request;
	struct prs_writer reply;
	uint8_t buffer[PRS_MAX_REPLY];
};

/* Prints why, if it fails. Close the worker in either case. */
bool worker_open(struct worker *, struct device *);
/* Takes steps, one at a time but on either thread, until one returns false. */
void worker_run(struct worker *, worker_step *, void *arg);
void worker_close(struct worker *);

/*
 * Only a step may call the rest. The device is busy from the end of the step that starts a request
 * until worker_join().
 */
void worker_start(struct worker *, uint64_t sender, bool u2f, struct prs_bytes message);
void worker_cancel(const struct worker *);
/* Waits for the reply, which lasts until the next start. */
struct prs_bytes worker_join(struct worker *);

#endif
