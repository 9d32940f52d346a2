/* How often a client may ask. */
#ifndef PRS_GUARD_RATE_H
#define PRS_GUARD_RATE_H

#include <netinet/in.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#define PRS_RATE_SLOTS 65536

/*
 * Clients are hashed into slots, with a salt. One that finds another in its slot starts afresh, so
 * nobody pays for a stranger's requests, however many addresses the stranger has.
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

/* A client may make so many requests in so many seconds, also at once. The rate must be zeroed. */
bool prs_rate_init(struct prs_rate *, unsigned int requests, unsigned int seconds);
/* Any thread may call these. The second takes back one request that was allowed. */
bool prs_rate_allows(struct prs_rate *, const struct in6_addr *client);
void prs_rate_refund(struct prs_rate *, const struct in6_addr *client);

#endif
