/*
 * The discoverable credentials, as credential management shows them: the key's own, and those that
 * it has inherited and whose chains are pending.
 */
#ifndef KEY_LISTING_H
#define KEY_LISTING_H

#include "authenticator/store/credential.h"

struct device;

struct credential_listing {
	struct credential_name *items;
	size_t count, capacity;

	/* Of the enumeration that is under way. */
	bool of_sites;
	size_t next;
	uint64_t sender, answered_ms;
};

void listing_clear(struct credential_listing *);
/* Lists the credentials of one site or, with NULL, of all. */
enum prs_result listing_find(struct credential_listing *, struct device *, const uint8_t *rp_hash);
/* Keeps one credential for each site. */
void listing_keep_sites(struct credential_listing *);

/* Loads one with its site and user. Views may point into the description. */
enum prs_result listing_load(
    struct credential *, struct prs_description *, struct device *, const struct credential_name *);

#endif
