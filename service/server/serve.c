/* POST /ROUTE is a call. GET /health and /metrics are for the operator. */
#include <err.h>
#include <microhttpd.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "rp-verifier/example/guard/client.h"
#include "service/message.h"
#include "service/server/server.h"
#include "util/text.h"

#define SECOND	    1000000LL
#define LOG_SPACING (10 * SECOND)

static int64_t
microseconds(void)
{
	struct timespec clock = { 0 };

	clock_gettime(CLOCK_MONOTONIC, &clock);
	return clock.tv_sec * SECOND + clock.tv_nsec / 1000;
}

/*
 * Logs at most one fault in ten seconds, because a broken database fails every call in the same
 * way. The metrics count them all.
 */
static void
log_fault(const char *what, struct prs_bytes cause)
{
	static _Atomic int64_t quiet_until;
	char text[PRS_ESCAPED_SIZE(PRS_SERVICE_MAX_MESSAGE)];
	int64_t now = microseconds(), until = quiet_until;

	if (now >= until && atomic_compare_exchange_strong(&quiet_until, &until, now + LOG_SPACING))
		warnx("%s: %s", what, prs_text_escape(text, sizeof(text), cause));
}

static size_t
route_index(const char *route)
{
	const char *name;
	size_t i = 0;

	while ((name = prs_service_route(i)) != NULL && strcmp(name, route) != 0)
		i++;
	return i;
}

/*
 * Returns the reply's status. The cause of a fault may name the operator's files and hosts, so it
 * is logged and the client gets a general message.
 */
static enum prs_service_status
hide_cause(struct prs_writer *reply, const char *route)
{
	struct prs_reader r = prs_reader(prs_written(reply));
	const enum prs_service_status s = prs_message_status(&r);

	if (!prs_status_is_fault(s))
		return s;
	log_fault(route, prs_read_text(&r, PRS_SERVICE_MAX_MESSAGE));
	prs_message_refuse(
	    reply, 0, s, "The service cannot do this now. Its log tells its operator why.");
	return s;
}

static void
post(struct prs_http_call *call)
{
	const int64_t start = microseconds();
	struct server *server = call->arg;
	struct prs_service_job job = { &call->reply, call->route, call->body, NULL };
	enum prs_service_status s;

	handle_call(server, call->thread, &job);
	if ((s = hide_cause(&call->reply, call->route)) == PRS_SERVICE_UNKNOWN_ROUTE)
		call->status = MHD_HTTP_NOT_FOUND;
	metrics_count(server->metrics, route_index(call->route), s, microseconds() - start);
}

static unsigned int
health(struct server *server, unsigned int thread)
{
	struct handle *handle = handle_take(server, thread);
	const bool well = prs_service_check(handle->service) == PRS_SERVICE_OK;

	if (!well)
		log_fault("health", prs_string(prs_service_error(handle->service)));
	handle_return(handle);
	return well ? MHD_HTTP_OK : MHD_HTTP_SERVICE_UNAVAILABLE;
}

static void
get(struct prs_http_call *call)
{
	struct server *server = call->arg;

	call->type = "text/plain";
	if (strcmp(call->route, "health") == 0) {
		call->status = health(server, call->thread);
	} else if (strcmp(call->route, "metrics") != 0) {
		call->status = MHD_HTTP_NOT_FOUND;
	} else if (!server->public_metrics && !prs_client_is_loopback(&call->client)) {
		call->status = MHD_HTTP_FORBIDDEN;
	} else {
		call->type = "text/plain; version=0.0.4";
		metrics_write(&call->reply, server->metrics);
		return;
	}
	prs_write_raw(&call->reply, prs_string(MHD_get_reason_phrase_for(call->status)));
}

/*
 * Only the first handle is needed: an SQLite file has no other, and PostgreSQL makes its own
 * checkpoints.
 */
static void
checkpoint_if_idle(void *arg)
{
	struct server *server = arg;
	struct handle *handle = &server->handles[0];

	if (!handle_take_if_idle(handle))
		return;
	if (prs_service_checkpoint(handle->service) != PRS_SERVICE_OK)
		log_fault("checkpoint", prs_string(prs_service_error(handle->service)));
	handle_return(handle);
}

static bool
start(void *arg, const char *origin)
{
	struct server *server = arg;

	if (!handles_open(server, origin, true))
		return false;
	for (size_t i = 0; i < server->handle_count; i++)
		prs_service_set_policy(server->handles[i].service, server->policy);
	return true;
}

bool
server_run(struct server *server)
{
	const struct prs_http_program program = { .max_request = PRS_SERVICE_MAX_REQUEST,
		.max_reply = PRS_SERVICE_MAX_REPLY,
		.start = start,
		.post = post,
		.get = get,
		.tick = checkpoint_if_idle,
		.arg = server };
	bool ok;

	if ((server->metrics = metrics_new()) == NULL)
		err(EXIT_FAILURE, "cannot start");
	ok = prs_http_serve(&server->http, &program);
	handles_close(server);
	free(server->metrics);
	return ok;
}
