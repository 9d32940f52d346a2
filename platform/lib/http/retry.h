/* HTTP requests that obey Retry-After. */
#ifndef PF_HTTP_RETRY_H
#define PF_HTTP_RETRY_H

#include "platform/lib/http/http.h"

#define PF_HTTP_MS 30000L

/*
 * As pf_http_send(), but where the server names a time, it says so, waits with all ceremonies kept
 * open, and sends the request again. Where the wait is too long, or the platform is hurried or
 * unattended, it fails instead, and so do all requests to that server until the time is over.
 */
const char *pf_http_post(
    struct pf_http_reply *, struct prs_platform *, const char *url, struct prs_bytes cbor);
/* The same for a service, which may have a CA of its own. One try takes this long, at most. */
const char *pf_http_post_service(struct pf_http_reply *, struct prs_platform *, const char *url,
    struct prs_bytes cbor, long milliseconds);

#endif
