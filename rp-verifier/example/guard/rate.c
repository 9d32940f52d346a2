#include "rate.h"

#include <inttypes.h>
#include <openssl/rand.h>
#include <openssl/sha.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#define SECOND INT64_C(1000000000)

static _Atomic int64_t *
slot_of(struct prs_rate *rate, const struct in6_addr *client)
{
	uint8_t salted[sizeof(rate->salt) + sizeof(*client)];
	union {
		uint8_t bytes[SHA256_DIGEST_LENGTH];
		struct {
			uint32_t slot, owner;
		};
	} hash = { { 0 } };
	struct prs_rate_slot *slot;

	memcpy(salted, rate->salt, sizeof(rate->salt));
	memcpy(&salted[sizeof(rate->salt)], client, sizeof(*client));
	SHA256(salted, sizeof(salted), hash.bytes);
	slot = &rate->slots[hash.slot % PRS_RATE_SLOTS];
	if (atomic_exchange(&slot->owner, hash.owner) != hash.owner)
		slot->busy_until = 0;
	return &slot->busy_until;
}

bool
prs_rate_init(struct prs_rate *rate, unsigned int requests, unsigned int seconds)
{
	rate->period = seconds * SECOND;
	rate->cost = rate->period / requests;
	snprintf(rate->retry_after, sizeof(rate->retry_after), "%" PRId64,
	    (rate->cost + SECOND - 1) / SECOND);
	return RAND_bytes(rate->salt, sizeof(rate->salt)) == 1;
}

void
prs_rate_refund(struct prs_rate *rate, const struct in6_addr *client)
{
	atomic_fetch_sub(slot_of(rate, client), rate->cost);
}

bool
prs_rate_allows(struct prs_rate *rate, const struct in6_addr *client)
{
	_Atomic int64_t *slot = slot_of(rate, client);
	int64_t now, until = atomic_load(slot), next;
	struct timespec clock = { 0 };

	clock_gettime(CLOCK_MONOTONIC, &clock);
	now = clock.tv_sec * SECOND + clock.tv_nsec;
	do {
		next = (until > now ? until : now) + rate->cost;
		if (next - now > rate->period)
			return false;
	} while (!atomic_compare_exchange_weak(slot, &until, next));
	return true;
}
