/*
 * Gives a small key back an entry that it has shed, so that it can make the record for another
 * service.
 */
#ifndef PF_SYNC_RECALL_H
#define PF_SYNC_RECALL_H

#include "platform/lib/records/shed_records.h"

/*
 * Reads the shed records for an upload. That needs a ceremony; if the key is in none that will do,
 * it asks for the PIN, or without may_ask leaves the records empty. It sets *writes_off if no
 * service has some of them and the user agrees to give those up, which also needs may_ask.
 */
enum prs_platform_result pf_recall_prepare(
    struct pf_shed_records *, bool *writes_off, struct prs_dev *key, bool may_ask);

/* Whether the entry will need an offer once it is back. The record may be NULL. */
bool pf_recall_needs_offer(const struct pf_record *);

/*
 * Puts a shed entry back until its next RECORD. With a NULL record, it comes back as written off.
 * voids_fingerprints starts a new era, so that each credential without an entry is noted again at
 * its next login.
 */
enum prs_platform_result pf_recall(
    struct prs_dev *key, uint32_t number, const struct pf_record *, bool voids_fingerprints);

#endif
