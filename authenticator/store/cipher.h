/* The pages of a database under a passphrase, each encrypted by itself. See docs/key.md. */
#ifndef KEY_CIPHER_H
#define KEY_CIPHER_H

#include "prs/result.h"
#include "prs/webauthn.h"

#define CIPHER_PAGE	4096 /* the file's header is as long */
#define CIPHER_RESERVE	32   /* bytes at the end of each page that SQLite leaves to us */
#define CIPHER_MASK_LEN 4

/* Whoever fills one wipes it. */
struct cipher {
	uint8_t key[PRS_SECRET_LEN];
};

/* Where a page is kept. It opens nowhere else. */
struct cipher_place {
	bool journal;
	uint64_t offset; /* not counting the header */
};

/* Each page also holds a random mask, which both give back. */
bool cipher_seal(uint8_t out[CIPHER_PAGE], uint8_t mask[CIPHER_MASK_LEN], const struct cipher *,
    const uint8_t page[CIPHER_PAGE], struct cipher_place);
/* Zeroes the reserve. PRS_ERR_FORGED for a page that was changed or moved. */
enum prs_result cipher_open(uint8_t page[CIPHER_PAGE], uint8_t mask[CIPHER_MASK_LEN],
    const struct cipher *, const uint8_t in[CIPHER_PAGE], struct cipher_place);

#endif
