#ifndef PF_SYNC_RECALL_H
#define PF_SYNC_RECALL_H

#include "platform/lib/records/shed_records.h"

/*
 * Gets the ledger for an upload, if the user is there to give the PIN; if not, its entry stays
 * NULL. With the user's consent, *writes_off is set for shed entries that no service has.
 */
enum prs_platform_result pf_recall_prepare(
    struct pf_shed_records *, bool *writes_off, struct prs_dev *);
/* Whether the entry will need an offer once it is back. The record may be NULL. */
bool pf_recall_needs_offer(const struct pf_record *);
/* Puts a shed entry back for one RECORD. With no record, it comes back as written off. */
enum prs_platform_result pf_recall(
    struct prs_dev *key, uint32_t number, const struct pf_record *, bool voids_fingerprints);

#endif
