/*
 * A device's session at a service, which is a file or a server. Nothing that a service says is
 * trusted beyond its form.
 */
#ifndef PF_CLIENT_SESSION_H
#define PF_CLIENT_SESSION_H

#include "platform/lib/device/home.h"
#include "platform/lib/http/http.h"
#include "prs/service.h"
#include "util/url.h"

/* The pace of calls to a service. Several sessions may share one, and with it their time. */
struct pf_timing {
	enum pf_pace pace;
	long ms_left; /* with PF_HURRIED, for all further calls together */
};

struct pf_session {
	struct prs_dev *dev;
	struct prs_service *service; /* open if the service is a file */
	struct prs_url url;	     /* used if it is not */
	struct pf_timing *timing;    /* NULL for PF_PATIENT */
	char location[PF_LOCATION_SIZE];
	uint8_t account[PRS_DEVICE_ID_LEN];
	uint8_t token[PRS_SERVICE_SESSION_LEN];
	size_t token_len;
	bool verified;
	enum prs_service_status status; /* of the last call */
	struct prs_writer request;
	uint8_t request_buffer[PRS_SERVICE_MAX_REQUEST], reply_buffer[PRS_SERVICE_MAX_REPLY];
};

/*
 * Opens the service's file, or checks its URL, but does not log in. With create, a missing file is
 * made. Close the session also after a failure.
 */
enum prs_platform_result pf_session_open(
    struct pf_session **, struct prs_dev *, const char *location, bool create);

/* Wipes and frees the session, which may be NULL. */
void pf_session_close(struct pf_session **);

/*
 * Logs in to an account. The session is verified if the device is in a ceremony. If the service
 * wants an invitation, this asks the user for it.
 */
enum prs_platform_result pf_session_login(
    struct pf_session *, const uint8_t account[PRS_DEVICE_ID_LEN]);

/*
 * Opens a service that must know the device already, and logs in. Call it before a ceremony, to
 * find out that a file is the wrong one: a backup that logs in with its PIN would found a new
 * account there.
 */
enum prs_platform_result pf_session_resume(struct pf_session **, struct prs_dev *,
    const char *location, const uint8_t account[PRS_DEVICE_ID_LEN]);

/* The same at a home that a device remembers, unless the caller has set another service. */
enum prs_platform_result pf_session_resume_at(
    struct pf_session **, struct prs_dev *, const struct pf_home *);

/* Begins a ceremony that has no terms, and logs in to the same account again, with the PIN. */
enum prs_platform_result pf_session_verify(struct pf_session *, enum prs_purpose);

/* Starts a request with this many arguments, which the caller then writes. */
struct prs_writer *pf_request(struct pf_session *, size_t arguments);

/*
 * Sends the request. The reader starts at the first of count results, which last until the next
 * call. If the service has forgotten the session, this logs in again, which runs an operation on
 * the device. After a refusal, the session's status holds its code.
 */
enum prs_platform_result pf_request_call(
    struct prs_reader *results, struct pf_session *, const char *route, size_t count);

/* The same for a route with no results. */
enum prs_platform_result pf_request_run(struct pf_session *, const char *route);

/* Fails unless all of the results were read. */
enum prs_platform_result pf_session_parsed(struct pf_session *, const struct prs_reader *);

#endif
