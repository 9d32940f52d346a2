/* Gets sealed records out of a key. */
#ifndef PF_DEVICE_RECORD_FETCH_H
#define PF_DEVICE_RECORD_FETCH_H

#include "platform/lib/device/dev.h"

/*
 * Appends a record in the form that the service stores. It starts from a result of RECORD that the
 * caller has already, and asks the key for the parts that this lacks.
 */
enum prs_platform_result pf_record_complete(struct prs_writer *, struct prs_dev *key,
    const uint8_t backup[PRS_DEVICE_ID_LEN], uint32_t number, struct prs_reader result);

/* The same from the start. The offer is empty unless the entry needs one. */
enum prs_platform_result pf_record_fetch(struct prs_writer *, struct prs_dev *key,
    const uint8_t backup[PRS_DEVICE_ID_LEN], uint32_t number, struct prs_bytes offer);

/* Tells the key that the backup's service holds every record below this number. */
enum prs_platform_result pf_record_stored(
    struct prs_dev *key, const uint8_t backup[PRS_DEVICE_ID_LEN], uint32_t below);

#endif
