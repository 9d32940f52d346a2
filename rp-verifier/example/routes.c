/* What each route asks of a request before it runs. */
#include <string.h>
#include <strings.h>

#include "guard/client.h"
#include "site.h"

enum route_input {
	NOTHING, /* a GET, which changes nothing */
	JSON,	 /* a POST from the site's own page */
	CHAIN	 /* a POST from anywhere, for which cookies do not count */
};

enum access {
	ANYONE,
	LOGGED_IN,
	RECENT /* a stolen cookie, or a screen left unlocked, should not get to change keys */
};

static const struct route {
	const char *path;
	enum route_input input;
	enum access access;
	route_t *run;
} routes[] = {
	{ "/.well-known/prs-recovery", CHAIN, ANYONE, push },
	{ "/api/signup/begin", JSON, ANYONE, signup_begin },
	{ "/api/signup/finish", JSON, ANYONE, signup_finish },
	{ "/api/login/begin", JSON, ANYONE, login_begin },
	{ "/api/login/finish", JSON, ANYONE, login_finish },
	{ "/api/logout", JSON, ANYONE, logout },
	{ "/api/account", NOTHING, ANYONE, account_show },
	{ "/api/keys/add/begin", JSON, RECENT, add_key_begin },
	{ "/api/keys/add/finish", JSON, LOGGED_IN, add_key_finish },
	{ "/api/keys/rename", JSON, RECENT, key_rename },
	{ "/api/keys/recovery", JSON, RECENT, key_set_recovery },
	{ "/api/keys/remove", JSON, RECENT, key_remove },
	{ "/api/notices/dismiss", JSON, LOGGED_IN, notice_dismiss },
};

static bool
has_type(const struct site_request *request, const char *type)
{
	const char *given = request_header(request, MHD_HTTP_HEADER_CONTENT_TYPE);

	return strcspn(given, "; \t") == strlen(type) &&
	    strncasecmp(given, type, strlen(type)) == 0;
}

/*
 * Three things stop a request that another page forges. A browser names that page in Origin, sends
 * no SameSite cookie for it, and lets it send JSON only after a preflight, which this site never
 * grants.
 */
static bool
read_body(struct site_request *request, enum route_input input)
{
	const char *origin = request_header(request, MHD_HTTP_HEADER_ORIGIN);

	if (input == JSON && strcmp(origin, request->site->origin) != 0) {
		refuse(request, MHD_HTTP_FORBIDDEN, "wrong_origin",
		    "The request came from another address. Open the site at its own.");
		return false;
	}
	if (!has_type(request, input == JSON ? "application/json" : "application/cbor")) {
		refuse(request, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, "wrong_content_type",
		    "Send a chain as application/cbor, and all else as application/json.");
		return false;
	}
	if (request->body_len > (input == JSON ? MAX_BODY : MAX_CHAIN)) {
		refuse(request, MHD_HTTP_CONTENT_TOO_LARGE, "too_large",
		    "A chain may have 4,096 bytes, and any other request 65,536.");
		return false;
	}
	if (input == CHAIN)
		return true;
	request->json = json_loadb(
	    (const char *)request->body, request->body_len, JSON_REJECT_DUPLICATES, NULL);
	if (json_is_object(request->json))
		return true;
	refuse(request, MHD_HTTP_BAD_REQUEST, "bad_request", "The body is not a JSON object.");
	return false;
}

/*
 * A route's lookups and changes are one transaction. Of two logins that carry the same chain, the
 * second therefore finds the swap done. A refusal commits too: it has spent its challenge.
 */
static void
run(struct site_request *request, const struct route *found)
{
	db_begin(request->db, found->input != NOTHING);
	if (found->input != CHAIN)
		session_load(request);
	if (found->access != ANYONE && request->session.user == 0)
		refuse(
		    request, MHD_HTTP_FORBIDDEN, "logged_out", "Your session has ended. Log in.");
	else if (found->access == RECENT &&
	    request->now - request->session.opened >= RECENT_SECONDS)
		refuse(
		    request, MHD_HTTP_FORBIDDEN, "login_too_old", "Log in again to change keys.");
	else
		found->run(request);
	if (!db_end(request->db)) {
		memset(request->set_cookie, 0, sizeof(request->set_cookie));
		refuse(request, MHD_HTTP_INTERNAL_SERVER_ERROR, "internal",
		    "The site has a fault. Nothing was changed; try again later.");
	}
}

void
route(struct site_request *request, const char *method, const char *path)
{
	struct site *site = request->site;
	const struct in6_addr client = prs_client_address(request->connection, site->behind_proxy);
	const struct route *found = NULL;

	for (size_t i = 0; i < COUNT(routes); i++)
		if (strcmp(path, routes[i].path) == 0 &&
		    strcmp(method, routes[i].input == NOTHING ? "GET" : "POST") == 0)
			found = &routes[i];
	if (found == NULL)
		refuse(request, MHD_HTTP_NOT_FOUND, "not_found", "There is no such page or route.");
	else if (!prs_rate_allows(&site->rate, &client))
		refuse(request, MHD_HTTP_TOO_MANY_REQUESTS, "too_many_requests",
		    "Too many requests came from your address. Try again shortly.");
	else if (found->input == NOTHING || read_body(request, found->input))
		run(request, found);
}
