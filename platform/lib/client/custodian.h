/* Calls to a custodian. Nothing that one says is trusted beyond its form. */
#ifndef PF_CLIENT_CUSTODIAN_H
#define PF_CLIENT_CUSTODIAN_H

#include <time.h>

#include "platform/lib/http/http.h"
#include "service/custodian/protocol.h"
#include "util/url.h"

/* Its buffers hold tickets and tokens: wipe it after such a call. */
struct pf_custodian {
	struct prs_platform *platform;
	struct prs_url url;
	enum pf_pace pace;
	enum prs_service_status status; /* of the last call */
	struct prs_writer request;
	uint8_t request_buffer[PRS_CUSTODIAN_MAX_REQUEST], reply_buffer[PRS_CUSTODIAN_MAX_REPLY];
};

/* A deposit's request state, with its times. */
struct pf_custody {
	enum prs_custody state;
	time_t ready, ends, released;
	uint32_t vetoes_left, wait;
};

/* Checks the URL, and sends nothing. The pace starts as PF_PATIENT. */
enum prs_platform_result pf_custodian_init(
    struct pf_custodian *, struct prs_platform *, const char *url);

/* Starts a request with this many arguments, which the caller then writes. */
struct prs_writer *pf_custodian_request(struct pf_custodian *, size_t arguments);

/*
 * Sends the request. The reader starts at the first of count results, which last until the next
 * call.
 */
enum prs_platform_result pf_custodian_call(
    struct prs_reader *results, struct pf_custodian *, const char *route, size_t count);

/* Fails unless all of the results were read. */
enum prs_platform_result pf_custodian_parsed(struct pf_custodian *, const struct prs_reader *);

/* Parses a request state from a call's results. */
void pf_read_custody(struct pf_custody *, struct prs_reader *);

#endif
