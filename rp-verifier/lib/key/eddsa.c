/* Ed25519 and Ed448 (RFC 8032). */
#include <openssl/bn.h>

#include "key.h"

#define COSE_KTY_OKP 1
#define MAX_KEY_LEN  57
#define SIGN_OF_X    0x80 /* in a key's last byte; the rest is y */

/* a x^2 + y^2 = 1 + d x^2 y^2 (mod p), where d is a fraction. */
struct curve {
	const char *p, *a, *d_above, *d_below;
};

static const struct curve ed25519 = {
	"0x7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffed", "-1", "-121665",
	"121666"
};
static const struct curve ed448 = { "0xfffffffffffffffffffffffffffffffffffffffffffffffffffffffe"
				    "ffffffffffffffffffffffffffffffffffffffffffffffffffffffff",
	"1", "-39081", "1" };

/*
 * OpenSSL takes any bytes as a key, so the point is checked here. Half of all values are not on the
 * curve, and could never log in. For the few points of small order, anyone can sign: those have x =
 * 0, y = 0, or y^2 = a x^2.
 */
static enum prs_rp_result
check_point(const struct curve *curve, struct prs_bytes encoded, BN_CTX *ctx)
{
	BIGNUM *p = BN_CTX_get(ctx), *a = BN_CTX_get(ctx), *above = BN_CTX_get(ctx);
	BIGNUM *below = BN_CTX_get(ctx), *y = BN_CTX_get(ctx), *yy = BN_CTX_get(ctx);
	BIGNUM *u = BN_CTX_get(ctx), *v = BN_CTX_get(ctx), *left = BN_CTX_get(ctx);
	BIGNUM *right = BN_CTX_get(ctx), *t = BN_CTX_get(ctx);
	uint8_t digits[MAX_KEY_LEN];

	prs_copy(digits, encoded);
	digits[encoded.len - 1] &= (uint8_t)~SIGN_OF_X;
	if (t == NULL || !BN_asc2bn(&p, curve->p) || !BN_asc2bn(&a, curve->a) ||
	    !BN_asc2bn(&above, curve->d_above) || !BN_asc2bn(&below, curve->d_below) ||
	    BN_lebin2bn(digits, (int)encoded.len, y) == NULL || !BN_mod_sqr(yy, y, p, ctx) ||
	    /* x^2 = u / v, with u = below (y^2 - 1) and v = above y^2 - a below. */
	    !BN_sub(u, yy, BN_value_one()) || !BN_mul(u, u, below, ctx) ||
	    !BN_mul(v, above, yy, ctx) || !BN_mul(t, a, below, ctx) || !BN_sub(v, v, t) ||
	    !BN_mod_mul(left, yy, v, p, ctx) || !BN_mod_mul(right, a, u, p, ctx) ||
	    !BN_mod_mul(t, u, v, p, ctx))
		return PRS_RP_ERR_INTERNAL;
	if (BN_cmp(y, p) >= 0 || BN_is_zero(y) || BN_cmp(left, right) == 0 ||
	    BN_kronecker(t, p, ctx) != 1)
		return PRS_RP_ERR_BAD_KEY;
	return PRS_RP_OK;
}

static enum prs_rp_result
check_key(const struct prs_rp_key *key, struct prs_bytes encoded)
{
	BN_CTX *ctx = BN_CTX_new();
	enum prs_rp_result r;

	if (ctx == NULL)
		return PRS_RP_ERR_INTERNAL;
	BN_CTX_start(ctx);
	r = check_point(key->algorithm->nid == NID_ED25519 ? &ed25519 : &ed448, encoded, ctx);
	BN_CTX_end(ctx);
	BN_CTX_free(ctx);
	return r;
}

static enum prs_rp_result
build(struct prs_rp_key *key, const prs_rp_t *rp)
{
	(void)rp;
	key->pkey = EVP_PKEY_new_raw_public_key(key->algorithm->nid, NULL, key->x.ptr, key->x.len);
	return key->pkey != NULL ? check_key(key, key->x) : PRS_RP_ERR_INTERNAL;
}

static enum prs_rp_result
adopt(struct prs_rp_key *key, EVP_PKEY *pkey)
{
	uint8_t encoded[MAX_KEY_LEN];
	size_t len = sizeof(encoded);

	if (EVP_PKEY_get_base_id(pkey) != key->algorithm->nid ||
	    EVP_PKEY_get_raw_public_key(pkey, encoded, &len) != 1)
		return PRS_RP_ERR_BAD_KEY;
	if (EVP_PKEY_up_ref(pkey) != 1)
		return PRS_RP_ERR_INTERNAL;
	key->pkey = pkey;
	return check_key(key, PRS_BYTES(encoded, len));
}

static enum prs_rp_result
verify(const struct prs_rp_key *key, struct prs_bytes message, struct prs_bytes sig,
    unsigned int policy)
{
	EVP_MD_CTX *ctx = EVP_MD_CTX_new();
	enum prs_rp_result r = PRS_RP_OK;

	(void)policy;
	if (ctx == NULL || EVP_DigestVerifyInit(ctx, NULL, NULL, NULL, key->pkey) != 1)
		r = PRS_RP_ERR_INTERNAL;
	else if (EVP_DigestVerify(ctx, sig.ptr, sig.len, message.ptr, message.len) != 1)
		r = PRS_RP_ERR_BAD_SIGNATURE;
	EVP_MD_CTX_free(ctx);
	return r;
}

const struct prs_rp_family prs_rp_eddsa = {
	.type = COSE_KTY_OKP,
	.x_label = PRS_COSE_X,
	.build = build,
	.adopt = adopt,
	.equal = prs_rp_pkey_equal,
	.verify = verify,
};
