/*
 * Compares our CBOR with libcbor's reading of it, for the unit tests and the fuzz targets. Each
 * function prints the difference that it finds on standard error.
 */
#ifndef PRS_LIBCBOR_H
#define PRS_LIBCBOR_H

#include "prs/bytes.h"

/*
 * Takes any bytes as a sequence of items, up to the first that our reader refuses. Says whether
 * libcbor gives each the length, types and values that all our reading functions give it. An item
 * at the start of a byte string is compared in the same way, since messages nest so.
 *
 * There are two exceptions:
 * - Our reader does not check that text is UTF-8, and libcbor before 0.11 refuses text that is not.
 *   libcbor is given such text as a byte string, whose bytes must still be the same.
 * - prs_read_skip() has no limit of depth, and libcbor stops at CBOR_MAX_STACK_SIZE. The comparison
 *   ends at an item that is deeper, which prs_read_item() must refuse.
 *
 * Of a float and of undefined, our reader gives only the length and PRS_TYPE_OTHER.
 */
bool libcbor_agrees(struct prs_bytes input);

/* Whether it is exactly one item, which libcbor reads as we do, with neither exception. */
bool libcbor_reads(struct prs_bytes output);
/* The same, but text that is not UTF-8 may be copied from the request, as a device's name is. */
bool libcbor_reads_reply(struct prs_bytes output, struct prs_bytes request);

#endif
