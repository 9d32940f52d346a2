/* Parses a server's URL, and derives its origin. */
#include <arpa/inet.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "util/url.h"

#define HTTP_PORT  80
#define HTTPS_PORT 443
#define TOO_LONG   "it is longer than 255 bytes"

#define DIGITS	"0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

static bool
skip(const char **text, const char *prefix)
{
	if (strncasecmp(*text, prefix, strlen(prefix)) != 0)
		return false;
	*text += strlen(prefix);
	return true;
}

/* Moves the characters that are in the set to out, which has room for the whole text. */
static size_t
take(char out[PRS_URL_SIZE], const char **text, const char *set)
{
	const size_t len = strspn(*text, set);

	snprintf(out, PRS_URL_SIZE, "%.*s", (int)len, *text);
	*text += len;
	return len;
}

static bool
read_ipv6(char host[PRS_URL_SIZE], bool *loopback, const char **text)
{
	char shortest[INET6_ADDRSTRLEN];
	struct in6_addr address;

	take(host, text, DIGITS "abcdefABCDEF:.");
	if (!skip(text, "]") || inet_pton(AF_INET6, host, &address) != 1 ||
	    inet_ntop(AF_INET6, &address, shortest, sizeof(shortest)) == NULL)
		return false;
	snprintf(host, PRS_URL_SIZE, "[%s]", shortest);
	*loopback = IN6_IS_ADDR_LOOPBACK(&address);
	return true;
}

static bool
read_name(char host[PRS_URL_SIZE], bool *loopback, const char **text)
{
	size_t len = take(host, text, DIGITS LETTERS ".-");
	struct in_addr address;

	if (len > 0 && host[len - 1] == '.')
		host[--len] = '\0';
	for (size_t i = 0; i < len; i++)
		if (host[i] >= 'A' && host[i] <= 'Z')
			host[i] = (char)(host[i] - 'A' + 'a');
	*loopback = strcmp(host, "localhost") == 0 ||
	    (inet_pton(AF_INET, host, &address) == 1 &&
		ntohl(address.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET);
	return len > 0;
}

const char *
prs_url_parse(struct prs_url *url, const char *text)
{
	char host[PRS_URL_SIZE], part[PRS_URL_SIZE], suffix[sizeof(":65535")] = "";
	unsigned long port;
	size_t len;

	*url = (struct prs_url){ 0 };
	if (strnlen(text, PRS_URL_SIZE) == PRS_URL_SIZE)
		return TOO_LONG;
	if (!(url->https = skip(&text, "https://")) && !skip(&text, "http://"))
		return "it does not start with https://";
	if (!(skip(&text, "[") ? read_ipv6 : read_name)(host, &url->loopback, &text))
		return "its host is not an address or a name in ASCII";
	if (skip(&text, ":")) {
		take(part, &text, DIGITS);
		if ((port = strtoul(part, NULL, 10)) == 0 || port > UINT16_MAX)
			return "its port is not a number from 1 to 65535";
		if (port != (url->https ? HTTPS_PORT : HTTP_PORT))
			snprintf(suffix, sizeof(suffix), ":%lu", port);
	}
	len = take(part, &text, DIGITS LETTERS "/-._~%");
	if (*text != '\0' || (len > 0 && part[0] != '/'))
		return "it may have only a host, a port and a path, in ASCII";
	while (len > 0 && part[len - 1] == '/')
		part[--len] = '\0';
	if (snprintf(url->origin, PRS_URL_SIZE, "http%s://%s%s", url->https ? "s" : "", host,
		suffix) >= PRS_URL_SIZE ||
	    snprintf(url->text, PRS_URL_SIZE, "%s%s", url->origin, part) >= PRS_URL_SIZE)
		return TOO_LONG;
	return url->https || url->loopback ? NULL : "plain http:// is for this computer alone";
}
