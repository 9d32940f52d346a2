/* A set of SHA-256 hashes, which forgets them all when it is full. It starts zeroed. */
#ifndef KEY_MEMO_H
#define KEY_MEMO_H

#include "prs/webauthn.h"

#define MEMO_SLOTS 65536
#define MEMO_MOST  49152

struct memo {
	/* Zeros, which nothing hashes to, mark a free one. */
	uint8_t slots[MEMO_SLOTS][PRS_HASH_LEN];
	size_t count;
};

bool memo_has(const struct memo *, const uint8_t hash[PRS_HASH_LEN]);
void memo_add(struct memo *, const uint8_t hash[PRS_HASH_LEN]);

#endif
