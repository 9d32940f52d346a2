/* The storage that the extension needs from its host, kept in memory. */
#ifndef PF_SOFT_MEMORY_STORE_H
#define PF_SOFT_MEMORY_STORE_H

#include "prs/host.h"

#define PF_MEMORY_STORE_SIZE 122880 /* a full roster takes under 80 KiB */

/* The values are CBOR byte strings, name and value in turn, in the order of their last change. */
struct pf_memory_store {
	struct prs_writer values;
	bool changed;
	uint8_t buffer[PF_MEMORY_STORE_SIZE];
};

/*
 * Fills in the host's four storage callbacks. The host's argument must start with a memory store.
 */
void pf_memory_store_set_callbacks(struct prs_host *);

/*
 * Keeps the first len bytes of the store, and puts these values after them. Returns false if they
 * do not fit.
 */
bool pf_memory_store_restore(struct pf_memory_store *, size_t len, struct prs_bytes values);

#endif
