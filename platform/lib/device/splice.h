#ifndef PF_DEVICE_SPLICE_H
#define PF_DEVICE_SPLICE_H

#include "prs/cbor.h"

/* A message starts with its command or status byte. */

/* Copies a request, adding the input if it takes extensions. Returns whether it did. */
bool pf_splice_request(struct prs_writer *, struct prs_bytes request, struct prs_bytes input);
struct prs_bytes pf_splice_output(uint8_t command, struct prs_bytes reply);

#endif
