#ifndef PF_CLIENT_HOLDINGS_H
#define PF_CLIENT_HOLDINGS_H

#include "platform/lib/client/session.h"
#include "platform/lib/device/journal.h"

struct pf_holdings {
	enum prs_key_state state;
	size_t offers;	 /* left in the pool */
	uint32_t serial; /* the highest that the service has had */
	size_t records;	 /* numbers held */
	uint8_t held[PRS_SERVICE_MAX_KEY_RECORDS / 8];
};

/* The key may be NULL, to ask about the pool alone. */
enum prs_platform_result pf_holdings_read(struct pf_holdings *, struct pf_session *,
    const uint8_t key[PRS_DEVICE_ID_LEN], const uint8_t backup[PRS_DEVICE_ID_LEN]);
bool pf_holdings_holds(const struct pf_holdings *, uint32_t number);
/* Counts the shed entries whose records it does not hold. */
size_t pf_holdings_lacks_shed(const struct pf_holdings *, const struct pf_journal *);
/* At most this many are left for a key that has taken this serial, since it takes no lower one. */
size_t pf_holdings_offers(const struct pf_holdings *, uint32_t taken);

#endif
