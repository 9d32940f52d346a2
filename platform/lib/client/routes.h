#ifndef PF_CLIENT_ROUTES_H
#define PF_CLIENT_ROUTES_H

#include "platform/lib/client/session.h"

/* Has the service refuse a key. No account depends on it, so a refusal is only a warning. */
enum prs_platform_result pf_service_bar_key(
    struct pf_session *, struct prs_bytes chain, const char *key_name);
enum prs_platform_result pf_service_enrol(struct pf_session *, const struct prs_dev *);

struct pf_offer {
	uint32_t serial;
	size_t len;
	uint8_t sealed[PRS_SERVICE_MAX_OFFER];
};

/* Reserves up to *count offers for the session's key, and says how many it got. */
enum prs_platform_result pf_service_take(struct pf_offer *offers, size_t *count,
    struct pf_session *, const uint8_t backup[PRS_DEVICE_ID_LEN], uint32_t after);
/* records is the encoding of count records, one after the other. */
enum prs_platform_result pf_service_append(struct pf_session *,
    const uint8_t backup[PRS_DEVICE_ID_LEN], struct prs_bytes records, size_t count);

#endif
