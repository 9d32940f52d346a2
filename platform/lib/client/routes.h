/* The routes of the service that more than one flow calls. */
#ifndef PF_CLIENT_ROUTES_H
#define PF_CLIENT_ROUTES_H

#include "platform/lib/client/session.h"

/*
 * Has the service bar a key, given a chain that recovers or revokes its identity. No account at a
 * site depends on that, so a refusal is only a warning.
 */
enum prs_platform_result pf_service_bar_key(
    struct pf_session *, struct prs_bytes chain, const char *key_name);

/* Makes the device a member of the session's account. */
enum prs_platform_result pf_service_enrol(struct pf_session *, const struct prs_dev *);

/* An offer from a pool. */
struct pf_offer {
	uint32_t serial;
	size_t len;
	uint8_t sealed[PRS_SERVICE_MAX_OFFER];
};

/*
 * Reserves up to *count offers with serials above after, for the session's key. *count becomes the
 * number that it got.
 */
enum prs_platform_result pf_service_take(struct pf_offer *offers, size_t *count,
    struct pf_session *, const uint8_t backup[PRS_DEVICE_ID_LEN], uint32_t after);

/* Stores records for a backup. records is the encoding of count of them, one after the other. */
enum prs_platform_result pf_service_append(struct pf_session *,
    const uint8_t backup[PRS_DEVICE_ID_LEN], struct prs_bytes records, size_t count);

#endif
