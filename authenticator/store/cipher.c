#include <string.h>

#include "authenticator/store/cipher.h"
#include "ext/ports/openssl/gcm.h"
#include "prs/crypto.h"

#define PLACE_LEN 9

#define MASK_AT	 (CIPHER_PAGE - CIPHER_RESERVE)
#define NONCE_AT (MASK_AT + CIPHER_MASK_LEN) /* all before it is encrypted */
#define TAG_AT	 (NONCE_AT + PRS_GCM_NONCE_LEN)

_Static_assert(
    TAG_AT + PRS_GCM_TAG_LEN == CIPHER_PAGE, "the reserve holds the mask, nonce and tag");

static struct prs_bytes
encode_place(uint8_t out[PLACE_LEN], struct cipher_place place)
{
	struct prs_writer w = prs_writer(out, PLACE_LEN);

	prs_write_be(&w, place.journal, 1);
	prs_write_be(&w, (uint32_t)(place.offset >> 32), 4);
	prs_write_be(&w, (uint32_t)place.offset, 4);
	return prs_written(&w);
}

bool
cipher_seal(uint8_t out[CIPHER_PAGE], uint8_t mask[CIPHER_MASK_LEN], const struct cipher *cipher,
    const uint8_t page[CIPHER_PAGE], struct cipher_place place)
{
	uint8_t associated[PLACE_LEN];

	if (prs_crypto_random(&out[MASK_AT], CIPHER_MASK_LEN + PRS_GCM_NONCE_LEN) != PRS_OK)
		return false;
	memcpy(mask, &out[MASK_AT], CIPHER_MASK_LEN);
	memcpy(out, page, MASK_AT);
	return prs_gcm_seal(out, NONCE_AT, &out[TAG_AT], cipher->key, &out[NONCE_AT],
		   encode_place(associated, place)) == PRS_OK;
}

enum prs_result
cipher_open(uint8_t page[CIPHER_PAGE], uint8_t mask[CIPHER_MASK_LEN], const struct cipher *cipher,
    const uint8_t in[CIPHER_PAGE], struct cipher_place place)
{
	uint8_t associated[PLACE_LEN];
	enum prs_result r;

	memcpy(page, in, NONCE_AT);
	r = prs_gcm_open(page, NONCE_AT, &in[TAG_AT], cipher->key, &in[NONCE_AT],
	    encode_place(associated, place));
	memcpy(mask, &page[MASK_AT], CIPHER_MASK_LEN);
	memset(&page[MASK_AT], 0, CIPHER_RESERVE);
	return r;
}
