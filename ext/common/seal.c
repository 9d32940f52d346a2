/* Encrypt-then-MAC with AES-256-CBC and HMAC-SHA-256: ciphertext || IV || MAC. */
#include "seal.h"

#define PADDING_UNIT 256  /* content is padded to a multiple of this, to hide its length */
#define PAD_START    0x80 /* ISO/IEC 7816-4 */

struct keys {
	uint8_t cipher[PRS_SECRET_LEN], mac[PRS_SECRET_LEN];
};

static void
derive_keys(struct keys *keys, struct prs_call *c, const struct prs_seal *seal)
{
	uint8_t seal_key[PRS_SECRET_LEN];

	prs_derive(seal_key, c, seal->secret, seal->kind, seal->context);
	prs_derive(keys->mac, c, seal_key, "mac", PRS_NOTHING);
	prs_derive(keys->cipher, c, seal_key, "cipher", PRS_NOTHING);
	WIPE(seal_key);
}

/* A private key has only one length, so it is padded only to a block. */
static size_t
padding_unit(const struct prs_seal *seal)
{
	return prs_equal(prs_string(seal->kind), PRS_LITERAL(SEALED_KEY)) ? PRS_BLOCK_LEN :
									    PADDING_UNIT;
}

void
prs_seal(struct prs_writer *w, size_t mark, struct prs_call *c, const struct prs_seal *seal)
{
	const size_t unit = padding_unit(seal), pad_len = unit - (w->len - mark) % unit;
	const size_t padded_len = w->len - mark + pad_len;
	uint8_t *pad = prs_write_space(w, pad_len), *iv = prs_write_space(w, PRS_BLOCK_LEN);
	const struct prs_bytes body = prs_written_since(w, mark);
	uint8_t mac[PRS_HASH_LEN];
	struct keys keys;

	if (pad == NULL || iv == NULL)
		return;
	memset(pad, 0, pad_len);
	pad[0] = PAD_START;
	derive_keys(&keys, c, seal);
	prs_random(iv, c, PRS_BLOCK_LEN);
	if (prs_ok(c))
		c->status = c->host->encrypt(c->arg, w->ptr + mark, padded_len, keys.cipher, iv);
	prs_mac(mac, c, keys.mac, &body, 1);
	prs_write_copy(w, mac, sizeof(mac));
	WIPE(keys);
}

void
prs_reply_seal(struct prs_call *c, const struct prs_seal *seal)
{
	prs_seal(&c->reply, 0, c, seal);
	prs_reply_wrap(c);
}

/* The length of the content before its padding. */
static size_t
unpadded_len(struct prs_call *c, struct prs_bytes padded)
{
	size_t len = padded.len;

	while (len > 0 && padded.ptr[len - 1] == 0)
		len--;
	return prs_require(c, len > 0 && padded.ptr[len - 1] == PAD_START, PRS_ERR_FORGED) ?
	    len - 1 :
	    0;
}

struct prs_bytes
prs_unseal(
    struct prs_writer *w, struct prs_call *c, const struct prs_seal *seal, struct prs_bytes sealed)
{
	struct prs_reader r = prs_reader(sealed);
	struct prs_bytes ciphertext, iv, body;
	const size_t mark = w->len;
	uint8_t mac[PRS_HASH_LEN];
	struct keys keys;

	if (!prs_require(c, sealed.len > SEAL_TRAILER_LEN && sealed.len % PRS_BLOCK_LEN == 0,
		PRS_ERR_FORGED))
		return PRS_NOTHING;
	ciphertext = prs_read_raw(&r, sealed.len - SEAL_TRAILER_LEN);
	iv = prs_read_raw(&r, PRS_BLOCK_LEN);
	body = PRS_BYTES(sealed.ptr, ciphertext.len + iv.len);

	derive_keys(&keys, c, seal);
	prs_mac(mac, c, keys.mac, &body, 1);
	prs_require(c, prs_equal(PRS_ARRAY(mac), r.rest), PRS_ERR_FORGED);
	prs_write_raw(w, ciphertext);
	if (prs_require(c, !w->failed, PRS_ERR_LIMIT))
		c->status =
		    c->host->decrypt(c->arg, w->ptr + mark, ciphertext.len, keys.cipher, iv.ptr);
	w->len = mark + unpadded_len(c, prs_written_since(w, mark));
	WIPE(keys);
	WIPE(mac);
	return prs_written_since(w, mark);
}
