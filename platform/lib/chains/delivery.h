/* Takes chains to their sites, or puts them into files. */
#ifndef PF_CHAINS_DELIVERY_H
#define PF_CHAINS_DELIVERY_H

#include "platform/lib/base/context.h"
#include "prs/record.h"

/* The history of one credential, which may be longer than a chain. It owns none of its bytes. */
struct pf_delivery {
	const char *site; /* as pf_site_name() gives it */
	size_t count;
	struct prs_hop hops[PRS_MAX_HOPS + 1];
};

/* Up to PF_UNKNOWN, the site has none of the old ids now. */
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

struct pf_delivery_result {
	enum pf_push_reply reply;
	bool unsure; /* the site may have taken it all the same */
	char detail[PF_MESSAGE_SIZE / 4];
};

/* Makes the directory of prs_platform_set_out(), if there is one. */
enum prs_platform_result pf_delivery_prepare(struct prs_platform *);
/* Fails only for trouble on this computer. */
enum prs_platform_result pf_deliver(
    struct pf_delivery_result *, struct prs_platform *, const struct pf_delivery *);
/* Reports a verdict that means the same for a push and a revocation. */
void pf_delivery_report(
    struct prs_platform *, const char *label, const struct pf_delivery_result *);

#endif
