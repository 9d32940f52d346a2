/* A ceremony: the run of operations that one PIN entry and one touch allow. */
#ifndef PF_DEVICE_CEREMONY_H
#define PF_DEVICE_CEREMONY_H

#include "platform/lib/device/dev.h"

/* What a recovery, transfer or revocation is opened for. The peer is the other device. */
struct pf_terms {
	const uint8_t *lost, *peer;
	const char *lost_name, *key_name;
	bool even_if_last;
};

/*
 * Ends any open ceremony, and begins one. It asks for the PIN, or for a new one if the device has
 * none, and for a touch. terms is NULL for a purpose that has none.
 */
enum prs_platform_result pf_ceremony_begin(
    struct prs_dev *, enum prs_purpose, const struct pf_terms *terms);

/*
 * Keeps a ceremony from timing out while another device works. It may run an operation, which ends
 * the life of the last result. It does nothing if the device is NULL or in no ceremony.
 */
enum prs_platform_result pf_ceremony_keep(struct prs_dev *);

/*
 * The same, but it leaves the device's last result and half-written operation as they are. The
 * device must have a transport. A failure is not reported, since it will show at the next
 * operation.
 */
void pf_ceremony_keep_unnoticed(struct prs_dev *);

/* Ends the ceremony if there is one, and leaves the last error as it is. */
void pf_ceremony_end(struct prs_dev *);

#endif
