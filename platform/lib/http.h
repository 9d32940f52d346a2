/* HTTP, on libcurl. It checks certificates, and follows no redirect. */
#ifndef PF_HTTP_H
#define PF_HTTP_H

#include "context.h"
#include "prs/cbor.h"

#define PF_HTTP_MS 30000L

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

struct pf_http_reply {
	long status;
	struct prs_writer body; /* the caller gives it room; it fails if the reply has more */
	/* Why no reply came. */
	enum pf_http_trouble {
		PF_HTTP_OTHER,
		PF_HTTP_PASSING, /* a second try may get one */
		PF_HTTP_TOLD_TO_WAIT,
		PF_HTTP_CERTIFICATE,
	} trouble;
};

/*
 * Returns NULL if a reply came, or else why not, as a phrase that lasts until the next call. Status
 * 429 is no reply, nor is 503 with Retry-After.
 *
 * It obeys Retry-After: it says so, waits with all ceremonies kept open, and sends the request
 * again. Where the wait is too long, or the platform is hurried or unattended, it fails instead,
 * and so do all requests to that server until the time is over.
 */
const char *pf_http_post(
    struct pf_http_reply *, struct prs_platform *, const char *url, struct prs_bytes cbor);
/* The same for a service, which may have a CA of its own. One try takes this long, at most. */
const char *pf_http_post_service(struct pf_http_reply *, struct prs_platform *, const char *url,
    struct prs_bytes cbor, long milliseconds);
void pf_http_close(struct prs_platform *);
/* Milliseconds on a clock that never goes back. */
int64_t pf_http_clock(void);

#endif
