/* Pads content, and encrypts it with AES-256-GCM. */
#include "platform/lib/soft/seal.h"
#include "ext/ports/openssl/gcm.h"
#include "prs/crypto.h"

#define FORMAT 1

/* Encrypts or decrypts in place. Sealing writes the tag, and opening checks it. */
static enum prs_result
gcm(uint8_t *data, size_t len, uint8_t tag[PRS_GCM_TAG_LEN], const struct pf_seal *seal,
    const uint8_t nonce[PRS_GCM_NONCE_LEN], bool seals)
{
	uint8_t key[PRS_SECRET_LEN], version[sizeof(seal->version)];
	struct prs_writer w = PRS_WRITER(version);
	enum prs_result r = prs_crypto_hkdf(key, seal->secret, seal->label);

	prs_write_be(&w, seal->version, sizeof(version));
	if (r == PRS_OK)
		r = seals ? prs_gcm_seal(data, len, tag, key, nonce, prs_written(&w)) :
			    prs_gcm_open(data, len, tag, key, nonce, prs_written(&w));
	prs_wipe(key, sizeof(key));
	return r;
}

bool
pf_seal(struct prs_writer *w, const struct pf_seal *seal, struct prs_bytes content)
{
	uint8_t *nonce, *tag;
	size_t mark;

	prs_write_be(w, FORMAT, 1);
	nonce = prs_write_space(w, PRS_GCM_NONCE_LEN);
	tag = prs_write_space(w, PRS_GCM_TAG_LEN);
	mark = w->len;
	prs_write_bytes(w, content);
	while (!w->failed && (w->len - mark) % PF_SEAL_UNIT != 0)
		prs_write_be(w, 0, 1);
	if (!w->failed && prs_crypto_random(nonce, PRS_GCM_NONCE_LEN) == PRS_OK &&
	    gcm(&w->ptr[mark], w->len - mark, tag, seal, nonce, true) == PRS_OK)
		return true;
	prs_wipe(&w->ptr[mark], w->len - mark);
	return false;
}

enum prs_result
pf_unseal(struct prs_bytes *content, struct prs_writer buffer, const struct pf_seal *seal,
    struct prs_bytes sealed)
{
	struct prs_reader r = prs_reader(sealed);
	struct prs_bytes nonce;
	uint8_t tag[PRS_GCM_TAG_LEN];
	enum prs_result status;

	prs_read_require(&r, prs_read_be(&r, 1) == FORMAT);
	nonce = prs_read_raw(&r, PRS_GCM_NONCE_LEN);
	prs_copy(tag, prs_read_raw(&r, PRS_GCM_TAG_LEN));
	prs_write_raw(&buffer, r.rest);
	if (r.failed || buffer.failed)
		return PRS_ERR_MALFORMED;
	if ((status = gcm(buffer.ptr, buffer.len, tag, seal, nonce.ptr, false)) != PRS_OK)
		return status;
	r = prs_reader(prs_written(&buffer));
	*content = prs_read_bytes(&r, buffer.len);
	return r.failed ? PRS_ERR_MALFORMED : PRS_OK;
}
