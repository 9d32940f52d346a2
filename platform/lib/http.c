#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "curl.h"
#include "http.h"

#define CONNECT_SECONDS 10L
#define NO_LIBCURL	"libcurl is not installed, or " PF_CURL_LIBRARY " cannot be loaded"

#define SET(http, option, value) ((http)->curl.setopt((http)->handle, option, value) == CURLE_OK)

struct pf_http {
	struct pf_curl curl;
	CURL *handle; /* kept, and with it its connections */
	struct curl_slist *headers, *routes;
	char *ca_file, *service_ca_file;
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

/* With certificates of the user's own, the system's do not count. */
static bool
trust(const struct pf_http *http, const char *own)
{
	const char *ca_file = own != NULL ? own : variable("SSL_CERT_FILE");

	return (ca_file == NULL || SET(http, CURLOPT_CAINFO, ca_file)) &&
	    (own == NULL || SET(http, CURLOPT_CAPATH, NULL));
}

/* Plain HTTP is for loopback, so neither a proxy nor a route may lead it elsewhere. */
static bool
aim(const struct pf_http *http, const char *url)
{
	if (!SET(http, CURLOPT_URL, url))
		return false;
	if (strncmp(url, "https:", strlen("https:")) != 0)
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

static bool
may_pass(CURLcode code)
{
	return code == CURLE_COULDNT_CONNECT || code == CURLE_SSL_CONNECT_ERROR ||
	    code == CURLE_SEND_ERROR || code == CURLE_RECV_ERROR || code == CURLE_GOT_NOTHING ||
	    code == CURLE_PARTIAL_FILE || code == CURLE_HTTP2 || code == CURLE_HTTP2_STREAM;
}

static const char *
post(struct pf_http_reply *reply, struct pf_http *http, const char *url, struct prs_bytes cbor,
    bool to_service, long milliseconds)
{
	CURLcode code;

	reply->status = 0;
	reply->passing = false;
	if (http != NULL && !pf_curl_load(&http->curl))
		return NO_LIBCURL;
	if (http == NULL || !start(http) || !configure(http, milliseconds) ||
	    !trust(http, own_ca(http, to_service)) || !aim(http, url) ||
	    !SET(http, CURLOPT_POSTFIELDSIZE, (long)cbor.len) ||
	    !SET(http, CURLOPT_POSTFIELDS, cbor.ptr) || !SET(http, CURLOPT_WRITEDATA, &reply->body))
		return "libcurl cannot be set up";
	http->error[0] = '\0';
	code = http->curl.perform(http->handle);
	http->curl.getinfo(http->handle, CURLINFO_RESPONSE_CODE, &reply->status);
	if (code == CURLE_OK || reply->body.failed)
		return NULL;
	reply->passing = may_pass(code);
	return prs_text_escape(http->shown, sizeof(http->shown),
	    prs_string(http->error[0] != '\0' ? http->error : http->curl.strerror(code)));
}

const char *
pf_http_post(struct pf_http_reply *reply, struct prs_platform *platform, const char *url,
    struct prs_bytes cbor)
{
	return post(reply, state(platform), url, cbor, false, PF_HTTP_MS);
}

const char *
pf_http_post_service(struct pf_http_reply *reply, struct prs_platform *platform, const char *url,
    struct prs_bytes cbor, long milliseconds)
{
	return post(reply, state(platform), url, cbor, true, milliseconds);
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
