/* A device's login at a service. Nothing that a service says is trusted beyond its form. */
#ifndef PF_CLIENT_SESSION_H
#define PF_CLIENT_SESSION_H

#include "platform/lib/device/home.h"
#include "prs/service.h"
#include "util/url.h"

struct pf_session {
	struct prs_dev *dev;
	struct prs_service *service; /* of a file */
	struct prs_url url;	     /* or else */
	char location[PF_LOCATION_SIZE];
	uint8_t account[PRS_DEVICE_ID_LEN];
	uint8_t token[PRS_SERVICE_SESSION_LEN];
	size_t token_len;
	bool verified;
	enum prs_service_status status; /* of the last call */
	struct prs_writer request;
	uint8_t request_buffer[PRS_SERVICE_MAX_REQUEST], reply_buffer[PRS_SERVICE_MAX_REPLY];
};

/* Reaches the service, but does not log in. Close the session also after a failure. */
enum prs_platform_result pf_session_open(
    struct pf_session **, struct prs_dev *, const char *location, bool create);
void pf_session_close(struct pf_session **);
/*
 * The login counts as one with the PIN if the device is in a ceremony. If the service wants an
 * invitation, this asks the user for it.
 */
enum prs_platform_result pf_session_login(
    struct pf_session *, const uint8_t account[PRS_DEVICE_ID_LEN]);

/*
 * Opens a service that must know the device already, and logs in. Call it before a ceremony: it
 * writes nothing, whereas a backup's login with its PIN founds its account in any file.
 */
enum prs_platform_result pf_session_resume(struct pf_session **, struct prs_dev *,
    const char *location, const uint8_t account[PRS_DEVICE_ID_LEN]);
/* The same at a home that a device remembers, unless the user has named another service. */
enum prs_platform_result pf_session_resume_at(
    struct pf_session **, struct prs_dev *, const struct pf_home *);
/* Begins a ceremony that has no terms, and logs in to the same account again, with the PIN. */
enum prs_platform_result pf_session_verify(struct pf_session *, enum prs_purpose);

/* Starts a request; the caller writes its arguments. */
struct prs_writer *pf_request(struct pf_session *, size_t arguments);
/*
 * Sends it, and reads the head of its results, which last until the next call. If the service has
 * forgotten the session, this logs in again, which is an operation on the device.
 */
enum prs_platform_result pf_request_call(
    struct prs_reader *results, struct pf_session *, const char *route, size_t count);
/* The same for a route with no results. */
enum prs_platform_result pf_request_run(struct pf_session *, const char *route);
/* Fails unless all of the results were read. */
enum prs_platform_result pf_session_parsed(struct pf_session *, const struct prs_reader *);

#endif
