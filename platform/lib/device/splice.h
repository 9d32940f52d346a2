/*
 * Puts the extension's input into a CTAP request, and finds its output in the reply. A request
 * starts with its command byte, and a reply with its status byte.
 */
#ifndef PF_DEVICE_SPLICE_H
#define PF_DEVICE_SPLICE_H

#include "prs/cbor.h"

/*
 * Copies a request, and adds the input if it is a makeCredential or getAssertion. Returns whether
 * it added it. Of a registration's offers, it adds only as many as fit.
 */
bool pf_splice_request(struct prs_writer *, struct prs_bytes request, struct prs_bytes input);

/* The extension's unsigned output in the reply to this command, or nothing. */
struct prs_bytes pf_splice_output(uint8_t command, struct prs_bytes reply);

#endif
