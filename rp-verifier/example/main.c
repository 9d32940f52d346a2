/* prs-site: sets up the verifier, the database and the listener, and serves. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <openssl/crypto.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "options.h"

#define MAX_PEM	  65536
#define WRITER_MS 2000

/* Opening a FIFO would wait for a writer for ever, so this gives one a short time to come. */
static bool
read_pem(char out[MAX_PEM + 1], const char *path)
{
	const int fd = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
	ssize_t got = -1;
	size_t len = 0;

	if (fd != -1 && poll(&(struct pollfd){ fd, POLLIN, 0 }, 1, WRITER_MS) >= 0 &&
	    fcntl(fd, F_SETFL, 0) == 0)
		while (len <= MAX_PEM && (got = read(fd, &out[len], MAX_PEM + 1 - len)) > 0)
			len += (size_t)got;
	if (len > MAX_PEM)
		errno = EFBIG;
	if (got != 0 || len > MAX_PEM)
		warn("cannot read %s", path);
	else if (len == 0)
		warnx("cannot read %s: it is empty, or a FIFO that nothing writes to", path);
	else
		out[len] = '\0';
	if (fd != -1)
		close(fd);
	return got == 0 && len > 0;
}

/* Returns the socket, or -1, and fills in the ports that were left open. */
static int
open_listener(struct site_options *options)
{
	const struct addrinfo *address = options->address;
	int fd = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0), on = 1;
	struct sockaddr_in6 bound = { 0 }; /* an IPv4 address has its port in the same place */
	socklen_t len = sizeof(bound);

	if (fd == -1 || setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on)) == -1 ||
	    bind(fd, address->ai_addr, address->ai_addrlen) == -1 || listen(fd, SOMAXCONN) == -1 ||
	    getsockname(fd, (struct sockaddr *)&bound, &len) == -1) {
		warn("cannot listen on %s", options->listen);
		if (fd != -1)
			close(fd);
		return -1;
	}
	options->listen_port = ntohs(bound.sin6_port);
	if (options->port == -1)
		options->port = options->listen_port;
	return fd;
}

static bool
make_verifier(prs_rp_t **rp, const char *rp_id, const char *origin, unsigned int policy)
{
	return (*rp = prs_rp_new()) != NULL && prs_rp_set_id(*rp, rp_id) == PRS_RP_OK &&
	    prs_rp_add_origin(*rp, origin) == PRS_RP_OK &&
	    prs_rp_set_policy(*rp, policy | PRS_RP_RECORD_BACKUP_ELIGIBLE) == PRS_RP_OK;
}

static bool
set_up(struct site *site, const struct site_options *options)
{
	/* The origin is spelt as a browser spells it, since origins are compared as text. */
	if (options->port == (options->https ? 443 : 80))
		snprintf(site->origin, sizeof(site->origin), "http%s://%s",
		    options->https ? "s" : "", options->host);
	else
		snprintf(site->origin, sizeof(site->origin), "http%s://%s:%ld",
		    options->https ? "s" : "", options->host, options->port);
	site->https = options->https;
	site->behind_proxy = options->behind_proxy;
	/*
	 * There is no password, so every login needs the key's PIN. A push cannot show a PIN, so it
	 * gets a policy of its own. Refusing pushes would leave a stolen key working until its
	 * owner next logs in.
	 */
	if (!prs_rate_init(&site->rate, options->rate, 60) ||
	    !make_verifier(&site->rp, options->host, site->origin, PRS_RP_REQUIRE_UV) ||
	    !make_verifier(&site->rp_for_pushes, options->host, site->origin, 0)) {
		warnx("cannot set up the verifier");
		return false;
	}
	if (!db_open(&site->db, options->db)) {
		warnx("cannot use %s; nothing in it was changed", options->db);
		return false;
	}
	return true;
}

/* Serves until a signal says to stop. libmicrohttpd closes the listener. */
static bool
serve(struct site *site, int listener, long port, char *cert, char *key)
{
	const struct timespec second = { .tv_sec = 1 };
	struct MHD_Daemon *daemon;
	sigset_t stop;

	sigemptyset(&stop);
	sigaddset(&stop, SIGINT);
	sigaddset(&stop, SIGTERM);
	sigprocmask(SIG_BLOCK, &stop, NULL);
	signal(SIGPIPE, SIG_IGN);
	if ((daemon = http_start(site, listener, cert, key)) == NULL) {
		warnx("cannot start the server%s",
		    cert != NULL ? "; the certificate and its key must match, in PEM, unencrypted" :
				   "");
		return false;
	}
	printf("prs-site: ready on port %ld; open %s\n", port, site->origin);
	fflush(stdout);
	while (sigtimedwait(&stop, NULL, &second) == -1) {
		prs_deadlines_enforce(&site->deadlines);
		db_checkpoint_if_idle(&site->db);
	}
	MHD_stop_daemon(daemon);
	return true;
}

int
main(int argc, char **argv)
{
	static char cert[MAX_PEM + 1], key[MAX_PEM + 1];
	static struct site site;
	struct site_options options;
	int listener;
	bool tls, ok;

	options_parse(&options, argc, argv);
	pthread_mutex_init(&site.deadlines.lock, NULL);
	umask(S_IRWXG | S_IRWXO);
	tls = options.tls_cert != NULL;
	ok = (!tls || (read_pem(cert, options.tls_cert) && read_pem(key, options.tls_key))) &&
	    (listener = open_listener(&options)) != -1 && set_up(&site, &options) &&
	    serve(&site, listener, options.listen_port, tls ? cert : NULL, key);
	OPENSSL_cleanse(key, sizeof(key));
	db_close(&site.db);
	prs_rp_free(&site.rp);
	prs_rp_free(&site.rp_for_pushes);
	freeaddrinfo(options.address);
	return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
