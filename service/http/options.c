/* The command-line options that prs-service and prs-custodian share. */
#include <err.h>
#include <errno.h>
#include <netdb.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "service/http/server.h"

#define MAX_RATE 1000000

void
prs_http_usage(const char *format, ...)
{
	char why[512];
	va_list values;

	va_start(values, format);
	vsnprintf(why, sizeof(why), format, values);
	va_end(values);
	errx(PRS_EXIT_USAGE, "%s; see \"%s --help\"", why, program_invocation_short_name);
}

void
prs_http_print(const char *text)
{
	if (fputs(text, stdout) == EOF || fflush(stdout) == EOF)
		err(EXIT_FAILURE, "cannot write");
	exit(EXIT_SUCCESS);
}

unsigned int
prs_http_number(const char *flag, const char *text, unsigned int min, unsigned int max)
{
	const unsigned long value = strtoul(text, NULL, 10);

	if (text[0] == '\0' || text[strspn(text, "0123456789")] != '\0' || value < min ||
	    value > max)
		prs_http_usage("%s takes a number from %u to %u", flag, min, max);
	return (unsigned int)value;
}

static void
parse_listen(struct prs_http_options *options, const char *text)
{
	const struct addrinfo hints = { .ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_STREAM };
	struct addrinfo *found;
	char host[64] = "";
	int used = 0;

	if (sscanf(text, "[%63[^]]]:%n", host, &used) != 1)
		sscanf(text, "%63[^:]:%n", host, &used);
	if (used > 0)
		prs_http_number("the port of --listen", &text[used], 0, UINT16_MAX);
	if (used == 0 ||
	    getaddrinfo(strcmp(host, "localhost") == 0 ? "127.0.0.1" : host, &text[used], &hints,
		&found) != 0)
		prs_http_usage("--listen takes an address and a port, such as 127.0.0.1:8443");
	options->listen = text;
	options->address_len = found->ai_addrlen;
	memcpy(&options->address, found->ai_addr, found->ai_addrlen);
	freeaddrinfo(found);
}

void
prs_http_option(struct prs_http_options *options, int option, const char *value)
{
	const char *fault;

	switch (option) {
	case PRS_HTTP_LISTEN:
		parse_listen(options, value);
		break;
	case PRS_HTTP_ORIGIN:
		if ((fault = prs_url_parse(&options->url, value)) != NULL)
			prs_http_usage("--origin is not usable: %s", fault);
		break;
	case PRS_HTTP_TLS_CERT:
		options->tls_cert = value;
		break;
	case PRS_HTTP_TLS_KEY:
		options->tls_key = value;
		break;
	case PRS_HTTP_BEHIND_PROXY:
		options->behind_proxy = true;
		break;
	case PRS_HTTP_RATE:
		options->rate = prs_http_number("--rate", value, 1, MAX_RATE);
		break;
	case PRS_HTTP_THREADS:
		options->threads = prs_http_number("--threads", value, 1, PRS_HTTP_MAX_THREADS);
		break;
	default:
		prs_http_usage("nothing was started");
	}
}

static bool
on_loopback(const struct sockaddr_storage *address)
{
	if (address->ss_family == AF_INET6)
		return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr);
	return ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> IN_CLASSA_NSHIFT ==
	    IN_LOOPBACKNET;
}

void
prs_http_options_check(const struct prs_http_options *options)
{
	const bool tls = options->tls_cert != NULL, named = options->url.origin[0] != '\0';

	if (options->listen == NULL)
		prs_http_usage("--listen is needed");
	if (tls != (options->tls_key != NULL))
		prs_http_usage("--tls-cert and --tls-key go together");
	if (!tls && !options->behind_proxy && !on_loopback(&options->address))
		prs_http_usage(
		    "an address that others can reach needs --tls-cert or --behind-proxy");
	if (!named && (options->behind_proxy || !on_loopback(&options->address)))
		prs_http_usage("--origin is needed: the URL by which clients reach this server");
	if (named && tls && !options->url.https)
		prs_http_usage("with --tls-cert, --origin must be https://");
}
