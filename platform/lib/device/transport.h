/*
 * CTAPHID over hidraw or a socket, beneath libfido2. libfido2 has no call for an extension that it
 * does not know, so the transport adds our input to a request and picks our output from the reply.
 */
#ifndef PF_DEVICE_TRANSPORT_H
#define PF_DEVICE_TRANSPORT_H

#include <fido.h>

#include "prs/ctaphid.h"

enum pf_bus {
	PF_BUS_HIDRAW,
	PF_BUS_UNIX,
	PF_BUS_UDP,
	PF_BUS_READER /* NFC or PC/SC, which only libfido2's own transports reach */
};

struct pf_transport {
	enum pf_bus bus;
	int fd, lock;
	int error; /* errno of the last failure, or 0 if there has been none */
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

/* The bus that a device's path names. */
enum pf_bus pf_bus_of(const char *path);

/*
 * fido_dev_open() on this transport. The transport lasts until fido_dev_close(). After a failure it
 * returns NULL, and sets errno to the cause.
 */
struct pf_transport *pf_transport_open(fido_dev_t *, const char *path);

#endif
