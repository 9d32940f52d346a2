/* State under a passphrase: a header, then each database page, encrypted. See docs/key.md. */
#ifndef KEY_CIPHER_H
#define KEY_CIPHER_H

#include <mbedtls/gcm.h>

#include "prs/bytes.h"

#define CIPHER_PAGE	4096 /* the header is as long */
#define CIPHER_RESERVE	32   /* bytes at the end of each page that SQLite leaves to us */
#define CIPHER_MASK_LEN 4

struct cipher {
	mbedtls_gcm_context gcm;
};

enum cipher_result {
	CIPHER_OK,
	CIPHER_WRONG_PASSPHRASE,
	CIPHER_NEWER,
	CIPHER_DAMAGED,
	CIPHER_FAILED,
};

/* Where a page is kept. It opens nowhere else. */
struct cipher_place {
	bool journal;
	uint64_t offset; /* not counting the header */
};

bool cipher_is_header(const uint8_t header[CIPHER_PAGE]);
/* A cipher starts zeroed, and is freed whether these succeed or not. */
bool cipher_create(struct cipher *, uint8_t header[CIPHER_PAGE], const char *passphrase);
enum cipher_result cipher_unlock(
    struct cipher *, const uint8_t header[CIPHER_PAGE], const char *passphrase);
void cipher_free(struct cipher *);

/* Each page also holds a random mask, which both give back. Opening zeroes the reserve. */
bool cipher_seal(uint8_t out[CIPHER_PAGE], uint8_t mask[CIPHER_MASK_LEN], struct cipher *,
    const uint8_t page[CIPHER_PAGE], struct cipher_place);
bool cipher_open(uint8_t page[CIPHER_PAGE], uint8_t mask[CIPHER_MASK_LEN], struct cipher *,
    const uint8_t in[CIPHER_PAGE], struct cipher_place);

#endif
