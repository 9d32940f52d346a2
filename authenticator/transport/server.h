/* The loop that accepts clients and passes their reports to CTAPHID. */
#ifndef KEY_SERVER_H
#define KEY_SERVER_H

#include "authenticator/ctap/device.h"

struct address {
	const char *socket;	  /* NULL for uhid */
	uint16_t vendor, product; /* for uhid */
};

/* Serves clients until the descriptor stop is readable. Prints why, if it fails. */
bool serve(struct device *, const struct address *, int stop);

#endif
