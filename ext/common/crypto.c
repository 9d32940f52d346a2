/* Calls the host's cryptography, unless the call has already failed. */
#include "crypto.h"

#define KEY_TRIES 4 /* a random secret is out of range once in 2^32 */

/* The longest is that of a record's tag: a label, a number and a credential id. */
#define MAX_INFO (32 + PRS_MAX_KEY_ID)

struct prs_bytes
prs_label(const char *label)
{
	return PRS_BYTES(label, strlen(label) + 1);
}

void
prs_random(uint8_t *out, struct prs_call *c, size_t len)
{
	memset(out, 0, len);
	if (prs_ok(c))
		c->status = c->host->random(c->arg, out, len);
}

void
prs_hash_joined(
    uint8_t out[PRS_HASH_LEN], struct prs_call *c, struct prs_bytes head, struct prs_bytes tail)
{
	const struct prs_bytes parts[] = { head, tail };

	memset(out, 0, PRS_HASH_LEN);
	if (prs_ok(c))
		c->status = c->host->sha256(c->arg, out, parts, PRS_COUNT(parts));
}

void
prs_hash(uint8_t out[PRS_HASH_LEN], struct prs_call *c, struct prs_bytes message)
{
	prs_hash_joined(out, c, PRS_LITERAL(""), message);
}

void
prs_mac(uint8_t out[PRS_HASH_LEN], struct prs_call *c, const uint8_t key[PRS_SECRET_LEN],
    const struct prs_bytes *parts, size_t count)
{
	memset(out, 0, PRS_HASH_LEN);
	if (prs_ok(c))
		c->status = c->host->hmac(c->arg, out, key, parts, count);
}

void
prs_derive(uint8_t out[PRS_SECRET_LEN], struct prs_call *c, const uint8_t secret[PRS_SECRET_LEN],
    const char *label, struct prs_bytes context)
{
	uint8_t buffer[MAX_INFO];
	struct prs_writer info = PRS_WRITER(buffer);

	prs_write_label(&info, label);
	prs_write_raw(&info, context);
	memset(out, 0, PRS_SECRET_LEN);
	if (prs_require(c, !info.failed, PRS_ERR_LIMIT))
		c->status = c->host->hkdf(c->arg, out, secret, prs_written(&info));
}

void
prs_public_key(
    uint8_t point[PRS_POINT_LEN], struct prs_call *c, const uint8_t secret[PRS_SECRET_LEN])
{
	memset(point, 0, PRS_POINT_LEN);
	if (prs_ok(c))
		c->status = c->host->public_key(c->arg, point, secret);
}

/* FIPS 186-5, section A.2.2: a secret that is out of range is drawn again. */
void
prs_make_key(uint8_t secret[PRS_SECRET_LEN], uint8_t point[PRS_POINT_LEN], struct prs_call *c)
{
	enum prs_result r = PRS_ERR_FORGED;

	memset(point, 0, PRS_POINT_LEN);
	for (int tries = 0; tries < KEY_TRIES && r == PRS_ERR_FORGED; tries++) {
		prs_random(secret, c, PRS_SECRET_LEN);
		if (!prs_ok(c))
			return;
		r = c->host->public_key(c->arg, point, secret);
	}
	c->status = r == PRS_ERR_FORGED ? PRS_ERR_HOST : r;
}

void
prs_agree(uint8_t out[PRS_SECRET_LEN], struct prs_call *c, const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t point[PRS_POINT_LEN], const char *label, struct prs_bytes context)
{
	uint8_t shared[PRS_SECRET_LEN] = { 0 };

	if (prs_ok(c))
		c->status = c->host->ecdh(c->arg, shared, secret, point);
	prs_derive(out, c, shared, label, context);
	WIPE(shared);
}

void
prs_sign(uint8_t sig[PRS_SIG_LEN], struct prs_call *c, const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t digest[PRS_HASH_LEN])
{
	memset(sig, 0, PRS_SIG_LEN);
	if (prs_ok(c))
		c->status = c->host->sign(c->arg, sig, secret, digest);
}

bool
prs_verifies(struct prs_call *c, const uint8_t sig[PRS_SIG_LEN], const uint8_t point[PRS_POINT_LEN],
    const uint8_t digest[PRS_HASH_LEN])
{
	enum prs_result r;

	if (!prs_ok(c))
		return false;
	if ((r = c->host->verify(c->arg, sig, point, digest)) != PRS_ERR_FORGED)
		c->status = r;
	return r == PRS_OK;
}

void
prs_hash_reserved(uint8_t rp_hash[PRS_HASH_LEN], struct prs_call *c)
{
	prs_hash(rp_hash, c, PRS_LITERAL(PRS_RESERVED_RP_ID));
}

bool
prs_is_reserved(struct prs_call *c, const uint8_t rp_hash[PRS_HASH_LEN])
{
	uint8_t reserved[PRS_HASH_LEN];

	prs_hash_reserved(reserved, c);
	return prs_same(reserved, rp_hash, PRS_HASH_LEN);
}
