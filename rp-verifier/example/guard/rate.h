/* How often a client may ask. */
#ifndef PRS_GUARD_RATE_H
#define PRS_GUARD_RATE_H

#include <netinet/in.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#define PRS_RATE_SLOTS 65536

/*
 * Clients are hashed into slots, with a salt. A client that finds another in its slot starts with a
 * clean count. So no client is charged for another's requests, however many addresses the other
 * has.
 */
struct prs_rate {
	uint8_t salt[16];
	int64_t cost, period; /* in nanoseconds */
	char retry_after[24]; /* that header's value: by then, a client may ask again */
	struct prs_rate_slot {
		_Atomic uint32_t owner;
		_Atomic int64_t busy_until;
	} slots[PRS_RATE_SLOTS];
};

/*
 * Lets each client make this many requests in this many seconds, even all at once. The structure
 * must start zeroed.
 */
bool prs_rate_init(struct prs_rate *, unsigned int requests, unsigned int seconds);
/* Any thread may call these. The second takes back one request that was allowed. */
bool prs_rate_allows(struct prs_rate *, const struct in6_addr *client);
void prs_rate_refund(struct prs_rate *, const struct in6_addr *client);

#endif
