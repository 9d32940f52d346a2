/*
 * Secrets that people copy by hand. A block is a prefix, bytes and a checksum, all in the symbols
 * of Crockford's base 32. docs/spec/shares.md specifies it.
 */
#ifndef PF_PAPER_CODE_H
#define PF_PAPER_CODE_H

#include "prs/cbor.h"

#define PF_CODE_PREFIX_LEN 4
#define PF_CODE_CHECK_LEN  5
#define PF_CODE_GROUP_LEN  4
#define PF_CODE_LINE_LEN   24
#define PF_CODE_ID_LEN	   5 /* bytes of a backup's id that name its sheets */
#define PF_CODE_ID_SIZE	   sizeof("XXXX-XXXX")
#define PF_CODE_MAX_TEXT   65536

/* The symbols in a block of len bytes. */
#define PF_CODE_LEN(len) (PF_CODE_PREFIX_LEN + ((size_t)(len)*8 + 4) / 5 + PF_CODE_CHECK_LEN)

enum pf_code_result {
	PF_CODE_OK,
	PF_CODE_ABSENT,	   /* there is no such prefix */
	PF_CODE_MISTYPED,  /* the checksum is wrong */
	PF_CODE_NO_MEMORY, /* the checksum could not be computed */
};

/* Appends a block with this prefix, which has PF_CODE_PREFIX_LEN symbols. */
void pf_code_write(struct prs_writer *symbols, const char *prefix, struct prs_bytes);

/*
 * Finds a block of len bytes among the symbols, and appends its bytes. With len 0, the block's
 * first byte says how many more it has.
 */
enum pf_code_result pf_code_find(
    struct prs_writer *bytes, struct prs_bytes symbols, const char *prefix, size_t len);

/* The start of a backup's id, as its sheets show it. Returns out. */
char *pf_code_id(char out[PF_CODE_ID_SIZE], const uint8_t id[PF_CODE_ID_LEN]);

#endif
