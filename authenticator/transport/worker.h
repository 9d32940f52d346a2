/*
 * Two threads take turns at the transport. The one that has read a request answers it, since waking
 * another would take longer than most answers do. If it is away for long, the other steps in, so
 * that keepalives and cancellation go on whatever it waits for: the user, the disk or the
 * arithmetic.
 */
#ifndef KEY_WORKER_H
#define KEY_WORKER_H

#include <pthread.h>

#include "authenticator/ctap/device.h"

#define WORKER_THREADS 2

/* Serves the transport for a moment. Before it returns false, it joins what it has started. */
typedef bool worker_step(void *);

struct worker {
	struct device *device;
	pthread_t thread[WORKER_THREADS];
	size_t started;
	worker_step *step;
	void *arg;
	int done;  /* a descriptor that becomes readable */
	int alarm; /* wakes the thread that stands by */
	bool due;  /* a request was started in this step */
	atomic_bool vacant, over;
	struct request request;
	struct prs_writer reply;
	uint8_t buffer[PRS_MAX_REPLY];
};

/* Says why, if it fails. It must be closed either way. */
bool worker_open(struct worker *, struct device *);
/* Takes steps, one at a time but on either thread, until one returns false. */
void worker_run(struct worker *, worker_step *, void *arg);
void worker_close(struct worker *);

/* The rest is for a step. The device is busy from the end of the step until worker_join(). */
void worker_start(struct worker *, uint64_t sender, bool u2f, struct prs_bytes message);
void worker_cancel(const struct worker *);
/* Waits for the reply, which lasts until the next start. */
struct prs_bytes worker_join(struct worker *);

#endif
