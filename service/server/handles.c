/*
 * Threads share the one handle of an SQLite file. It holds the sessions, and the file takes one
 * writer at a time anyway: a queue at a mutex is quicker and fairer than polling the file's lock.
 * On PostgreSQL each thread has a handle, and so a connection, of its own.
 */
#include <err.h>
#include <string.h>

#include "service/server/server.h"
#include "service/store/store.h"
#include "util/db.h"

bool
handles_open(struct server *server, const char *origin, bool serving)
{
	const bool postgres = strstr(server->db, "://") != NULL;
	prs_store_opener *const file = serving ? prs_sqlite_open_wal : prs_sqlite_open;

	if (!postgres && prs_db_is_empty(server->db)) {
		warnx("cannot open %s: " PRS_DB_EMPTY_ADVICE, server->db);
		return false;
	}
	while (server->handle_count < (postgres && serving ? server->http.threads : 1)) {
		struct handle *handle = &server->handles[server->handle_count++];

		pthread_mutex_init(&handle->lock, NULL);
		pthread_cond_init(&handle->returned, NULL);
		if (prs_service_open_on(&handle->service, postgres ? prs_postgres_open : file,
			server->db, origin, serving) != PRS_SERVICE_OK) {
			/* A URI may hold a password. */
			warnx("cannot open %s: %s", postgres ? "the database" : server->db,
			    prs_service_error(handle->service));
			return false;
		}
	}
	return true;
}

void
handles_close(struct server *server)
{
	while (server->handle_count > 0) {
		struct handle *handle = &server->handles[--server->handle_count];

		prs_service_close(&handle->service);
		pthread_cond_destroy(&handle->returned);
		pthread_mutex_destroy(&handle->lock);
	}
}

struct handle *
handle_take(struct server *server, unsigned int thread)
{
	struct handle *handle = &server->handles[thread % server->handle_count];

	pthread_mutex_lock(&handle->lock);
	while (handle->taken)
		pthread_cond_wait(&handle->returned, &handle->lock);
	handle->taken = true;
	pthread_mutex_unlock(&handle->lock);
	return handle;
}

bool
handle_take_if_idle(struct handle *handle)
{
	bool idle;

	pthread_mutex_lock(&handle->lock);
	idle = !handle->taken && handle->waiting == NULL &&
	    handle->batches_seen == handle->batches_started;
	handle->batches_seen = handle->batches_started;
	if (idle)
		handle->taken = true;
	pthread_mutex_unlock(&handle->lock);
	return idle;
}

void
handle_return(struct handle *handle)
{
	pthread_mutex_lock(&handle->lock);
	handle->taken = false;
	handle->batches_answered = handle->batches_started;
	pthread_cond_broadcast(&handle->returned);
	pthread_mutex_unlock(&handle->lock);
}

void
handle_call(struct server *server, unsigned int thread, struct prs_service_job *job)
{
	struct handle *handle = &server->handles[thread % server->handle_count];
	struct prs_service_job *jobs = NULL;
	uint64_t batch;

	pthread_mutex_lock(&handle->lock);
	job->next = handle->waiting;
	handle->waiting = job;
	batch = handle->batches_started + 1;
	while (handle->taken && handle->batches_answered < batch)
		pthread_cond_wait(&handle->returned, &handle->lock);
	if (handle->batches_answered < batch) {
		jobs = handle->waiting;
		handle->waiting = NULL;
		handle->batches_started = batch;
		handle->taken = true;
	}
	pthread_mutex_unlock(&handle->lock);
	if (jobs != NULL) {
		prs_service_call_all(handle->service, jobs);
		handle_return(handle);
	}
}
