/*
 * Posts a request to a service, and repeats it if need be. docs/spec/service.md makes every route
 * safe to repeat.
 */
#include <poll.h>
#include <stdio.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/remote.h"
#include "platform/lib/http/retry.h"
#include "util/clock.h"

static const int pauses_ms[] = { 100, 400, 1600 };

static enum pf_pace
pace_of(const struct pf_session *session)
{
	return session->timing != NULL ? session->timing->pace : PF_PATIENT;
}

/* Makes one try. A hurried session pays for it out of the time that it has left. */
static const char *
post(struct pf_http_reply *reply, struct pf_session *session, const char *url)
{
	struct pf_http_request request = { .url = url,
		.cbor = prs_written(&session->request),
		.to_service = true,
		.milliseconds = PF_HTTP_MS,
		.pace = pace_of(session) };
	const uint64_t start = prs_clock_ms();
	const char *fault;
	long left;

	if (request.pace != PF_HURRIED)
		return pf_http_post(reply, session->dev->platform, &request);
	if ((request.milliseconds = session->timing->ms_left) <= 0)
		return "it takes too long";
	fault = pf_http_post(reply, session->dev->platform, &request);
	left = request.milliseconds - (long)(prs_clock_ms() - start);
	session->timing->ms_left = left > 0 ? left : 0;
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

/* FAILED can be transient too: a server gives it while it is reconnecting to its database. */
static bool
is_transient(const struct pf_http_reply *reply)
{
	const int status = status_of(reply);

	if (reply->trouble == PF_HTTP_TOLD_TO_WAIT)
		return false;
	return reply->trouble == PF_HTTP_PASSING ||
	    (reply->status >= HTTP_BAD_GATEWAY && reply->status <= HTTP_GATEWAY_TIMEOUT) ||
	    status == PRS_SERVICE_BUSY || status == PRS_SERVICE_FAILED;
}

static enum prs_advice
advice_for(const struct pf_http_reply *reply)
{
	if (reply->trouble == PF_HTTP_CERTIFICATE)
		return ADVICE_CHECK_CERTIFICATE;
	if (reply->trouble == PF_HTTP_TOLD_TO_WAIT || reply->status == HTTP_TOO_MANY_REQUESTS)
		return ADVICE_TRY_LATER;
	return ADVICE_TRY_LATER_OR_CHECK;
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
	for (size_t i = 0;
	     i < PRS_COUNT(pauses_ms) && pace_of(session) != PF_HURRIED && is_transient(&reply);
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
	    "Cannot reach the service %s: %s. Nothing is lost: %s", session->location,
	    fault != NULL ? fault : cause, PF_ADVICE(platform, advice_for(&reply)));
}
