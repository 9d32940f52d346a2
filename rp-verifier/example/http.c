/* libmicrohttpd: gathers a request, and sends a file or a route's reply. One thread does it all. */
#include <openssl/crypto.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "site.h"

#define MAX_CONNECTIONS	   512
#define MAX_FROM_A_CLIENT  64
#define MAX_HEADERS	   32768   /* bytes */
#define MAX_DISCARDED_BODY 1048576 /* a body that is too large gets a reply only up to here */
#define IDLE_SECONDS	   30

static const char *const headers[][2] = {
	{ "Content-Security-Policy",
	    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
	    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
	    "require-trusted-types-for 'script'" },
	{ "Cache-Control", "no-store" },
	{ "Cross-Origin-Opener-Policy", "same-origin" },
	{ "Cross-Origin-Resource-Policy", "same-origin" },
	{ "Referrer-Policy", "same-origin" },
	{ "X-Content-Type-Options", "nosniff" },
};

static const char *const types[][2] = {
	{ ".html", "text/html; charset=utf-8" },
	{ ".css", "text/css; charset=utf-8" },
	{ ".js", "text/javascript; charset=utf-8" },
	{ ".svg", "image/svg+xml" },
};

static enum MHD_Result
send_response(const struct site_request *request, struct MHD_Response *response, const char *type)
{
	bool ok;

	if (response == NULL)
		return MHD_NO;
	prs_deadline_restart(request->connection);
	ok = MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, type);
	for (size_t i = 0; ok && i < COUNT(headers); i++)
		ok = MHD_add_response_header(response, headers[i][0], headers[i][1]);
	for (size_t i = 0; ok && i < COOKIES; i++)
		if (request->set_cookie[i][0] != '\0')
			ok =
			    MHD_add_response_header(response, "Set-Cookie", request->set_cookie[i]);
	if (ok && request->status == MHD_HTTP_TOO_MANY_REQUESTS)
		ok = MHD_add_response_header(
		    response, MHD_HTTP_HEADER_RETRY_AFTER, request->site->rate.retry_after);
	ok = ok && MHD_queue_response(request->connection, request->status, response);
	MHD_destroy_response(response);
	return ok ? MHD_YES : MHD_NO;
}

static const struct asset *
find_asset(const char *method, const char *path)
{
	if ((strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0) || path[0] != '/')
		return NULL;
	for (const struct asset *asset = assets; asset->name != NULL; asset++)
		if (strcmp(asset->name, path[1] == '\0' ? "index.html" : &path[1]) == 0)
			return asset;
	return NULL;
}

static enum MHD_Result
send_asset(struct site_request *request, const struct asset *asset)
{
	const char *type = "application/octet-stream", *suffix = strrchr(asset->name, '.');

	for (size_t i = 0; suffix != NULL && i < COUNT(types); i++)
		if (strcmp(suffix, types[i][0]) == 0)
			type = types[i][1];
	request->status = MHD_HTTP_OK;
	return send_response(request,
	    MHD_create_response_from_buffer(asset->len, asset->bytes, MHD_RESPMEM_PERSISTENT),
	    type);
}

static enum MHD_Result
send_reply(const struct site_request *request)
{
	char *text = json_dumps(request->reply, JSON_COMPACT);
	struct MHD_Response *response = NULL;

	if (text != NULL)
		response =
		    MHD_create_response_from_buffer(strlen(text), text, MHD_RESPMEM_MUST_COPY);
	free(text);
	return send_response(request, response, "application/json");
}

/*
 * Past MAX_BODY the bytes are counted but not kept, and the route refuses the request for its
 * length.
 */
static bool
gather(struct site_request *request, const char *data, size_t len)
{
	size_t at = request->body_len;

	request->body_len += len;
	if (request->body_len > MAX_BODY)
		return request->body_len <= MAX_DISCARDED_BODY;
	if (request->body == NULL && (request->body = malloc(MAX_BODY)) == NULL)
		return false;
	memcpy(&request->body[at], data, len);
	return true;
}

/* Called once for the headers, once for each piece of the body, and once at its end. */
static enum MHD_Result
serve(void *arg, struct MHD_Connection *connection, const char *path, const char *method,
    const char *version, const char *data, size_t *len, void **state)
{
	struct site_request *request = *state;
	const struct asset *asset;
	struct site *site = arg;

	(void)version;
	if (request == NULL) {
		if ((*state = request = malloc(sizeof(*request))) == NULL)
			return MHD_NO;
		*request = (struct site_request){
			.site = site, .db = &site->db, .connection = connection
		};
		return MHD_YES;
	}
	if (*len > 0) {
		if (!gather(request, data, *len))
			return MHD_NO;
		*len = 0;
		return MHD_YES;
	}
	prs_deadline_lift(connection);
	if ((asset = find_asset(method, path)) != NULL)
		return send_asset(request, asset);
	request->now = time(NULL);
	route(request, method, path);
	return send_reply(request);
}

static void
forget(
    void *arg, struct MHD_Connection *connection, void **state, enum MHD_RequestTerminationCode why)
{
	struct site_request *request = *state;

	(void)arg, (void)why;
	prs_deadline_restart(connection);
	if (request == NULL)
		return;
	json_decref(request->json);
	json_decref(request->reply);
	free(request->body);
	OPENSSL_cleanse(request, sizeof(*request));
	free(request);
	*state = NULL;
}

struct MHD_Daemon *
http_start(struct site *site, int listener, char *cert, char *key)
{
	struct MHD_OptionItem options[] = {
		{ MHD_OPTION_LISTEN_SOCKET, listener, NULL },
		{ MHD_OPTION_CONNECTION_LIMIT, MAX_CONNECTIONS, NULL },
		{ MHD_OPTION_PER_IP_CONNECTION_LIMIT, site->behind_proxy ? 0 : MAX_FROM_A_CLIENT,
		    NULL },
		{ MHD_OPTION_CONNECTION_MEMORY_LIMIT, MAX_HEADERS, NULL },
		{ MHD_OPTION_CONNECTION_TIMEOUT, IDLE_SECONDS, NULL },
		{ cert != NULL ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0, cert },
		{ MHD_OPTION_HTTPS_MEM_KEY, 0, key },
		{ MHD_OPTION_HTTPS_PRIORITIES, 0, (char[]){ "NORMAL:-VERS-TLS1.1:-VERS-TLS1.0" } },
		{ MHD_OPTION_END, 0, NULL },
	};
	unsigned int flags = MHD_USE_AUTO_INTERNAL_THREAD | MHD_USE_ITC;

	return MHD_start_daemon(cert != NULL ? flags | MHD_USE_TLS : flags, 0, NULL, NULL, serve,
	    site, MHD_OPTION_NOTIFY_COMPLETED, forget, NULL, MHD_OPTION_NOTIFY_CONNECTION,
	    prs_deadlines_track, &site->deadlines, MHD_OPTION_ARRAY, options, MHD_OPTION_END);
}
