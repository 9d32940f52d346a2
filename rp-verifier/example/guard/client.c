#include "client.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BLANKS	   " \t"
#define DIGITS	   "0123456789"
#define IPV4_AT	   12 /* in a mapped address (RFC 4291, section 2.5.5.2) */
#define PREFIX_LEN 8

static struct in6_addr
from_ipv4(struct in_addr address)
{
	struct in6_addr client = { .s6_addr = { [IPV4_AT - 2] = 0xff, 0xff } };

	memcpy(&client.s6_addr[IPV4_AT], &address, sizeof(address));
	return client;
}

static struct in6_addr
from_ipv6(struct in6_addr address)
{
	if (IN6_IS_ADDR_LOOPBACK(&address))
		return from_ipv4((struct in_addr){ htonl(INADDR_LOOPBACK) });
	if (!IN6_IS_ADDR_V4MAPPED(&address))
		memset(&address.s6_addr[PREFIX_LEN], 0, sizeof(address) - PREFIX_LEN);
	return address;
}

/* Whether the first len characters are an address of this family. */
static bool
read_address(void *out, int family, const char *text, size_t len)
{
	char copy[INET6_ADDRSTRLEN] = "";

	return len < sizeof(copy) && inet_pton(family, memcpy(copy, text, len), out) == 1;
}

static bool
is_blank(const char *text)
{
	return text[strspn(text, BLANKS)] == '\0';
}

static bool
is_optional_port(const char *text)
{
	size_t digits;

	if (text[0] != ':')
		return is_blank(text);
	digits = strspn(++text, DIGITS);
	return digits > 0 && strtoul(text, NULL, 10) <= UINT16_MAX && is_blank(&text[digits]);
}

/* IPV4, IPV4:PORT, IPV6, [IPV6] or [IPV6]:PORT. */
static struct in6_addr
from_entry(const char *text)
{
	struct in6_addr ipv6;
	struct in_addr ipv4;
	size_t len;

	text += strspn(text, BLANKS);
	len = strspn(text, DIGITS ".");
	if (read_address(&ipv4, AF_INET, text, len) && is_optional_port(&text[len]))
		return from_ipv4(ipv4);
	len = strcspn(text, BLANKS);
	if (read_address(&ipv6, AF_INET6, text, len) && is_blank(&text[len]))
		return from_ipv6(ipv6);
	len = strcspn(text, "]");
	if (text[0] == '[' && text[len] == ']' &&
	    read_address(&ipv6, AF_INET6, &text[1], len - 1) && is_optional_port(&text[len + 1]))
		return from_ipv6(ipv6);
	return in6addr_any;
}

static enum MHD_Result
keep_forwarded(void *last, enum MHD_ValueKind kind, const char *name, const char *value)
{
	(void)kind;
	if (strcasecmp(name, "X-Forwarded-For") == 0)
		*(const char **)last = value != NULL ? value : "";
	return MHD_YES;
}

struct in6_addr
prs_client_address(struct MHD_Connection *connection, bool behind_proxy)
{
	const struct sockaddr *peer =
	    MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr;
	const char *list = NULL;

	if (behind_proxy)
		MHD_get_connection_values(connection, MHD_HEADER_KIND, keep_forwarded, &list);
	if (list != NULL) {
		const char *comma = strrchr(list, ',');

		return from_entry(comma != NULL ? &comma[1] : list);
	}
	if (peer->sa_family == AF_INET)
		return from_ipv4(((const struct sockaddr_in *)peer)->sin_addr);
	return from_ipv6(((const struct sockaddr_in6 *)peer)->sin6_addr);
}

bool
prs_client_is_loopback(const struct in6_addr *client)
{
	return IN6_IS_ADDR_V4MAPPED(client) && client->s6_addr[IPV4_AT] == IN_LOOPBACKNET;
}
