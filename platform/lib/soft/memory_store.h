/* The storage that the extension needs of its host, in memory. */
#ifndef PF_SOFT_MEMORY_STORE_H
#define PF_SOFT_MEMORY_STORE_H

#include "prs/host.h"

#define PF_MEMORY_STORE_SIZE 122880 /* a full roster takes under 80 KiB */

/* Storage: CBOR byte strings, name and value in turn, in the order of their last change. */
struct pf_memory_store {
	struct prs_writer values;
	bool changed;
	uint8_t buffer[PF_MEMORY_STORE_SIZE];
};

/* Fills in that part of the table. The host's argument must start with a shelf. */
void pf_memory_store_set_callbacks(struct prs_host *);

/* Keeps the first len bytes of the shelf, and puts these values after them. */
bool pf_memory_store_restore(struct pf_memory_store *, size_t len, struct prs_bytes values);

#endif
