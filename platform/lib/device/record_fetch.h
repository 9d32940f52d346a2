#ifndef PF_DEVICE_RECORD_FETCH_H
#define PF_DEVICE_RECORD_FETCH_H

#include "platform/lib/device/dev.h"

/*
 * Writes a record in the service's form. It starts from a result of RECORD for the first part, and
 * asks the key for the parts that this lacks.
 */
enum prs_platform_result pf_record_complete(struct prs_writer *, struct prs_dev *key,
    const uint8_t backup[PRS_DEVICE_ID_LEN], uint32_t number, struct prs_reader result);
/* The same from the start. The offer may be empty. */
enum prs_platform_result pf_record_fetch(struct prs_writer *, struct prs_dev *key,
    const uint8_t backup[PRS_DEVICE_ID_LEN], uint32_t number, struct prs_bytes offer);
enum prs_platform_result pf_record_stored(
    struct prs_dev *key, const uint8_t backup[PRS_DEVICE_ID_LEN], uint32_t below);

#endif
