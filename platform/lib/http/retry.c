/* Sends a request again when the server has said when, and leaves the server alone until then. */
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "platform/lib/base/message.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/http/http.h"
#include "platform/lib/http/retry.h"
#include "util/clock.h"
#include "util/url.h"

/* What Retry-After can ask for. docs/spec/service.md states these. */
#define MAX_WAITS	 10   /* for one request */
#define MAX_WAIT_SECONDS 120  /* all of those together */
#define MAX_HOLD_SECONDS 3600 /* for which a server is left alone */
#define REFILL_SECONDS	 60   /* after which a server's rate allows a whole sync again */
#define MAX_HOLDS	 (2 * PRS_MAX_BACKUPS) /* a service and a custodian for each */
#define KEEP_MS		 30000		       /* between looks at the ceremonies during a wait */

/* A server that has said when to ask again. */
struct hold {
	char origin[PRS_URL_SIZE];
	long status, seconds;
	int64_t until;
};

struct pf_holds {
	struct hold hold[MAX_HOLDS];
	char fault[128];
};

/*
 * Finds the hold of this URL's server. For a server that has none, it reuses the one that ends
 * first.
 */
static struct hold *
hold_of(struct pf_holds *holds, const char *url)
{
	const char *path = strchr(strstr(url, "://") + strlen("://"), '/');
	struct hold fresh = { .until = 0 }, *first = &holds->hold[0];

	snprintf(fresh.origin, sizeof(fresh.origin), "%.*s", (int)(path - url), url);
	for (size_t i = 0; i < PRS_COUNT(holds->hold); i++) {
		if (strcmp(holds->hold[i].origin, fresh.origin) == 0)
			return &holds->hold[i];
		if (holds->hold[i].until < first->until)
			first = &holds->hold[i];
	}
	*first = fresh;
	return first;
}

static const char *
complaint(long status)
{
	return status == HTTP_TOO_MANY_REQUESTS ? PF_HTTP_TOO_MANY :
						  "is unavailable (HTTP status 503)";
}

static void
wait_for_hold(struct prs_platform *platform, const struct hold *hold, long seconds)
{
	pf_say(platform, PRS_PLATFORM_WARNING, "%s %s. Waiting %zu second%s, as it asks.",
	    hold->origin, complaint(hold->status), PRS_PLURAL(seconds));
	for (int64_t left; (left = hold->until - (int64_t)prs_clock_ms()) > 0;) {
		poll(NULL, 0, left < KEEP_MS ? (int)left : KEEP_MS);
		/* A soft backup is skipped, since this request may be part of its operation. */
		for (struct prs_dev *dev = platform->devices; dev != NULL; dev = dev->next)
			if (dev->transport != NULL && dev->ceremony.open)
				pf_ceremony_keep_unnoticed(dev);
	}
}

/* Returns the seconds that are left of a hold, rounded up. */
static long
seconds_left(const struct hold *hold)
{
	const int64_t left = hold->until - (int64_t)prs_clock_ms();

	return left > 0 ? (long)((left + 999) / 1000) : 0;
}

/*
 * Starts a hold. A watch does not wait, but starts its whole sync again later. That takes several
 * requests, so after a 429 its hold lasts until the server's rate limit allows them all.
 */
static void
hold_off(struct hold *hold, enum pf_pace pace, const struct pf_http_reply *reply)
{
	long seconds =
	    reply->retry_after < MAX_HOLD_SECONDS ? (long)reply->retry_after : MAX_HOLD_SECONDS;

	hold->status = reply->status;
	hold->seconds = seconds;
	if (pace == PF_BACKGROUND && reply->status == HTTP_TOO_MANY_REQUESTS &&
	    seconds < REFILL_SECONDS)
		seconds = REFILL_SECONDS;
	hold->until = (int64_t)prs_clock_ms() + (int64_t)seconds * 1000;
}

const char *
pf_http_post(struct pf_http_reply *reply, struct prs_platform *platform,
    const struct pf_http_request *request)
{
	long budget = request->pace == PF_PATIENT ? MAX_WAIT_SECONDS : 0, seconds;
	struct pf_holds *holds = platform->holds;
	struct hold *hold;
	const char *fault;

	pf_http_clear(reply);
	if (holds == NULL && (holds = platform->holds = calloc(1, sizeof(*holds))) == NULL)
		return "there is no memory";
	hold = hold_of(holds, request->url);
	for (int waits = 0;;) {
		if ((seconds = seconds_left(hold)) > 0) {
			if ((budget -= seconds) < 0 || waits++ == MAX_WAITS)
				break;
			wait_for_hold(platform, hold, seconds);
		}
		fault = pf_http_send(reply, platform, request);
		if (reply->retry_after == 0)
			return fault;
		hold_off(hold, request->pace, reply);
		pf_http_clear(reply);
	}
	reply->trouble = PF_HTTP_TOLD_TO_WAIT;
	snprintf(holds->fault, sizeof(holds->fault), "it %s, and asks to wait %s%zu second%s",
	    complaint(hold->status), hold->seconds == MAX_HOLD_SECONDS ? "at least " : "",
	    PRS_PLURAL(hold->seconds));
	return holds->fault;
}
