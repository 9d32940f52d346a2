/* A small key's own records, read back from its services. They say what its shed entries were. */
#ifndef PF_RECORDS_SHED_RECORDS_H
#define PF_RECORDS_SHED_RECORDS_H

#include "platform/lib/device/journal.h"
#include "platform/lib/records/list.h"

struct pf_shed_records {
	struct pf_journal journal;
	/*
	 * By number, with deletions and copies. A record is superseded if a newer one, or a better
	 * copy, names the same credential.
	 */
	struct pf_records records;
	const struct pf_record **entry; /* the best for each number of the journal, or NULL */
	size_t gaps;			/* entries that are shed or deleted, and have none */
	size_t written_off;		/* entries whose only record says so */
	char trouble[PF_MESSAGE_SIZE];	/* why a service could not be asked, or empty */
};

/*
 * Reads from the service of one backup after another, until no gap is left. The key must be in a
 * ceremony that allows OPEN. A service that fails is noted in trouble, and is no failure. Free the
 * result also after a failure.
 */
enum prs_platform_result pf_shed_records_read(struct pf_shed_records *, struct prs_dev *key);

/* Leaves it zeroed. */
void pf_shed_records_free(struct pf_shed_records *);

/* Whether the record is the one that counts for a live credential whose entry is shed. */
bool pf_shed_records_lists(const struct pf_shed_records *, const struct pf_record *);

/* Counts the shed entries that have no record. */
size_t pf_shed_records_lost(const struct pf_shed_records *);

#endif
