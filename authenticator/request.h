/*
 * One CTAP request. The thread that answers it shares it with the thread that serves the transport.
 */
#ifndef KEY_REQUEST_H
#define KEY_REQUEST_H

#include <stdatomic.h>

#include "prs/bytes.h"

struct request {
	uint64_t sender; /* differs for each channel of each client */
	struct prs_bytes message;
	bool u2f;		 /* it came by CTAPHID_MSG */
	int cancelled;		 /* a descriptor that becomes readable if the client cancels */
	atomic_bool needs_touch; /* what keepalives report */
};

#endif
