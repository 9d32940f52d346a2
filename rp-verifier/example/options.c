#include "options.h"

#include <ctype.h>
#include <err.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#ifndef PRS_VERSION
#define PRS_VERSION "(a copy)"
#endif

#define EXIT_USAGE   2
#define DEFAULT_RATE 120
#define MAX_RATE     1000000
#define MAX_PORT     65535
#define DIGITS	     "0123456789"

static const char help[] =
    "usage: prs-site --db FILE [OPTION...]\n"
    "An example of a site that takes recoveries.\n"
    "\n"
    "  --db FILE              the SQLite file, which is made if it is missing\n"
    "  --listen ADDRESS:PORT  default 127.0.0.1:8080; port 0 takes any free one\n"
    "  --origin URL           as browsers see the site; default http://localhost:PORT\n"
    "  --tls-cert FILE        serve HTTPS, with this PEM certificate chain\n"
    "  --tls-key FILE         and this PEM private key\n"
    "  --behind-proxy         take each client's address from X-Forwarded-For\n"
    "  --rate N               requests a minute from one client; default 120\n"
    "  --help, --version\n";

static _Noreturn void
wrong(const char *why)
{
	errx(EXIT_USAGE, "%s; see \"prs-site --help\"", why);
}

/* -1 unless the len characters are all of a decimal number that is at most max. */
static long
number(const char *text, size_t len, long max)
{
	long value = len > 0 && strspn(text, DIGITS) == len ? strtol(text, NULL, 10) : -1;

	return value <= max ? value : -1;
}

static bool
skip(const char **text, const char *prefix)
{
	if (strncasecmp(*text, prefix, strlen(prefix)) != 0)
		return false;
	*text += strlen(prefix);
	return true;
}

/* Browsers offer WebAuthn only in a secure context, and only to a domain. */
static void
parse_origin(struct site_options *options, const char *url)
{
	const char *dot, *last;
	size_t len = 0;

	if (!(options->https = skip(&url, "https://")) && !skip(&url, "http://"))
		wrong("--origin must start with https:// or http://");
	for (; len < HOST_SIZE - 1 && (isalnum((uint8_t)*url) || *url == '-' || *url == '.'); url++)
		options->host[len++] = (char)tolower((uint8_t)*url);
	options->host[len] = '\0';
	options->port = options->https ? 443 : 80;
	if (skip(&url, ":")) {
		len = strspn(url, DIGITS);
		options->port = number(url, len, MAX_PORT);
		url += len;
	}
	skip(&url, "/");
	last = (dot = strrchr(options->host, '.')) != NULL ? &dot[1] : options->host;
	if (*url != '\0' || options->port < 1 || strspn(last, DIGITS) == strlen(last))
		wrong("--origin takes a domain in ASCII and an optional port: no address, no path");
	if (!options->https && strcmp(last, "localhost") != 0)
		wrong("--origin must be https://, except on localhost");
}

static void
parse_listen(struct site_options *options)
{
	struct addrinfo hints = { .ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_STREAM };
	const char *port = options->listen;
	char host[HOST_SIZE] = "";
	int used = 0;

	if (sscanf(port, "[%253[^]]]:%n", host, &used) == 1 ||
	    sscanf(port, "%253[^:]:%n", host, &used) == 1)
		port += used;
	if (used == 0 || number(port, strlen(port), MAX_PORT) < 0 ||
	    getaddrinfo(strcmp(host, "localhost") == 0 ? "127.0.0.1" : host, port, &hints,
		&options->address) != 0)
		wrong("--listen takes an address and a port, such as 127.0.0.1:8080 or [::1]:8080");
}

void
options_parse(struct site_options *options, int argc, char **argv)
{
	static const struct option names[] = {
		{ "db", required_argument, NULL, 'd' },
		{ "listen", required_argument, NULL, 'l' },
		{ "origin", required_argument, NULL, 'o' },
		{ "tls-cert", required_argument, NULL, 'c' },
		{ "tls-key", required_argument, NULL, 'k' },
		{ "behind-proxy", no_argument, NULL, 'p' },
		{ "rate", required_argument, NULL, 'r' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'v' },
		{ NULL, 0, NULL, 0 },
	};
	long rate = DEFAULT_RATE;
	int name;

	*options =
	    (struct site_options){ .listen = "127.0.0.1:8080", .host = "localhost", .port = -1 };
	while ((name = getopt_long(argc, argv, "", names, NULL)) != -1) {
		switch (name) {
		case 'd':
			options->db = optarg;
			break;
		case 'l':
			options->listen = optarg;
			break;
		case 'o':
			parse_origin(options, optarg);
			break;
		case 'c':
			options->tls_cert = optarg;
			break;
		case 'k':
			options->tls_key = optarg;
			break;
		case 'p':
			options->behind_proxy = true;
			break;
		case 'r':
			rate = number(optarg, strlen(optarg), MAX_RATE);
			break;
		case 'h':
			fputs(help, stdout);
			exit(EXIT_SUCCESS);
		case 'v':
			puts("prs-site " PRS_VERSION);
			exit(EXIT_SUCCESS);
		default:
			wrong("nothing was started");
		}
	}
	parse_listen(options);
	if (optind < argc)
		wrong("there are options, but no arguments");
	if (options->db == NULL || *options->db == '\0')
		wrong("--db is needed");
	if (rate < 1)
		wrong("--rate takes a number from 1 to 1000000");
	options->rate = (unsigned int)rate;
	if ((options->tls_cert == NULL) != (options->tls_key == NULL))
		wrong("--tls-cert and --tls-key go together");
	if (options->port == -1)
		options->https = options->tls_cert != NULL;
	else if (options->tls_cert != NULL && !options->https)
		wrong("with --tls-cert, --origin must be https://");
}
