/* The address by which a client is known, also behind a proxy. */
#ifndef PRS_GUARD_CLIENT_H
#define PRS_GUARD_CLIENT_H

#include <microhttpd.h>
#include <netinet/in.h>
#include <stdbool.h>

/*
 * An IPv4 address is mapped, and ::1 becomes 127.0.0.1. Of any other IPv6 address only the first 64
 * bits are kept, because a host chooses the rest.
 *
 * Behind a proxy, the client of a request with X-Forwarded-For is the last entry of the last such
 * header: the proxy wrote that one, and the client may have written all others. It may have a port,
 * and an IPv6 address brackets. Any entry that is no address gives ::, which is not loopback.
 */
struct in6_addr prs_client_address(struct MHD_Connection *, bool behind_proxy);
/* Takes a result of prs_client_address(). */
bool prs_client_is_loopback(const struct in6_addr *);

#endif
