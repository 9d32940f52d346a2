/* A key's credentials with their sites and users. */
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

/*
 * Lists the credentials that have an entry. The key must be in a ceremony. Free the list also after
 * a failure.
 */
enum prs_platform_result pf_sites_read(struct pf_sites *, struct prs_dev *key);

/* Adds the credentials whose entries a small key has shed. */
enum prs_platform_result pf_sites_add_shed(
    struct pf_sites *, const struct pf_shed_records *, struct prs_platform *);

/* Leaves the list empty. */
void pf_sites_free(struct pf_sites *);

/* Tells the key what has become of a pending chain at its site. The key must be in a ceremony. */
enum prs_platform_result pf_site_outcome(
    struct prs_dev *key, const struct pf_site *, enum prs_outcome);

#endif
