/* The header of encrypted state, which says how to derive its key. See docs/spec/key-state.md. */
#ifndef KEY_HEADER_H
#define KEY_HEADER_H

#include "authenticator/store/cipher.h"

enum header_result {
	HEADER_OK,
	HEADER_WRONG_PASSPHRASE,
	HEADER_NEWER,
	HEADER_DAMAGED,
	HEADER_NO_MEMORY,
};

bool header_has_magic(const uint8_t header[CIPHER_PAGE]);
/* Both give the cipher its key if they succeed. */
bool header_create(struct cipher *, uint8_t header[CIPHER_PAGE], const char *passphrase);
enum header_result header_unlock(
    struct cipher *, const uint8_t header[CIPHER_PAGE], const char *passphrase);

#endif
