/*
 * A service's holdings for one key and one backup: which records it has, and how many offers are
 * left.
 */
#ifndef PF_CLIENT_HOLDINGS_H
#define PF_CLIENT_HOLDINGS_H

#include "platform/lib/client/session.h"
#include "platform/lib/device/journal.h"

struct pf_holdings {
	enum prs_key_state state;
	size_t offers;	 /* left in the pool */
	uint32_t serial; /* the highest that the service has had */
	size_t records;	 /* how many numbers are held */
	uint8_t held[PRS_SERVICE_MAX_KEY_RECORDS / 8];
};

/* Calls the route "standing". The key may be NULL, to ask about the pool alone. */
enum prs_platform_result pf_holdings_read(struct pf_holdings *, struct pf_session *,
    const uint8_t key[PRS_DEVICE_ID_LEN], const uint8_t backup[PRS_DEVICE_ID_LEN]);

/* Whether the service has a record with this number. */
bool pf_holdings_holds(const struct pf_holdings *, uint32_t number);

/* Counts the shed entries of which the service has no record. */
size_t pf_holdings_lacks_shed(const struct pf_holdings *, const struct pf_journal *);

/*
 * The most offers that a key can still use once it has taken this serial, since it accepts no lower
 * one.
 */
size_t pf_holdings_offers(const struct pf_holdings *, uint32_t taken);

#endif
