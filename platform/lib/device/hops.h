/* The steps that a key holds, for a pending credential or for its own lineage. */
#ifndef PF_DEVICE_HOPS_H
#define PF_DEVICE_HOPS_H

#include "platform/lib/device/dev.h"
#include "prs/record.h"

/* The hops point into the buffer, so the structure must not be copied. */
struct pf_hops {
	size_t count;
	struct prs_hop hop[PRS_MAX_HOPS]; /* oldest first */
	uint8_t buffer[PRS_MAX_HOPS * PRS_MAX_PART];
};

/* Writes one or more hops as a chain. */
void pf_write_chain(struct prs_writer *, const struct prs_hop *hops, size_t count);

/* Reads the hops of a pending credential, within a ceremony. There are none if it has settled. */
enum prs_platform_result pf_hops_read(struct pf_hops *, struct prs_dev *key, uint32_t number);

/*
 * Writes the key's lineage: the chain to its identity from an earlier key that this backup has met.
 * It writes nothing if the backup has met the key itself.
 */
enum prs_platform_result pf_lineage_write(
    struct prs_writer *, struct prs_dev *key, const uint8_t backup[PRS_DEVICE_ID_LEN]);

#endif
