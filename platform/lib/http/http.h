/* One HTTP POST. Certificates are checked, and no redirect is followed. */
#ifndef PF_HTTP_HTTP_H
#define PF_HTTP_HTTP_H

#include "platform/lib/base/context.h"

#define PF_HTTP_TOO_MANY "has had too many requests from this address (HTTP status 429)"

enum http_status {
	HTTP_OK = 200,
	HTTP_BAD_REQUEST = 400, /* the first of the client's errors */
	HTTP_NOT_FOUND = 404,	/* which is also how the service answers an unknown route */
	HTTP_TOO_MANY_REQUESTS = 429,
	HTTP_SERVER_ERROR = 500, /* the first of the server's */
	HTTP_BAD_GATEWAY = 502,
	HTTP_SERVICE_UNAVAILABLE = 503,
	HTTP_GATEWAY_TIMEOUT = 504,
};

/* How long the caller can wait for a server. */
enum pf_pace {
	PF_PATIENT,    /* the user runs a command: wait if the server asks, and try again */
	PF_BACKGROUND, /* a watch: try again, but never wait, since it holds the key meanwhile */
	PF_HURRIED,    /* a site is waiting for a registration: one try, and no wait */
};

struct pf_http_request {
	const char *url;
	struct prs_bytes cbor;
	bool to_service;   /* which may have a CA of its own */
	long milliseconds; /* for one try */
	enum pf_pace pace;
};

struct pf_http_reply {
	long status;
	int64_t retry_after;	/* the seconds that a 429 or 503 asks for, or 0 */
	struct prs_writer body; /* the caller gives it room; it fails if the reply has more */
	/* Why no reply came. */
	enum pf_http_trouble {
		PF_HTTP_OTHER,
		PF_HTTP_PASSING, /* a second try may get one */
		PF_HTTP_TOLD_TO_WAIT,
		PF_HTTP_CERTIFICATE,
	} trouble;
};

/* Resets a reply for another try. It keeps the buffer for the body. */
void pf_http_clear(struct pf_http_reply *);

/*
 * Makes one try, into a cleared reply. Returns NULL if a reply came, or else why not, as a phrase
 * that lasts until the next call. Status 429 counts as no reply.
 */
const char *pf_http_send(
    struct pf_http_reply *, struct prs_platform *, const struct pf_http_request *);

/* Closes the platform's connections, and frees its certificates and routes. */
void pf_http_close(struct prs_platform *);

#endif
