#ifndef PF_DEVICE_CEREMONY_H
#define PF_DEVICE_CEREMONY_H

#include "platform/lib/device/dev.h"

/* What a recovery, transfer or revocation is opened for. The peer is the other device. */
struct pf_terms {
	const uint8_t *lost, *peer;
	const char *lost_name, *key_name;
	bool even_if_last;
};

/* Asks for the PIN, or for a new one if there is none, and a touch. terms may be NULL. */
enum prs_platform_result pf_ceremony_begin(
    struct prs_dev *, enum prs_purpose, const struct pf_terms *terms);
/* Keeps a ceremony from timing out while another device works. The device may be NULL. */
enum prs_platform_result pf_ceremony_keep(struct prs_dev *);
/* Ends the ceremony if there is one, and leaves the last error as it is. */
void pf_ceremony_end(struct prs_dev *);

#endif
