/* Sets libcurl up with the caller's certificates and routes, and makes a request. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "platform/lib/base/message.h"
#include "platform/lib/http/curl.h"
#include "platform/lib/http/http.h"
#include "util/file.h"
#include "util/text.h"

#define CONNECT_SECONDS 10L
#define NO_LIBCURL	"libcurl is not installed, or " PF_CURL_LIBRARY " cannot be loaded"
#define NO_SETUP	"libcurl cannot be set up"
#define MAX_PIPED_CA	(4 << 20) /* bytes */

#define SET(http, option, value) ((http)->curl.setopt((http)->handle, option, value) == CURLE_OK)

/* Certificates to trust. libcurl opens a file for each connection, which a pipe does not allow. */
struct ca {
	char *path;		/* NULL until it is set */
	struct curl_blob piped; /* the content, unless it is a regular file */
};

struct pf_http {
	struct pf_curl curl;
	CURL *handle; /* kept between requests, so that its connections are reused */
	struct curl_slist *headers, *routes;
	struct ca ca, service_ca, system_ca;
	char error[CURL_ERROR_SIZE], shown[PRS_ESCAPED_SIZE(CURL_ERROR_SIZE)];
};

static struct pf_http *
state(struct prs_platform *platform)
{
	if (platform->http == NULL)
		platform->http = calloc(1, sizeof(*platform->http));
	return platform->http;
}

static void
ca_free(struct ca *ca)
{
	free(ca->path);
	free(ca->piped.data);
}

/* Returns 0, or an errno. */
static int
ca_set(struct ca *ca, const char *path)
{
	struct prs_writer pem = { 0 };
	struct stat status;
	struct ca fresh;
	int error = 0;

	if (access(path, R_OK) != 0 || stat(path, &status) != 0)
		return errno;
	if (!S_ISREG(status.st_mode)) {
		pem = prs_writer(malloc(MAX_PIPED_CA), MAX_PIPED_CA);
		if (pem.ptr == NULL || !prs_file_read(&pem, path))
			error = errno;
	}
	fresh = (struct ca){ strdup(path), { pem.ptr, pem.len, CURL_BLOB_NOCOPY } };
	if (error != 0 || fresh.path == NULL) {
		ca_free(&fresh);
		return error != 0 ? error : ENOMEM;
	}
	ca_free(ca);
	*ca = fresh;
	return 0;
}

static enum prs_platform_result
set_ca(struct prs_platform *platform, const char *path, bool of_service)
{
	struct pf_http *http = state(platform);
	int error;

	if (http == NULL ||
	    (error = ca_set(of_service ? &http->service_ca : &http->ca, path)) == ENOMEM)
		return PF_NO_MEMORY(platform);
	if (error != 0)
		return PF_FAIL(platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "Cannot read the certificates in %s: %s.", path, prs_file_strerror(error));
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

/*
 * Chooses the certificates to trust. The user's own replace the system's. Returns NULL, or why it
 * failed.
 */
static const char *
trust(struct pf_http *http, bool of_service)
{
	const char *path = variable("PRS_SERVICE_CA");
	struct ca *ca = &http->ca;
	int error;

	if (of_service && (http->service_ca.path != NULL || path != NULL)) {
		ca = &http->service_ca;
	} else if (http->ca.path == NULL) {
		ca = &http->system_ca;
		if ((path = variable("SSL_CERT_FILE")) == NULL)
			return NULL;
	}
	if (ca->path == NULL && (error = ca_set(ca, path)) != 0) {
		snprintf(http->error, sizeof(http->error), "cannot read %s: %s", path,
		    prs_file_strerror(error));
		return prs_text_escape(http->shown, sizeof(http->shown), prs_string(http->error));
	}
	if (!SET(http, CURLOPT_CAINFO, ca->piped.data == NULL ? ca->path : NULL) ||
	    (ca->piped.data != NULL && !SET(http, CURLOPT_CAINFO_BLOB, &ca->piped)) ||
	    (ca != &http->system_ca && !SET(http, CURLOPT_CAPATH, NULL)))
		return NO_SETUP;
	return NULL;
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
	/*
	 * Without this, a request that has timed out still waits for a name server that is silent.
	 */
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

/* A time that is past or unreadable counts as one second. */
static int64_t
retry_after(const struct pf_http *http, long status)
{
	struct curl_header *header;
	curl_off_t seconds = 0;

	if ((status != HTTP_TOO_MANY_REQUESTS && status != HTTP_SERVICE_UNAVAILABLE) ||
	    http->curl.header(http->handle, "Retry-After", 0, CURLH_HEADER, -1, &header) !=
		CURLHE_OK)
		return 0;
	http->curl.getinfo(http->handle, CURLINFO_RETRY_AFTER, &seconds);
	return seconds < 1 ? 1 : seconds;
}

void
pf_http_clear(struct pf_http_reply *reply)
{
	prs_write_rewind(&reply->body, 0);
	*reply = (struct pf_http_reply){ .body = reply->body };
}

const char *
pf_http_send(struct pf_http_reply *reply, struct prs_platform *platform,
    const struct pf_http_request *request)
{
	struct pf_http *http = state(platform);
	const char *fault;
	CURLcode code;

	if (http != NULL && !pf_curl_load(&http->curl))
		return NO_LIBCURL;
	if (http == NULL || !start(http) || !configure(http, request->milliseconds) ||
	    !aim(http, request->url) ||
	    !SET(http, CURLOPT_POSTFIELDSIZE, (long)request->cbor.len) ||
	    !SET(http, CURLOPT_POSTFIELDS, request->cbor.ptr) ||
	    !SET(http, CURLOPT_WRITEDATA, &reply->body))
		return NO_SETUP;
	if (is_https(request->url) && (fault = trust(http, request->to_service)) != NULL) {
		reply->trouble = PF_HTTP_CERTIFICATE;
		return fault;
	}
	http->error[0] = '\0';
	code = http->curl.perform(http->handle);
	http->curl.getinfo(http->handle, CURLINFO_RESPONSE_CODE, &reply->status);
	reply->retry_after = retry_after(http, reply->status);
	if (reply->status == HTTP_TOO_MANY_REQUESTS) {
		reply->trouble = PF_HTTP_PASSING;
		return "it " PF_HTTP_TOO_MANY;
	}
	if (code == CURLE_OK || reply->body.failed)
		return NULL;
	reply->trouble = trouble_of(code);
	return prs_text_escape(http->shown, sizeof(http->shown),
	    prs_string(http->error[0] != '\0' ? http->error : http->curl.strerror(code)));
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
	ca_free(&http->ca);
	ca_free(&http->service_ca);
	ca_free(&http->system_ca);
	free(http);
	platform->http = NULL;
}
