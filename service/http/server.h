/*
 * The HTTP server of prs-service and prs-custodian, on libmicrohttpd. A route is POST /NAME, with
 * CBOR both ways, or GET /NAME. Nothing that a client sends, nor its address, is ever logged.
 */
#ifndef PRS_HTTP_SERVER_H
#define PRS_HTTP_SERVER_H

#include <getopt.h>
#include <netinet/in.h>

#include "prs/cbor.h"
#include "util/url.h"

#define PRS_EXIT_USAGE	     2
#define PRS_HTTP_MAX_THREADS 64
#define PRS_HTTP_MAX_ROUTE   32

#define PRS_HTTP_HELP                                                                  \
	"  --listen HOST:PORT  such as 127.0.0.1:8443 or [::]:443; port 0 takes any\n" \
	"  --origin URL        as clients reach the server; default: from --listen\n"  \
	"  --tls-cert FILE     serve HTTPS, with this PEM certificate chain\n"         \
	"  --tls-key FILE      and this PEM private key\n"                             \
	"  --behind-proxy      a proxy ends TLS, and adds to X-Forwarded-For\n"        \
	"  --rate N            requests a minute from one client\n"                    \
	"  --threads N         requests that are served at once\n"

/* For getopt_long(). A program's own options must have values below these. */
enum prs_http_option {
	PRS_HTTP_LISTEN = 256,
	PRS_HTTP_ORIGIN,
	PRS_HTTP_TLS_CERT,
	PRS_HTTP_TLS_KEY,
	PRS_HTTP_BEHIND_PROXY,
	PRS_HTTP_RATE,
	PRS_HTTP_THREADS,
};

/* clang-format off */
#define PRS_HTTP_OPTIONS \
	{ "listen", required_argument, NULL, PRS_HTTP_LISTEN }, \
	{ "origin", required_argument, NULL, PRS_HTTP_ORIGIN }, \
	{ "tls-cert", required_argument, NULL, PRS_HTTP_TLS_CERT }, \
	{ "tls-key", required_argument, NULL, PRS_HTTP_TLS_KEY }, \
	{ "behind-proxy", no_argument, NULL, PRS_HTTP_BEHIND_PROXY }, \
	{ "rate", required_argument, NULL, PRS_HTTP_RATE }, \
	{ "threads", required_argument, NULL, PRS_HTTP_THREADS }
/* clang-format on */

/* The program sets its defaults for rate and threads, and zeroes the rest. */
struct prs_http_options {
	unsigned int rate, threads;
	const char *listen, *tls_cert, *tls_key;
	bool behind_proxy;
	struct prs_url url; /* empty unless it was given */
	struct sockaddr_storage address;
	socklen_t address_len;
};

/* options.c. On wrong usage these say so, and exit with PRS_EXIT_USAGE. */

/* Prints the help or the version, and exits. */
_Noreturn void prs_http_print(const char *text);
_Noreturn void prs_http_usage(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* The value of a flag that takes a number. */
unsigned int prs_http_number(
    const char *flag, const char *text, unsigned int min, unsigned int max);
/* Takes whatever getopt_long() returned that the program does not know. */
void prs_http_option(struct prs_http_options *, int option, const char *value);
/* Call after the last option. */
void prs_http_options_check(const struct prs_http_options *);

struct prs_http_call {
	void *arg;
	unsigned int thread;	/* below options->threads; no two calls have it at once */
	struct in6_addr client; /* from prs_client_address() */
	const char *route;	/* the path, less its slash */
	struct prs_bytes body;
	/*
	 * The handler writes the reply. It may also change the status, which starts as 200, and the
	 * type, which starts as application/cbor.
	 */
	struct prs_writer reply;
	unsigned int status;
	const char *type;
};

struct prs_http_program {
	size_t max_request, max_reply;
	/* Called once the origin is known, before any request. If it fails, it prints why. */
	bool (*start)(void *arg, const char *origin);
	/* Called from several threads. get may be NULL. Requests and replies are wiped after. */
	void (*post)(struct prs_http_call *);
	void (*get)(struct prs_http_call *);
	/* Called every second while it serves, and must not wait for a handler. May be NULL. */
	void (*tick)(void *arg);
	void *arg;
};

/*
 * Prints "PROGRAM: ready on port PORT; URL" on standard output, and serves until SIGINT or SIGTERM.
 * Handlers that are running then finish. Returns false, having said why, if it cannot start.
 */
bool prs_http_serve(const struct prs_http_options *, const struct prs_http_program *);

#endif
