/* A key's credentials with their sites, which it lists only within a ceremony. */
#ifndef PF_RECORDS_SITES_H
#define PF_RECORDS_SITES_H

#include "platform/lib/records/shed_records.h"

struct pf_site {
	uint32_t number, traits;
	char *name, *user; /* both safe to show */
	char *label;	   /* the two together */
};

struct pf_sites {
	size_t count;
	struct pf_site *site;
};

/* Free them also after a failure. */
enum prs_platform_result pf_sites_read(struct pf_sites *, struct prs_dev *key);
/* Adds those that a small key has shed. */
enum prs_platform_result pf_sites_add_shed(
    struct pf_sites *, const struct pf_shed_records *, struct prs_platform *);
void pf_sites_free(struct pf_sites *);
/* Tells the key what is known of a pending chain's site. */
enum prs_platform_result pf_site_outcome(
    struct prs_dev *key, const struct pf_site *, enum prs_outcome);

#endif
