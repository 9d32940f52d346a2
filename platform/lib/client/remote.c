/* A call to a service at a URL. Any call may be sent twice; see docs/spec/service.md. */
#include <poll.h>
#include <stdio.h>

#include "platform/lib/base/message.h"
#include "platform/lib/client/remote.h"
#include "platform/lib/http/retry.h"
#include "util/clock.h"

static const int pauses_ms[] = { 100, 400, 1600 };

static const char *
post(struct pf_http_reply *reply, struct pf_session *session, const char *url)
{
	struct prs_platform *platform = session->dev->platform;
	const uint64_t start = prs_clock_ms();
	const char *fault;

	if (platform->hurried && platform->patience <= 0)
		return "it takes too long";
	fault = pf_http_post_service(reply, platform, url, prs_written(&session->request),
	    platform->hurried ? platform->patience : PF_HTTP_MS);
	platform->patience -= (long)(prs_clock_ms() - start);
	if (platform->patience < 0)
		platform->patience = 0;
	return fault;
}

/* The status in the body, or -1 if that is no reply of a service. */
static int
status_of(const struct pf_http_reply *reply)
{
	struct prs_reader r = prs_read_document(prs_written(&reply->body));
	int status;

	prs_read_tuple(&r, 2);
	status = prs_read_u8(&r, UINT8_MAX);
	return !r.failed && (reply->status == HTTP_OK || reply->status == HTTP_NOT_FOUND) ? status :
											    -1;
}

/* A server that has lost its database, and may be about to find it again, says FAILED. */
static bool
may_pass(const struct pf_http_reply *reply)
{
	const int status = status_of(reply);

	if (reply->trouble == PF_HTTP_TOLD_TO_WAIT)
		return false;
	return reply->trouble == PF_HTTP_PASSING ||
	    (reply->status >= HTTP_BAD_GATEWAY && reply->status <= HTTP_GATEWAY_TIMEOUT) ||
	    status == PRS_SERVICE_BUSY || status == PRS_SERVICE_FAILED;
}

static const char *
hint(const struct pf_http_reply *reply)
{
	if (reply->trouble == PF_HTTP_CERTIFICATE)
		return "check --service, and name the certificate of a private CA with "
		       "--service-ca";
	if (reply->trouble == PF_HTTP_TOLD_TO_WAIT || reply->status == HTTP_TOO_MANY_REQUESTS)
		return "try again later";
	return "try again later, or check --service";
}

enum prs_platform_result
pf_remote_call(struct prs_writer *body, struct pf_session *session, const char *route)
{
	struct prs_platform *platform = session->dev->platform;
	struct pf_http_reply reply = { .body = *body };
	char url[2 * PRS_URL_SIZE], cause[64];
	const char *fault;

	snprintf(url, sizeof(url), "%s/%s", session->url.text, route);
	fault = post(&reply, session, url);
	for (size_t i = 0; i < PRS_COUNT(pauses_ms) && !platform->hurried && may_pass(&reply);
	     i++) {
		poll(NULL, 0, pauses_ms[i]);
		fault = post(&reply, session, url);
	}
	*body = reply.body;
	if (fault == NULL && status_of(&reply) >= 0)
		return PF_OK;
	if (reply.status == HTTP_OK)
		snprintf(cause, sizeof(cause), "its reply is not a recovery service's");
	else
		snprintf(cause, sizeof(cause), "it answers with HTTP status %ld", reply.status);
	return PF_FAIL(platform, PRS_PLATFORM_ERR_SERVICE,
	    "Cannot reach the service %s: %s. Nothing is lost: %s.", session->location,
	    fault != NULL ? fault : cause, hint(&reply));
}
