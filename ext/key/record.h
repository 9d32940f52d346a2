/* Makes an entry's record. It can be made again at any time, so the key keeps none. */
#ifndef PRS_KEY_RECORD_H
#define PRS_KEY_RECORD_H

#include "entry.h"
#include "paired.h"

/*
 * Writes one part in the clear. In the core, the entry's credential delegates to the offer, unless
 * that has serial 0, and the key's identity signs the whole.
 */
void prs_write_part(struct prs_writer *, struct prs_call *, const struct prs_device *,
    const struct prs_entry *, const struct prs_offer *, uint8_t index);
/* Writes [tag, serial, count of parts, [sealed part ...]], with as many parts from first as fit. */
void prs_write_record(struct prs_writer *, struct prs_call *, const struct prs_device *,
    const struct prs_paired_backup *, const struct prs_entry *, const struct prs_offer *,
    uint8_t first);

#endif
