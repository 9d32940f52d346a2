/* One request, from its headers to its reply. */
#ifndef PRS_HTTP_REQUEST_H
#define PRS_HTTP_REQUEST_H

#include "rp-verifier/example/guard/deadline.h"
#include "rp-verifier/example/guard/rate.h"
#include "service/http/server.h"

struct prs_http_server {
	const struct prs_http_options *options;
	const struct prs_http_program *program;
	atomic_uint threads_seen;
	struct prs_rate rate;
	struct prs_deadlines deadlines;
};

/* libmicrohttpd's callbacks. Their first argument is the server. */
enum MHD_Result prs_http_request(void *, struct MHD_Connection *, const char *path,
    const char *method, const char *version, const char *data, size_t *len, void **state);
void prs_http_request_end(
    void *, struct MHD_Connection *, void **state, enum MHD_RequestTerminationCode);

#endif
