#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "curl.h"
#include "dev.h"
#include "http.h"
#include "transport.h"
#include "util/url.h"

#define CONNECT_SECONDS 10L
#define NO_LIBCURL	"libcurl is not installed, or " PF_CURL_LIBRARY " cannot be loaded"
#define NO_SETUP	"libcurl cannot be set up"
#define TOO_MANY	"has had too many requests from this address (HTTP status 429)"
#define UNAVAILABLE	"is unavailable (HTTP status 503)"

/* What Retry-After can ask for. docs/service.md states these. */
#define MAX_WAITS	 10   /* for one request */
#define MAX_WAIT_SECONDS 120  /* all of those together */
#define MAX_HOLD_SECONDS 3600 /* for which a server is left alone */
#define REFILL_SECONDS	 60   /* after which a server's rate allows a whole sync again */
#define MAX_HOLDS	 (2 * PRS_MAX_BACKUPS) /* a service and a custodian for each */
#define KEEP_MS		 30000		       /* between looks at the ceremonies during a wait */

#define SET(http, option, value) ((http)->curl.setopt((http)->handle, option, value) == CURLE_OK)

/* A server that has said when to ask again. */
struct hold {
	char origin[PRS_URL_SIZE];
	long status, seconds;
	int64_t until;
};

struct request {
	const char *url;
	struct prs_bytes cbor;
	bool to_service;
	long milliseconds;
};

struct pf_http {
	struct pf_curl curl;
	CURL *handle; /* kept, and with it its connections */
	struct curl_slist *headers, *routes;
	char *ca_file, *service_ca_file;
	struct hold holds[MAX_HOLDS];
	char error[CURL_ERROR_SIZE], shown[PRS_ESCAPED_SIZE(CURL_ERROR_SIZE)];
};

static struct pf_http *
state(struct prs_platform *platform)
{
	if (platform->http == NULL)
		platform->http = calloc(1, sizeof(*platform->http));
	return platform->http;
}

static enum prs_platform_result
set_ca(struct prs_platform *platform, const char *path, bool of_service)
{
	struct pf_http *http = state(platform);
	char *copy, **place;

	if (access(path, R_OK) != 0)
		return PF_FAIL(platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "Cannot read the certificates in %s: %s.", path, strerror(errno));
	if (http == NULL || (copy = strdup(path)) == NULL)
		return PF_NO_MEMORY(platform);
	place = of_service ? &http->service_ca_file : &http->ca_file;
	free(*place);
	*place = copy;
	return PRS_PLATFORM_OK;
}

enum prs_platform_result
prs_platform_set_ca(struct prs_platform *platform, const char *path)
{
	return set_ca(platform, path, false);
}

enum prs_platform_result
prs_platform_set_service_ca(struct prs_platform *platform, const char *path)
{
	return set_ca(platform, path, true);
}

enum prs_platform_result
prs_platform_add_route(struct prs_platform *platform, const char *route)
{
	struct pf_http *http = state(platform);
	struct curl_slist *routes;
	size_t colons = 0;

	for (const char *c = route; *c != '\0'; c++)
		colons += *c == ':';
	if (colons < 3 || !prs_text_is_plain(prs_string(route)))
		return PF_FAIL(platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "A route is HOST:PORT:ADDRESS:PORT, as in example.org:443:127.0.0.1:8443.");
	if (http != NULL && !pf_curl_load(&http->curl))
		return PF_FAIL(platform, PRS_PLATFORM_ERR_INTERNAL, NO_LIBCURL ".");
	if (http == NULL || (routes = http->curl.append(http->routes, route)) == NULL)
		return PF_NO_MEMORY(platform);
	http->routes = routes;
	return PRS_PLATFORM_OK;
}

static size_t
collect(char *data, size_t one, size_t len, void *arg)
{
	struct prs_writer *body = arg;

	prs_write_raw(body, PRS_BYTES(data, one * len));
	return body->failed ? 0 : len;
}

static bool
start(struct pf_http *http)
{
	if (http->headers == NULL &&
	    (http->headers = http->curl.append(NULL, "Content-Type: application/cbor")) != NULL)
		http->curl.append(http->headers, "Expect:");
	if (http->handle == NULL)
		http->handle = http->curl.init();
	else
		http->curl.reset(http->handle);
	return http->headers != NULL && http->handle != NULL;
}

static const char *
variable(const char *name)
{
	const char *value = getenv(name);

	return value != NULL && value[0] != '\0' ? value : NULL;
}

static const char *
ca_file(const char *own)
{
	return own != NULL ? own : variable("SSL_CERT_FILE");
}

/* libcurl opens the file for each connection, and at a FIFO it would wait beyond any timeout. */
static bool
is_fifo(const char *path)
{
	struct stat status;

	return path != NULL && stat(path, &status) == 0 && S_ISFIFO(status.st_mode);
}

/* With certificates of the user's own, the system's do not count. */
static bool
trust(const struct pf_http *http, const char *own)
{
	return (ca_file(own) == NULL || SET(http, CURLOPT_CAINFO, ca_file(own))) &&
	    (own == NULL || SET(http, CURLOPT_CAPATH, NULL));
}

static bool
is_https(const char *url)
{
	return strncmp(url, "https:", strlen("https:")) == 0;
}

/* Plain HTTP is for loopback, so neither a proxy nor a route may lead it elsewhere. */
static bool
aim(const struct pf_http *http, const char *url)
{
	if (!SET(http, CURLOPT_URL, url))
		return false;
	if (!is_https(url))
		return SET(http, CURLOPT_NOPROXY, "*");
	return SET(http, CURLOPT_CONNECT_TO, http->routes);
}

static bool
configure(struct pf_http *http, long milliseconds)
{
#if CURL_AT_LEAST_VERSION(7, 87, 0)
	/* Or else a timeout still waits for a name server that does not answer. */
	(void)SET(http, CURLOPT_QUICK_EXIT, 1L);
#endif
	return SET(http, CURLOPT_PROTOCOLS_STR, "https,http") &&
	    SET(http, CURLOPT_USERAGENT, "prsRecovery") && SET(http, CURLOPT_NOSIGNAL, 1L) &&
	    SET(http, CURLOPT_CONNECTTIMEOUT, CONNECT_SECONDS) &&
	    SET(http, CURLOPT_TIMEOUT_MS, milliseconds) &&
	    SET(http, CURLOPT_HTTPHEADER, http->headers) &&
	    SET(http, CURLOPT_ERRORBUFFER, http->error) &&
	    SET(http, CURLOPT_WRITEFUNCTION, collect);
}

static const char *
own_ca(const struct pf_http *http, bool of_service)
{
	const char *path =
	    http->service_ca_file != NULL ? http->service_ca_file : variable("PRS_SERVICE_CA");

	return of_service && path != NULL ? path : http->ca_file;
}

static enum pf_http_trouble
trouble_of(CURLcode code)
{
	if (code == CURLE_PEER_FAILED_VERIFICATION || code == CURLE_SSL_CACERT_BADFILE)
		return PF_HTTP_CERTIFICATE;
	if (code == CURLE_COULDNT_CONNECT || code == CURLE_SSL_CONNECT_ERROR ||
	    code == CURLE_SEND_ERROR || code == CURLE_RECV_ERROR || code == CURLE_GOT_NOTHING ||
	    code == CURLE_PARTIAL_FILE || code == CURLE_HTTP2 || code == CURLE_HTTP2_STREAM)
		return PF_HTTP_PASSING;
	return PF_HTTP_OTHER;
}

static const char *
send_once(struct pf_http_reply *reply, struct pf_http *http, const struct request *request)
{
	const char *own = own_ca(http, request->to_service);
	CURLcode code;

	if (is_https(request->url) && is_fifo(ca_file(own))) {
		reply->trouble = PF_HTTP_CERTIFICATE;
		return "the certificates to trust must be in a file, not in a FIFO";
	}
	if (!start(http) || !configure(http, request->milliseconds) || !trust(http, own) ||
	    !aim(http, request->url) ||
	    !SET(http, CURLOPT_POSTFIELDSIZE, (long)request->cbor.len) ||
	    !SET(http, CURLOPT_POSTFIELDS, request->cbor.ptr) ||
	    !SET(http, CURLOPT_WRITEDATA, &reply->body))
		return NO_SETUP;
	http->error[0] = '\0';
	code = http->curl.perform(http->handle);
	http->curl.getinfo(http->handle, CURLINFO_RESPONSE_CODE, &reply->status);
	if (reply->status == HTTP_TOO_MANY_REQUESTS) {
		reply->trouble = PF_HTTP_PASSING;
		return "it " TOO_MANY;
	}
	if (code == CURLE_OK || reply->body.failed)
		return NULL;
	reply->trouble = trouble_of(code);
	return prs_text_escape(http->shown, sizeof(http->shown),
	    prs_string(http->error[0] != '\0' ? http->error : http->curl.strerror(code)));
}

/* The seconds that the last reply asks for, or 0. A time that is past or unreadable counts as 1. */
static long
retry_after(const struct pf_http *http, long status)
{
	struct curl_header *header;
	curl_off_t seconds = 0;

	if ((status != HTTP_TOO_MANY_REQUESTS && status != HTTP_SERVICE_UNAVAILABLE) ||
	    http->curl.header(http->handle, "Retry-After", 0, CURLH_HEADER, -1, &header) !=
		CURLHE_OK)
		return 0;
	http->curl.getinfo(http->handle, CURLINFO_RETRY_AFTER, &seconds);
	if (seconds > MAX_HOLD_SECONDS)
		return MAX_HOLD_SECONDS;
	return seconds < 1 ? 1 : (long)seconds;
}

int64_t
pf_http_clock(void)
{
	struct timespec clock = { 0 };

	clock_gettime(CLOCK_BOOTTIME, &clock);
	return (int64_t)clock.tv_sec * 1000 + clock.tv_nsec / 1000000;
}

/* The hold of this URL's server. One that has none gets the hold that ends first, cleared. */
static struct hold *
hold_of(struct pf_http *http, const char *url)
{
	const char *path = strchr(&url[strlen(is_https(url) ? "https://" : "http://")], '/');
	struct hold fresh = { .until = 0 }, *first = &http->holds[0];

	snprintf(fresh.origin, sizeof(fresh.origin), "%.*s", (int)(path - url), url);
	for (size_t i = 0; i < PRS_COUNT(http->holds); i++) {
		if (strcmp(http->holds[i].origin, fresh.origin) == 0)
			return &http->holds[i];
		if (http->holds[i].until < first->until)
			first = &http->holds[i];
	}
	*first = fresh;
	return first;
}

static const char *
complaint(long status)
{
	return status == HTTP_TOO_MANY_REQUESTS ? TOO_MANY : UNAVAILABLE;
}

/*
 * The caller of a request may still be writing an operation or reading the device's last reply, so
 * both stay as they are. A device that fails here fails its next operation too, and is reported
 * then.
 */
static void
keep_ceremony(struct prs_dev *dev)
{
	struct pf_transport before = *dev->transport;
	struct prs_dev copy = *dev;

	(void)pf_ceremony_keep(&copy);
	dev->ceremony = copy.ceremony;
	*dev->transport = before;
	prs_wipe(&before, sizeof(before));
	prs_wipe(&copy, sizeof(copy));
}

static void
sit_out(struct prs_platform *platform, const struct hold *hold, long seconds)
{
	const bool muted = platform->muted;

	platform->muted = false;
	pf_say(platform, PRS_PLATFORM_WARNING, "%s %s. Waiting %zu second%s, as it asks.",
	    hold->origin, complaint(hold->status), PRS_PLURAL(seconds));
	platform->muted = muted;
	for (int64_t left; (left = hold->until - pf_http_clock()) > 0;) {
		poll(NULL, 0, left < KEEP_MS ? (int)left : KEEP_MS);
		/* A backup in this process is left out, since it may be in mid-operation. */
		for (struct prs_dev *dev = platform->devices; dev != NULL; dev = dev->next)
			if (dev->transport != NULL && dev->ceremony.open)
				keep_ceremony(dev);
	}
}

/* Returns the seconds that are left of a hold, rounded up. */
static long
seconds_left(const struct hold *hold)
{
	const int64_t left = hold->until - pf_http_clock();

	return left > 0 ? (long)((left + 999) / 1000) : 0;
}

/*
 * A watch would keep the key from other programs while it waited, so it fails, and starts its sync
 * again later. That takes several requests, for which the server's rate must have made room.
 */
static void
hold_off(struct hold *hold, const struct prs_platform *platform, long status, long seconds)
{
	hold->status = status;
	hold->seconds = seconds;
	if (platform->unattended && status == HTTP_TOO_MANY_REQUESTS && seconds < REFILL_SECONDS)
		seconds = REFILL_SECONDS;
	hold->until = pf_http_clock() + (int64_t)seconds * 1000;
}

static void
clear(struct pf_http_reply *reply)
{
	prs_write_rewind(&reply->body, 0);
	reply->status = 0;
	reply->trouble = PF_HTTP_OTHER;
}

static const char *
post(struct pf_http_reply *reply, struct prs_platform *platform, const struct request *request)
{
	long budget = platform->hurried || platform->unattended ? 0 : MAX_WAIT_SECONDS, seconds;
	struct pf_http *http = state(platform);
	struct hold *hold;
	const char *fault;

	clear(reply);
	if (http == NULL || !pf_curl_load(&http->curl))
		return http == NULL ? NO_SETUP : NO_LIBCURL;
	hold = hold_of(http, request->url);
	for (int waits = 0;;) {
		if ((seconds = seconds_left(hold)) > 0) {
			if ((budget -= seconds) < 0 || waits++ == MAX_WAITS)
				break;
			sit_out(platform, hold, seconds);
		}
		fault = send_once(reply, http, request);
		if ((seconds = retry_after(http, reply->status)) == 0)
			return fault;
		hold_off(hold, platform, reply->status, seconds);
		clear(reply);
	}
	reply->trouble = PF_HTTP_TOLD_TO_WAIT;
	snprintf(http->shown, sizeof(http->shown), "it %s, and asks to wait %s%zu second%s",
	    complaint(hold->status), hold->seconds == MAX_HOLD_SECONDS ? "at least " : "",
	    PRS_PLURAL(hold->seconds));
	return http->shown;
}

const char *
pf_http_post(struct pf_http_reply *reply, struct prs_platform *platform, const char *url,
    struct prs_bytes cbor)
{
	return post(reply, platform, &(struct request){ url, cbor, false, PF_HTTP_MS });
}

const char *
pf_http_post_service(struct pf_http_reply *reply, struct prs_platform *platform, const char *url,
    struct prs_bytes cbor, long milliseconds)
{
	return post(reply, platform, &(struct request){ url, cbor, true, milliseconds });
}

void
pf_http_close(struct prs_platform *platform)
{
	struct pf_http *http = platform->http;

	if (http == NULL)
		return;
	if (http->curl.loaded) {
		http->curl.cleanup(http->handle);
		http->curl.free_all(http->headers);
		http->curl.free_all(http->routes);
	}
	free(http->ca_file);
	free(http->service_ca_file);
	free(http);
	platform->http = NULL;
}
