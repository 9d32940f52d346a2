/*
 * CTAPHID over hidraw or a socket, beneath libfido2. libfido2 has no call for an extension that it
 * does not know, so the transport adds our input to a request and picks our output from the reply.
 */
#ifndef PF_TRANSPORT_H
#define PF_TRANSPORT_H

#include <fido.h>

#include "prs/ctaphid.h"

enum pf_carrier {
	PF_CARRIER_HIDRAW,
	PF_CARRIER_UNIX,
	PF_CARRIER_UDP,
	PF_CARRIER_READER /* NFC or PC/SC, which only libfido2's own transports reach */
};

struct pf_transport {
	enum pf_carrier carrier;
	int fd, lock;
	int error; /* errno of the last failure */
	uint32_t channel;
	/* While it is not empty, goes into each makeCredential and getAssertion. */
	struct prs_bytes input;
	/* Our unsigned output in the last reply to such a request, or nothing. */
	struct prs_bytes output;
	bool extended;	/* the request in flight has the input */
	bool just_sent; /* nothing has waited for its reply yet */
	size_t request_len, reply_len;
	uint8_t request[PRS_HID_MAX_MESSAGE], reply[PRS_HID_MAX_MESSAGE];
};

/* What a device's path names. */
enum pf_carrier pf_carrier_of(const char *path);
/*
 * fido_dev_open() on this transport, whatever the path. Gives the transport, which lasts until
 * fido_dev_close(). After a failure it gives NULL, and errno says why, or is 0.
 */
struct pf_transport *pf_transport_open(fido_dev_t *, const char *path);

/* udp.c */

/* The port of "127.0.0.1:PORT", or 0 for any other address. */
uint16_t pf_udp_port(const char *address);
/* Reserves the simulator while a Unix socket stays open. These two return as bind(2) does. */
int pf_udp_lock(int lock, uint16_t port);
int pf_udp_connect(int fd, uint16_t port);
/* What to do about an errno from opening a simulator. */
const char *pf_udp_remedy(int error);

/* splice.c. A message starts with its command or status byte. */

/* Copies a request, adding the input if it takes extensions. Returns whether it did. */
bool pf_splice_request(struct prs_writer *, struct prs_bytes request, struct prs_bytes input);
struct prs_bytes pf_splice_output(uint8_t command, struct prs_bytes reply);

#endif
