#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "rp-verifier/example/guard/client.h"
#include "service/http/request.h"

#define CBOR "application/cbor"

struct http_request {
	void (*handler)(struct prs_http_call *); /* NULL if the client is over its rate */
	struct in6_addr client;
	size_t room; /* how many more bytes of the body may come */
	struct prs_writer body;
	uint8_t buffer[];
};

struct reply {
	size_t len;
	uint8_t bytes[];
};

static void
reply_free(void *context)
{
	struct reply *reply = context;

	prs_wipe(reply->bytes, reply->len);
	free(reply);
}

static enum MHD_Result
respond(const struct prs_http_server *server, struct MHD_Connection *connection,
    unsigned int status, const char *type, struct prs_bytes body)
{
	struct reply *reply = malloc(sizeof(*reply) + body.len);
	struct MHD_Response *response;
	bool ok;

	if (reply == NULL)
		return MHD_NO;
	prs_deadline_restart(connection);
	reply->len = prs_copy(reply->bytes, body);
	response = MHD_create_response_from_buffer_with_free_callback_cls(
	    reply->len, reply->bytes, reply_free, reply);
	if (response == NULL) {
		reply_free(reply);
		return MHD_NO;
	}
	ok = MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, type) &&
	    MHD_add_response_header(response, MHD_HTTP_HEADER_CACHE_CONTROL, "no-store") &&
	    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff") &&
	    (status != MHD_HTTP_TOO_MANY_REQUESTS ||
		MHD_add_response_header(
		    response, MHD_HTTP_HEADER_RETRY_AFTER, server->rate.retry_after)) &&
	    MHD_queue_response(connection, status, response);
	MHD_destroy_response(response);
	return ok ? MHD_YES : MHD_NO;
}

static enum MHD_Result
refuse(const struct prs_http_server *server, struct MHD_Connection *connection, unsigned int status)
{
	return respond(server, connection, status, "text/plain",
	    prs_string(MHD_get_reason_phrase_for(status)));
}

static const char *
header(struct MHD_Connection *connection, const char *name)
{
	const char *value = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);

	return value != NULL ? value : "";
}

/*
 * Checks a request's headers, so that an unwanted body is never read. The body of a request that is
 * over the rate is read and dropped, because a client that is cut off while it sends would miss the
 * reply and its Retry-After.
 */
static enum MHD_Result
admit(void **state, struct prs_http_server *server, struct MHD_Connection *connection,
    const char *path, const char *method)
{
	const struct prs_http_program *program = server->program;
	const struct in6_addr client =
	    prs_client_address(connection, server->options->behind_proxy);
	const bool post = strcmp(method, MHD_HTTP_METHOD_POST) == 0;
	size_t len = strtoul(header(connection, MHD_HTTP_HEADER_CONTENT_LENGTH), NULL, 10);
	const bool allowed = prs_rate_allows(&server->rate, &client);
	struct http_request *request;

	if (header(connection, MHD_HTTP_HEADER_TRANSFER_ENCODING)[0] != '\0')
		len = program->max_request;
	if (path[0] != '/' || strlen(&path[1]) > PRS_HTTP_MAX_ROUTE)
		return refuse(server, connection, MHD_HTTP_NOT_FOUND);
	if (!post && strcmp(method, MHD_HTTP_METHOD_GET) != 0 &&
	    strcmp(method, MHD_HTTP_METHOD_HEAD) != 0)
		return refuse(server, connection, MHD_HTTP_NOT_IMPLEMENTED);
	if (!post && program->get == NULL)
		return refuse(server, connection, MHD_HTTP_NOT_FOUND);
	/* A web page cannot send this type to another origin without a CORS preflight. */
	if (post && strcasecmp(header(connection, MHD_HTTP_HEADER_CONTENT_TYPE), CBOR) != 0)
		return refuse(server, connection, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE);
	if (len > program->max_request)
		return refuse(server, connection, MHD_HTTP_CONTENT_TOO_LARGE);
	if ((*state = request = malloc(sizeof(*request) + (allowed ? len : 0))) == NULL)
		return MHD_NO;
	*request = (struct http_request){ .client = client, .room = len };
	if (allowed) {
		request->handler = post ? program->post : program->get;
		request->body = prs_writer(request->buffer, len);
	}
	return MHD_YES;
}

static enum MHD_Result
answer(struct prs_http_server *server, struct MHD_Connection *connection,
    const struct http_request *request, const char *route)
{
	static _Thread_local unsigned int thread; /* from 1, once it has served */
	const struct prs_http_program *program = server->program;
	uint8_t *buffer = malloc(program->max_reply);
	struct prs_http_call call;
	enum MHD_Result result;

	if (buffer == NULL)
		return MHD_NO;
	if (thread == 0)
		thread = ++server->threads_seen;
	call = (struct prs_http_call){ .arg = program->arg,
		.thread = thread - 1,
		.client = request->client,
		.route = route,
		.body = prs_written(&request->body),
		.reply = prs_writer(buffer, program->max_reply),
		.status = MHD_HTTP_OK,
		.type = CBOR };
	prs_deadline_lift(connection);
	request->handler(&call);
	result = call.reply.failed ?
	    refuse(server, connection, MHD_HTTP_INTERNAL_SERVER_ERROR) :
	    respond(server, connection, call.status, call.type, prs_written(&call.reply));
	prs_wipe(buffer, call.reply.len);
	free(buffer);
	return result;
}

enum MHD_Result
prs_http_request(void *server, struct MHD_Connection *connection, const char *path,
    const char *method, const char *version, const char *data, size_t *len, void **state)
{
	struct http_request *request = *state;

	(void)version;
	if (request == NULL)
		return admit(state, server, connection, path, method);
	if (*len == 0 && request->handler == NULL)
		return refuse(server, connection, MHD_HTTP_TOO_MANY_REQUESTS);
	if (*len == 0)
		return answer(server, connection, request, &path[1]);
	/* libmicrohttpd cannot reply in the middle of a body. */
	if (*len > request->room)
		return MHD_NO;
	request->room -= *len;
	if (request->handler != NULL)
		prs_write_raw(&request->body, PRS_BYTES(data, *len));
	*len = 0;
	return MHD_YES;
}

void
prs_http_request_end(void *server, struct MHD_Connection *connection, void **state,
    enum MHD_RequestTerminationCode why)
{
	struct http_request *request = *state;

	(void)server, (void)why;
	prs_deadline_restart(connection);
	if (request != NULL)
		prs_wipe(request->buffer, request->body.len);
	free(request);
	*state = NULL;
}
