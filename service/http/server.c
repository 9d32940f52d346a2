/* The listener, TLS, and the life of the daemon. */
#include <err.h>
#include <errno.h>
#include <netdb.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "service/http/request.h"
#include "util/file.h"

#define MAX_CONNECTIONS	  900 /* leaves room under the usual limit of 1,024 descriptors */
#define MAX_FROM_A_CLIENT 64
#define MAX_HEADERS	  32768
#define MAX_PEM		  65536
#define IDLE_SECONDS	  30

struct daemon {
	struct prs_http_server server;
	struct prs_url url;
	char port[NI_MAXSERV];
	char cert[MAX_PEM + 1], key[MAX_PEM + 1];
};

static bool
read_pem(char out[MAX_PEM + 1], const char *path)
{
	struct prs_writer w = prs_writer((uint8_t *)out, MAX_PEM);

	if (path == NULL || prs_file_read(&w, path))
		return true;
	warnx("cannot read %s: %s", path, prs_file_strerror(errno));
	return false;
}

/* Learns the port, and from it the origin if none was given. */
static bool
locate(struct daemon *daemon, int listener)
{
	const struct prs_http_options *options = daemon->server.options;
	const bool ipv6 = options->address.ss_family == AF_INET6;
	char host[INET6_ADDRSTRLEN], url[PRS_URL_SIZE];
	struct sockaddr_storage bound;
	socklen_t len = sizeof(bound);

	if (getsockname(listener, (struct sockaddr *)&bound, &len) == -1 ||
	    getnameinfo((struct sockaddr *)&bound, len, host, sizeof(host), daemon->port,
		sizeof(daemon->port), NI_NUMERICHOST | NI_NUMERICSERV) != 0)
		return false;
	snprintf(url, sizeof(url), "http%s://%s%s%s:%s", options->tls_cert != NULL ? "s" : "",
	    ipv6 ? "[" : "", options->listen[0] == 'l' ? "localhost" : host, ipv6 ? "]" : "",
	    daemon->port);
	daemon->url = options->url;
	return daemon->url.origin[0] != '\0' || prs_url_parse(&daemon->url, url) == NULL;
}

static int
open_listener(struct daemon *daemon)
{
	const struct prs_http_options *options = daemon->server.options;
	const int on = 1,
		  fd = socket(
		      options->address.ss_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);

	if (fd != -1 && setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on)) == 0 &&
	    bind(fd, (const struct sockaddr *)&options->address, options->address_len) == 0 &&
	    listen(fd, SOMAXCONN) == 0 && locate(daemon, fd))
		return fd;
	warn("cannot listen on %s", options->listen);
	if (fd != -1)
		close(fd);
	return -1;
}

static struct MHD_Daemon *
start(struct daemon *daemon, int listener)
{
	const struct prs_http_options *options = daemon->server.options;
	const bool tls = options->tls_cert != NULL;
	const intptr_t pool = options->threads > 1 ? (intptr_t)options->threads : 0;
	char versions[] = "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2";
	struct MHD_OptionItem settings[] = {
		{ MHD_OPTION_LISTEN_SOCKET, listener, NULL },
		{ MHD_OPTION_THREAD_POOL_SIZE, pool, NULL },
		{ MHD_OPTION_CONNECTION_LIMIT, MAX_CONNECTIONS, NULL },
		{ MHD_OPTION_PER_IP_CONNECTION_LIMIT, options->behind_proxy ? 0 : MAX_FROM_A_CLIENT,
		    NULL },
		{ MHD_OPTION_CONNECTION_MEMORY_LIMIT, MAX_HEADERS, NULL },
		{ MHD_OPTION_CONNECTION_TIMEOUT, IDLE_SECONDS, NULL },
		{ tls ? MHD_OPTION_HTTPS_PRIORITIES : MHD_OPTION_END, 0, versions },
		{ MHD_OPTION_HTTPS_MEM_CERT, 0, daemon->cert },
		{ MHD_OPTION_HTTPS_MEM_KEY, 0, daemon->key },
		{ MHD_OPTION_END, 0, NULL },
	};

	return MHD_start_daemon(
	    MHD_USE_AUTO_INTERNAL_THREAD | MHD_USE_ITC | (tls ? MHD_USE_TLS : MHD_NO_FLAG), 0, NULL,
	    NULL, prs_http_request, &daemon->server, MHD_OPTION_NOTIFY_COMPLETED,
	    prs_http_request_end, &daemon->server, MHD_OPTION_NOTIFY_CONNECTION,
	    prs_deadlines_track, &daemon->server.deadlines, MHD_OPTION_ARRAY, settings,
	    MHD_OPTION_END);
}

/* libmicrohttpd closes the listener. */
static bool
run(struct daemon *daemon, int listener)
{
	const struct prs_http_program *program = daemon->server.program;
	const struct timespec second = { .tv_sec = 1 };
	struct MHD_Daemon *running;
	sigset_t stop;

	sigemptyset(&stop);
	sigaddset(&stop, SIGTERM);
	sigaddset(&stop, SIGINT);
	pthread_sigmask(SIG_BLOCK, &stop, NULL);
	signal(SIGPIPE, SIG_IGN);
	if ((running = start(daemon, listener)) == NULL) {
		warnx("cannot start%s",
		    daemon->server.options->tls_cert == NULL ?
			"" :
			"; --tls-key must be the unencrypted key of --tls-cert, both in PEM");
		return false;
	}
	printf("%s: ready on port %s; %s\n", program_invocation_short_name, daemon->port,
	    daemon->url.text);
	fflush(stdout);
	while (sigtimedwait(&stop, NULL, &second) == -1) {
		prs_deadlines_enforce(&daemon->server.deadlines);
		if (program->tick != NULL)
			program->tick(program->arg);
	}
	MHD_stop_daemon(running);
	return true;
}

bool
prs_http_serve(const struct prs_http_options *options, const struct prs_http_program *program)
{
	struct daemon *daemon = calloc(1, sizeof(*daemon));
	bool ok = false;
	int listener;

	if (daemon == NULL || !prs_rate_init(&daemon->server.rate, options->rate, 60)) {
		warnx("cannot start: no memory, or no random numbers");
		free(daemon);
		return false;
	}
	prs_file_hold_streams();
	pthread_mutex_init(&daemon->server.deadlines.lock, NULL);
	daemon->server.options = options;
	daemon->server.program = program;
	if (read_pem(daemon->cert, options->tls_cert) && read_pem(daemon->key, options->tls_key) &&
	    (listener = open_listener(daemon)) != -1) {
		if (program->start(program->arg, daemon->url.origin))
			ok = run(daemon, listener);
		else
			close(listener);
	}
	pthread_mutex_destroy(&daemon->server.deadlines.lock);
	prs_wipe(daemon->key, sizeof(daemon->key));
	free(daemon);
	return ok;
}
