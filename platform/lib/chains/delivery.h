/* Delivers chains to their sites, or writes them into files. */
#ifndef PF_CHAINS_DELIVERY_H
#define PF_CHAINS_DELIVERY_H

#include "platform/lib/base/context.h"
#include "prs/record.h"

/*
 * The steps of one credential, which may be more than one chain can hold. It owns none of their
 * bytes.
 */
struct pf_delivery {
	const char *site; /* as pf_site_name() gives it */
	size_t count;
	struct prs_hop hops[PRS_MAX_HOPS + 1];
};

/*
 * What a site said to a push. With each of the first three, the site has none of the old ids any
 * more.
 */
enum pf_push_reply {
	PF_TAKEN,
	PF_APPLIED_BEFORE,
	PF_UNKNOWN, /* the site has none of its ids */
	PF_LAST,
	PF_REFUSED,
	PF_UNSUPPORTED,
	PF_UNREACHABLE,
	PF_WRITTEN,
};

/* What came of a delivery. */
struct pf_delivery_result {
	enum pf_push_reply reply;
	bool unsure; /* the site may have taken it all the same */
	char detail[PF_MESSAGE_SIZE / 4];
};

/* Makes the directory of prs_platform_set_out(), if there is one. */
enum prs_platform_result pf_delivery_prepare(struct prs_platform *);

/*
 * Sends the steps to their site, as several chains if need be, or with prs_platform_set_out()
 * writes files. What the site does is in the result; only trouble on this computer is a failure.
 */
enum prs_platform_result pf_deliver(
    struct pf_delivery_result *, struct prs_platform *, const struct pf_delivery *);

/*
 * Tells the user of a reply that means the same for a push and a revocation: PF_LAST or any after
 * it.
 */
void pf_delivery_report(
    struct prs_platform *, const char *label, const struct pf_delivery_result *);

#endif
