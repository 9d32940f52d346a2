/*
 * Reaches a firmware simulator, which takes each report as one datagram. Those of Solo 1 and
 * CanoKey send every reply to one fixed port, whoever asked. So requests are sent from that port,
 * which also works with a simulator that answers the sender.
 */
#include <errno.h>
#include <netinet/in.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "platform/lib/device/udp.h"

#define HOST	   "127.0.0.1:"
#define USUAL_PORT 8111
#define REPLY_PORT 7112

uint16_t
pf_udp_port(const char *address)
{
	unsigned long port;
	char *end;

	if (strncmp(address, HOST, strlen(HOST)) != 0)
		return 0;
	address += strlen(HOST);
	if (*address < '1' || *address > '9')
		return 0;
	port = strtoul(address, &end, 10);
	return *end != '\0' || port > UINT16_MAX || port == REPLY_PORT ? 0 : (uint16_t)port;
}

/*
 * The name is in the abstract namespace, so the kernel frees it when the process ends in any way.
 */
int
pf_udp_lock(int lock, uint16_t port)
{
	struct sockaddr_un name = { .sun_family = AF_UNIX };
	int len = snprintf(name.sun_path + 1, sizeof(name.sun_path) - 1, "prs-udp-%u", port);

	return bind(lock, (const struct sockaddr *)&name,
	    (socklen_t)(offsetof(struct sockaddr_un, sun_path) + 1 + (size_t)len));
}

int
pf_udp_connect(int fd, uint16_t port)
{
	struct sockaddr_in address = { .sin_family = AF_INET,
		.sin_port = htons(REPLY_PORT),
		.sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	int on = 1;

	/* Clients of different simulators share the port: each gets what its own peer sends. */
	if (setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on)) != 0)
		return -1;
	/* A simulator that was moved from the usual port may well answer any sender. */
	if (bind(fd, (const struct sockaddr *)&address, sizeof(address)) != 0 &&
	    (errno != EADDRINUSE || port == USUAL_PORT))
		return -1;
	address.sin_port = htons(port);
	return connect(fd, (const struct sockaddr *)&address, sizeof(address));
}

const char *
pf_udp_hint(int error)
{
	if (error == EINVAL)
		return "A simulator is named udp:127.0.0.1:PORT, with the port that it listens on, "
		       "usually 8111. No other host is allowed.";
	if (error == EADDRINUSE)
		return "Another program holds port 7112, where the replies arrive; let that "
		       "finish.";
	if (error == ECONNREFUSED)
		return "Check that the simulator is running, and listens on that port.";
	return "It must reply from that port, to the sender or to port 7112, with one 64-byte "
	       "report in each datagram. Check that no other program holds port 7112.";
}
