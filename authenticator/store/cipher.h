/* Encrypts each page of the state's database by itself. See docs/spec/key-state.md. */
#ifndef KEY_CIPHER_H
#define KEY_CIPHER_H

#include "prs/result.h"
#include "prs/webauthn.h"

#define CIPHER_PAGE	4096 /* the file's header is as long */
#define CIPHER_RESERVE	32   /* bytes at the end of each page that SQLite does not use */
#define CIPHER_MASK_LEN 4

/* The caller wipes it after use. */
struct cipher {
	uint8_t key[PRS_SECRET_LEN];
};

/*
 * Where a page is kept. This is authenticated with the page, so a page that was moved does not
 * decrypt.
 */
struct cipher_place {
	bool journal;
	uint64_t offset; /* not counting the header */
};

/*
 * Each page also holds a random mask, which both functions give back. vfs.c hides the page's
 * checksum in the journal with it.
 */
bool cipher_seal(uint8_t out[CIPHER_PAGE], uint8_t mask[CIPHER_MASK_LEN], const struct cipher *,
    const uint8_t page[CIPHER_PAGE], struct cipher_place);
/* Zeroes the reserve. PRS_ERR_FORGED for a page that was changed or moved. */
enum prs_result cipher_open(uint8_t page[CIPHER_PAGE], uint8_t mask[CIPHER_MASK_LEN],
    const struct cipher *, const uint8_t in[CIPHER_PAGE], struct cipher_place);

#endif
