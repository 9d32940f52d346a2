/*
 * ES256, ES384 and ES512. A login loads its key from stored bytes each time. That costs several
 * times as much through EVP_PKEY as with an EC_KEY.
 */
#define OPENSSL_SUPPRESS_DEPRECATED

#include <openssl/ec.h>

#include "../der.h"
#include "key.h"

#define MAX_COORDINATE 66

void
prs_rp_ec_free(EC_KEY *ec)
{
	EC_KEY_free(ec);
}

static EC_KEY *
take_p256(EC_KEY **spare, const prs_rp_t *rp)
{
	EC_KEY *ec = *spare;

	*spare = NULL;
	if (ec != NULL || (ec = EC_KEY_new()) == NULL || EC_KEY_set_group(ec, rp->p256) == 1)
		return ec;
	EC_KEY_free(ec);
	return NULL;
}

static enum prs_rp_result
build(struct prs_rp_key *key, const prs_rp_t *rp)
{
	uint8_t point[1 + 2 * MAX_COORDINATE];
	struct prs_writer w = PRS_WRITER(point);

	key->ec = key->spare != NULL ? take_p256(key->spare, rp) :
				       EC_KEY_new_by_curve_name(key->algorithm->nid);
	if (key->ec == NULL)
		return PRS_RP_ERR_INTERNAL;
	prs_write_be(&w, POINT_CONVERSION_UNCOMPRESSED, 1);
	prs_write_raw(&w, key->x);
	prs_write_raw(&w, key->y);
	/* This refuses a point off the curve. The cofactor is 1, so any other is in the group. */
	return EC_KEY_oct2key(key->ec, w.ptr, w.len, NULL) == 1 ? PRS_RP_OK : PRS_RP_ERR_BAD_KEY;
}

static enum prs_rp_result
adopt(struct prs_rp_key *key, EVP_PKEY *pkey)
{
	if ((key->ec = EVP_PKEY_get1_EC_KEY(pkey)) == NULL ||
	    EC_GROUP_get_curve_name(EC_KEY_get0_group(key->ec)) != key->algorithm->nid ||
	    EC_KEY_check_key(key->ec) != 1)
		return PRS_RP_ERR_BAD_KEY;
	return PRS_RP_OK;
}

static bool
equal(const struct prs_rp_key *a, const struct prs_rp_key *b)
{
	return EC_POINT_cmp(EC_KEY_get0_group(a->ec), EC_KEY_get0_public_key(a->ec),
		   EC_KEY_get0_public_key(b->ec), NULL) == 0;
}

/*
 * Reads an integer that is not negative. Unless it may be padded, it must have no needless zero at
 * its start.
 */
static BIGNUM *
read_integer(struct prs_reader *r, bool may_be_padded)
{
	struct prs_reader digits = prs_rp_der_read(r, PRS_RP_DER_INTEGER), start = digits;
	uint32_t first = prs_read_be(&start, 1);

	prs_read_require(r, first <= INT8_MAX && !start.failed);
	prs_read_require(r, may_be_padded || first != 0 || prs_read_be(&start, 1) > INT8_MAX);
	return r->failed ? NULL : BN_bin2bn(digits.rest.ptr, (int)digits.rest.len, NULL);
}

/*
 * The signature is parsed here because OpenSSL's parser refuses padding, and is slow: it encodes
 * what it read again, to compare.
 */
static enum prs_rp_result
verify_digest(EC_KEY *ec, struct prs_bytes digest, struct prs_bytes der, bool may_be_padded)
{
	struct prs_reader whole = prs_reader(der);
	struct prs_reader integers = prs_rp_der_only(&whole, PRS_RP_DER_SEQUENCE);
	BIGNUM *r = read_integer(&integers, may_be_padded);
	BIGNUM *s = read_integer(&integers, may_be_padded);
	ECDSA_SIG *sig = ECDSA_SIG_new();
	enum prs_rp_result result = PRS_RP_ERR_BAD_SIGNATURE;

	if (!prs_read_end(&integers))
		goto out;
	if (sig == NULL || ECDSA_SIG_set0(sig, r, s) != 1) {
		result = PRS_RP_ERR_INTERNAL;
		goto out;
	}
	r = s = NULL; /* the signature owns them */
	if (ECDSA_do_verify(digest.ptr, (int)digest.len, sig, ec) == 1)
		result = PRS_RP_OK;
out:
	BN_free(r);
	BN_free(s);
	ECDSA_SIG_free(sig);
	return result;
}

static enum prs_rp_result
verify(const struct prs_rp_key *key, struct prs_bytes message, struct prs_bytes sig,
    unsigned int policy)
{
	uint8_t buffer[EVP_MAX_MD_SIZE];
	struct prs_bytes digest = prs_rp_digest(buffer, key->algorithm->digest(), message);

	if (digest.len == 0)
		return PRS_RP_ERR_INTERNAL;
	return verify_digest(key->ec, digest, sig, policy & PRS_RP_ALLOW_PADDED_ECDSA);
}

const struct prs_rp_family prs_rp_ecdsa = {
	.type = PRS_COSE_KTY_EC2,
	.x_label = PRS_COSE_X,
	.y_label = PRS_COSE_Y,
	.build = build,
	.adopt = adopt,
	.equal = equal,
	.verify = verify,
};
