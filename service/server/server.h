/* prs-service: the service's library behind HTTP. */
#ifndef PRS_SERVER_H
#define PRS_SERVER_H

#include <pthread.h>
#include <stdatomic.h>

#include "prs/service.h"
#include "service/http/server.h"

/*
 * A handle of the service, which one thread at a time takes. Jobs that arrive meanwhile wait, and
 * the next thread to take the handle answers them all as one batch.
 */
struct handle {
	pthread_mutex_t lock;
	pthread_cond_t returned;
	bool taken;
	struct prs_service_job *waiting;
	uint64_t batches_started, batches_answered;
	uint64_t batches_seen; /* by handle_take_if_idle() */
	struct prs_service *service;
};

struct server {
	struct prs_http_options http;
	const char *db;
	struct prs_service_policy policy;
	bool public_metrics;

	size_t handle_count;
	struct handle handles[PRS_HTTP_MAX_THREADS];
	struct metrics *metrics;
};

/* handles.c */

/*
 * Opens the database, to serve or for one task. If that fails, it prints why. Call handles_close()
 * in either case.
 */
bool handles_open(struct server *, const char *origin, bool serving);
void handles_close(struct server *);
struct handle *handle_take(struct server *, unsigned int thread);
/* Takes the handle only if it is free, and has had no call since this function last ran. */
bool handle_take_if_idle(struct handle *);
void handle_return(struct handle *);
/* Returns when the job is answered, by this thread or by another as part of its batch. */
void handle_call(struct server *, unsigned int thread, struct prs_service_job *);

/* serve.c */

bool server_run(struct server *);

/* invite.c */

/* Prints a new invitation. */
bool server_invite(struct server *, unsigned int days);

/* metrics.c. Any thread may call these. */

/* Returns NULL if there is no memory. Give it to free(). */
struct metrics *metrics_new(void);
/* The index is as for prs_service_route(); one past the last stands for an unknown route. */
void metrics_count(struct metrics *, size_t index, enum prs_service_status, int64_t microseconds);
void metrics_write(struct prs_writer *, const struct metrics *);

#endif
