#ifndef PF_CLIENT_CUSTODIAN_H
#define PF_CLIENT_CUSTODIAN_H

#include <time.h>

#include "platform/lib/base/context.h"
#include "service/custodian/protocol.h"
#include "util/url.h"

/* Holds secrets: wipe it. */
struct pf_custodian {
	struct prs_platform *platform;
	struct prs_url url;
	enum prs_service_status status; /* of the last call */
	struct prs_writer request;
	uint8_t request_buffer[PRS_CUSTODIAN_MAX_REQUEST], reply_buffer[PRS_CUSTODIAN_MAX_REPLY];
};

/* How a deposit stands. */
struct pf_custody {
	enum prs_custody state;
	time_t ready, ends, released;
	uint32_t vetoes_left, wait;
};

enum prs_platform_result pf_custodian_init(
    struct pf_custodian *, struct prs_platform *, const char *url);
/* Starts a request; the caller writes its arguments. */
struct prs_writer *pf_custodian_request(struct pf_custodian *, size_t arguments);
/* Sends it, and reads the head of its results, which last until the next call. */
enum prs_platform_result pf_custodian_call(
    struct prs_reader *results, struct pf_custodian *, const char *route, size_t count);
/* Fails unless all of the results were read. */
enum prs_platform_result pf_custodian_parsed(struct pf_custodian *, const struct prs_reader *);
void pf_read_custody(struct pf_custody *, struct prs_reader *);

#endif
