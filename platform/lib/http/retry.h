/* HTTP requests that obey Retry-After. */
#ifndef PF_HTTP_RETRY_H
#define PF_HTTP_RETRY_H

#include "platform/lib/http/http.h"

#define PF_HTTP_MS 30000L

/*
 * As pf_http_send(), but if the server names a time to wait, this tells the user, waits with all
 * ceremonies kept open, and sends the request again. If the wait is too long, or the pace is not
 * PF_PATIENT, it fails instead, and so does every request to that server until the time is over.
 */
const char *pf_http_post(
    struct pf_http_reply *, struct prs_platform *, const struct pf_http_request *);

#endif
