/* All that the old key of a transfer has to hand over. */
#ifndef PF_CHAINS_TRANSFER_LIST_H
#define PF_CHAINS_TRANSFER_LIST_H

#include "platform/lib/chains/batch.h"
#include "platform/lib/records/shed_records.h"

struct pf_transfer_list {
	uint32_t end; /* of the journal, as it was read */
	struct pf_records notes, exported;
	struct pf_shed_records shed_records;
	size_t changed; /* entries that a login changed or shed while they were read */
};

/*
 * Reads the old key's notes and credentials, shed ones too, and starts the batch with the
 * credentials. The keys must have paired. The list starts zeroed; free it and the batch also after
 * a failure.
 */
enum prs_platform_result pf_transfer_list_read(
    struct pf_transfer_list *, struct pf_batch *, const struct pf_move *);

/* Frees the records, to which the batch points. */
void pf_transfer_list_free(struct pf_transfer_list *);

#endif
