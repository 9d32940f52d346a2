/*
 * Frames requests to a service, words its refusals, and logs in, again if the session has expired.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/location.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/assertion.h"
#include "platform/lib/client/invitation.h"
#include "platform/lib/client/remote.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/ceremony.h"
#include "util/text.h"
#include "util/url.h"

#define LOGIN_TRIES 3 /* a restart of the service, or a lost reply, voids a challenge */

/* For a refusal that has no message of its own. The cause may end in a full stop. */
static enum prs_platform_result
cannot_use(const struct pf_session *session, const char *cause)
{
	struct prs_platform *platform = session->dev->platform;
	const bool is_file = session->service != NULL;
	const size_t len = strlen(cause);
	const char *advice = session->status == PRS_SERVICE_FAILED && is_file ?
	    PF_ADVICE(platform, ADVICE_CHECK_FILE) :
	    session->status == PRS_SERVICE_BAD_LOGIN && !is_file ?
	    PF_ADVICE(platform, ADVICE_USE_ORIGIN) :
	    "";

	return PF_FAIL(platform, PRS_PLATFORM_ERR_SERVICE, "Cannot use the service %s: %.*s.%s%s",
	    session->location, (int)(len > 0 && cause[len - 1] == '.' ? len - 1 : len), cause,
	    advice[0] != '\0' ? " " : "", advice);
}

static enum prs_platform_result
refused(struct pf_session *session, enum prs_service_status status, const char *cause)
{
	struct prs_platform *platform = session->dev->platform;
	const char *location = session->location;

	switch (session->status = status) {
	case PRS_SERVICE_MISSING:
		return PF_FAIL(platform, PRS_PLATFORM_ERR_SERVICE,
		    "The service's file %s is missing or empty. %s", location,
		    PF_ADVICE(platform, ADVICE_RESTORE_FILE));
	case PRS_SERVICE_FULL:
		return PF_FAIL(platform, PRS_PLATFORM_ERR_FULL,
		    "The disk of the service %s is full. Nothing is lost: %s, and run the command "
		    "again.",
		    location, session->service != NULL ? "free some space" : "tell its operator");
	case PRS_SERVICE_BUSY:
		if (session->service == NULL)
			return PF_FAIL(platform, PRS_PLATFORM_ERR_SERVICE,
			    "The service %s is busy. Nothing is lost: run the command again later.",
			    location);
		return PF_FAIL(platform, PRS_PLATFORM_ERR_SERVICE,
		    "The service %s is locked by another program. Let that finish, and run the "
		    "command again.",
		    location);
	case PRS_SERVICE_NOT_ENROLLED:
	case PRS_SERVICE_NO_DEVICE:
		return PF_FAIL(platform, PRS_PLATFORM_ERR_SERVICE,
		    "The service %s does not know %s%s. %s", location,
		    status == PRS_SERVICE_NO_DEVICE ? "the other device of this " : "this ",
		    session->dev->noun, PF_ADVICE(platform, ADVICE_NAME_RIGHT_SERVICE));
	case PRS_SERVICE_RETIRED:
		return PF_FAIL(platform, PRS_PLATFORM_ERR_SERVICE,
		    "The key was recovered onto another or revoked, so the service %s refuses it. "
		    "%s",
		    location, PF_ADVICE(platform, ADVICE_RESET_BARRED_KEY));
	case PRS_SERVICE_QUOTA:
		return PF_FAIL(platform, PRS_PLATFORM_ERR_SERVICE,
		    "The service %s wants the key's PIN before it takes more. %s", location,
		    PF_ADVICE(platform, ADVICE_SYNC));
	default:
		return cannot_use(session, cause);
	}
}

enum prs_platform_result
pf_session_open(struct pf_session **out, struct prs_dev *dev, const char *location, bool create)
{
	struct pf_session *session = *out = calloc(1, sizeof(*session));
	enum prs_service_status status;
	const char *fault;

	if (session == NULL)
		return PF_NO_MEMORY(dev->platform);
	session->dev = dev;
	snprintf(session->location, sizeof(session->location), "%s", location);
	if (location[0] != '/') {
		fault = prs_url_parse(&session->url, location);
		return fault == NULL ? PF_OK : refused(session, PRS_SERVICE_UNSUPPORTED, fault);
	}
	status = prs_service_open(&session->service, location, PRS_SERVICE_LOCAL_ORIGIN, create);
	return status == PRS_SERVICE_OK ?
	    PF_OK :
	    refused(session, status, prs_service_error(session->service));
}

void
pf_session_close(struct pf_session **session)
{
	if (*session == NULL)
		return;
	prs_service_close(&(*session)->service);
	prs_wipe((*session)->token, sizeof((*session)->token));
	prs_wipe((*session)->request_buffer, (*session)->request.len);
	free(*session);
	*session = NULL;
}

struct prs_writer *
pf_request(struct pf_session *session, size_t arguments)
{
	struct prs_writer *w = &session->request;

	*w = PRS_WRITER(session->request_buffer);
	prs_write_array(w, 3);
	prs_write_uint(w, PRS_SERVICE_VERSION);
	prs_write_bytes(w, PRS_BYTES(session->token, session->token_len));
	prs_write_array(w, arguments);
	return w;
}

enum prs_platform_result
pf_session_parsed(struct pf_session *session, const struct prs_reader *results)
{
	return prs_read_end(results) ?
	    PF_OK :
	    refused(session, PRS_SERVICE_FAILED, "its reply is malformed.");
}

/* Sends the request once. A login calls this, and not pf_request_call(), which may log in. */
static enum prs_platform_result
exchange(struct prs_reader *results, struct pf_session *session, const char *route, size_t count)
{
	struct prs_writer reply = PRS_WRITER(session->reply_buffer);
	char cause[PRS_ESCAPED_SIZE(PRS_SERVICE_MAX_MESSAGE)];
	enum prs_platform_result r;
	uint32_t status;

	*results = (struct prs_reader){ .failed = true };
	session->status = PRS_SERVICE_FAILED;
	if (session->service != NULL)
		prs_service_call(&reply, session->service, route, prs_written(&session->request));
	else if ((r = pf_remote_call(&reply, session, route)) != PF_OK)
		return r;
	*results = prs_reader(prs_written(&reply));
	prs_read_tuple(results, 2);
	if ((status = prs_read_u8(results, UINT8_MAX)) != PRS_SERVICE_OK) {
		prs_text_escape(
		    cause, sizeof(cause), prs_read_text(results, PRS_SERVICE_MAX_MESSAGE));
		return refused(session, (enum prs_service_status)status, cause);
	}
	session->status = PRS_SERVICE_OK;
	prs_read_tuple(results, count);
	return results->failed ? pf_session_parsed(session, results) : PF_OK;
}

static enum prs_platform_result
get_challenge(uint8_t out[PRS_SERVICE_CHALLENGE_LEN], struct pf_session *session)
{
	enum prs_platform_result r;
	struct prs_reader results;

	pf_request(session, 0);
	if ((r = exchange(&results, session, PRS_ROUTE_CHALLENGE, 1)) != PF_OK)
		return r;
	prs_read_fixed(out, &results, PRS_SERVICE_CHALLENGE_LEN);
	return pf_session_parsed(session, &results);
}

static enum prs_platform_result
try_login(struct pf_session *session, struct prs_bytes invitation)
{
	/*
	 * The device signs the origin of this service, so that the service cannot use the login at
	 * another.
	 */
	const char *origin =
	    session->service != NULL ? PRS_SERVICE_LOCAL_ORIGIN : session->url.origin;
	const char *route = invitation.len > 0 ? PRS_ROUTE_SIGN_UP : PRS_ROUTE_LOGIN;
	uint8_t challenge[PRS_SERVICE_CHALLENGE_LEN];
	enum prs_platform_result r;
	struct prs_reader results;
	struct prs_writer *args;

	session->token_len = 0;
	if ((r = get_challenge(challenge, session)) != PF_OK)
		return r;
	args = pf_request(session, invitation.len > 0 ? 6 : 5);
	if (invitation.len > 0)
		prs_write_bytes(args, invitation);
	prs_write_bytes(args, PRS_ARRAY(session->account));
	prs_write_card(args, &session->dev->card);
	if ((r = pf_write_assertion(args, session->dev, origin, challenge)) == PF_OK)
		r = exchange(&results, session, route, 1);
	prs_wipe(session->request_buffer, args->len);
	if (r != PF_OK)
		return r;
	session->token_len =
	    prs_copy(session->token, prs_read_bytes(&results, sizeof(session->token)));
	r = pf_session_parsed(session, &results);
	prs_wipe(session->reply_buffer, 2 * sizeof(session->token));
	return r;
}

static enum prs_platform_result
log_in(struct pf_session *session, struct prs_bytes invitation)
{
	enum prs_platform_result r;
	int tries = 0;

	do
		r = try_login(session, invitation);
	while (session->status == PRS_SERVICE_NO_SESSION && ++tries < LOGIN_TRIES);
	return r;
}

enum prs_platform_result
pf_session_login(struct pf_session *session, const uint8_t account[PRS_DEVICE_ID_LEN])
{
	uint8_t invitation[PRS_SERVICE_INVITATION_LEN];
	enum prs_platform_result r;

	memmove(session->account, account, PRS_DEVICE_ID_LEN);
	session->verified = session->dev->ceremony.open;
	r = log_in(session, PRS_NOTHING);
	if (session->status == PRS_SERVICE_INVITATION && session->verified &&
	    (r = pf_invitation_ask(invitation, session)) == PF_OK)
		r = log_in(session, PRS_ARRAY(invitation));
	prs_wipe(invitation, sizeof(invitation));
	return r;
}

enum prs_platform_result
pf_session_resume(struct pf_session **out, struct prs_dev *dev, const char *location,
    const uint8_t account[PRS_DEVICE_ID_LEN])
{
	enum prs_platform_result r = pf_session_open(out, dev, location, false);

	return r == PF_OK ? pf_session_login(*out, account) : r;
}

enum prs_platform_result
pf_session_resume_at(struct pf_session **out, struct prs_dev *dev, const struct pf_home *home)
{
	return pf_session_resume(
	    out, dev, pf_location(dev->platform, home->service), home->account);
}

enum prs_platform_result
pf_session_verify(struct pf_session *session, enum prs_purpose purpose)
{
	enum prs_platform_result r = pf_ceremony_begin(session->dev, purpose, NULL);

	return r == PF_OK ? pf_session_login(session, session->account) : r;
}

/* Logs in again, and rebuilds the pending request with the new session's token. */
static enum prs_platform_result
renew(struct pf_session *session)
{
	struct prs_reader old = prs_reader(prs_written(&session->request));
	enum prs_platform_result r;
	size_t count, len;
	uint8_t *args;

	prs_read_tuple(&old, 3);
	prs_read_skip(&old, 2);
	count = prs_read_array(&old, SIZE_MAX);
	if ((args = malloc(old.rest.len + 1)) == NULL)
		return PF_NO_MEMORY(session->dev->platform);
	len = prs_copy(args, old.rest);
	if ((r = pf_session_login(session, session->account)) == PF_OK)
		prs_write_raw(pf_request(session, count), PRS_BYTES(args, len));
	free(args);
	return r;
}

enum prs_platform_result
pf_request_call(
    struct prs_reader *results, struct pf_session *session, const char *route, size_t count)
{
	enum prs_platform_result r = exchange(results, session, route, count);

	if (session->status != PRS_SERVICE_NO_SESSION || session->token_len == 0 ||
	    (session->verified && !session->dev->ceremony.open))
		return r;
	return (r = renew(session)) == PF_OK ? exchange(results, session, route, count) : r;
}

enum prs_platform_result
pf_request_run(struct pf_session *session, const char *route)
{
	struct prs_reader results;
	enum prs_platform_result r = pf_request_call(&results, session, route, 0);

	return r == PF_OK ? pf_session_parsed(session, &results) : r;
}
