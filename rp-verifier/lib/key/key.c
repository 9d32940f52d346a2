#define OPENSSL_SUPPRESS_DEPRECATED

#include <openssl/sha.h>
#include <openssl/x509.h>

#include "key.h"

/* RFC 9053 section 7.1. */
enum cose_curve {
	P256 = 1,
	P384 = 2,
	P521 = 3,
	ED25519 = 6,
	ED448 = 7
};

/* WebAuthn section 5.8.5 ties each algorithm to one curve. */
const struct prs_rp_algorithm prs_rp_algorithms[PRS_RP_ALGORITHMS] = {
	{ PRS_RP_ALG_ES256, &prs_rp_ecdsa, EVP_sha256, P256, NID_X9_62_prime256v1, 32 },
	{ PRS_RP_ALG_EDDSA, &prs_rp_eddsa, NULL, ED25519, NID_ED25519, 32 },
	{ PRS_RP_ALG_ES384, &prs_rp_ecdsa, EVP_sha384, P384, NID_secp384r1, 48 },
	{ PRS_RP_ALG_ES512, &prs_rp_ecdsa, EVP_sha512, P521, NID_secp521r1, 66 },
	{ PRS_RP_ALG_ED448, &prs_rp_eddsa, NULL, ED448, NID_ED448, 57 },
	{ PRS_RP_ALG_PS256, &prs_rp_rsa, EVP_sha256, 0, 0, 0 },
	{ PRS_RP_ALG_RS256, &prs_rp_rsa, EVP_sha256, 0, 0, 0 },
};
const struct prs_rp_algorithm prs_rp_rs1 = { PRS_RP_ALG_RS1, &prs_rp_rsa, EVP_sha1, 0, 0, 0 };

const struct prs_rp_algorithm *
prs_rp_algorithm_find(int64_t cose)
{
	for (size_t i = 0; i < PRS_RP_ALGORITHMS; i++)
		if (prs_rp_algorithms[i].cose == cose)
			return &prs_rp_algorithms[i];
	return NULL;
}

bool
prs_rp_algorithm_allowed(const prs_rp_t *rp, int cose)
{
	for (size_t i = 0; i < rp->algorithm_count; i++)
		if (rp->algorithms[i] == cose)
			return true;
	return false;
}

static int64_t
read_number(struct prs_reader *map, int label)
{
	struct prs_reader value;
	int64_t number;

	prs_map_int(&value, map, label);
	number = prs_read_int(&value);
	prs_read_require(map, !value.failed);
	return number;
}

/* A size of 0 stands for any. */
static struct prs_bytes
read_part(struct prs_reader *map, int label, size_t size)
{
	struct prs_reader value;
	struct prs_bytes part;

	if (label == 0)
		return PRS_NOTHING;
	prs_map_int(&value, map, label);
	part = prs_read_bytes(&value, SIZE_MAX);
	prs_read_require(map, part.len > 0 && (size == 0 || part.len == size));
	return part;
}

enum prs_rp_result
prs_rp_key_load(
    struct prs_rp_key *key, const prs_rp_t *rp, struct prs_bytes cose, struct ec_key_st **spare)
{
	struct prs_reader map = { .rest = cose, .loose = true }, whole = map;
	const struct prs_rp_algorithm *algorithm;

	*key = (struct prs_rp_key){ 0 };
	if (cose.len > PRS_RP_MAX_KEY)
		return PRS_RP_ERR_BAD_KEY;
	prs_read_item(&whole);
	algorithm = prs_rp_algorithm_find(read_number(&map, PRS_COSE_ALG));
	if (!prs_read_end(&whole) || map.failed)
		return PRS_RP_ERR_BAD_KEY;
	if ((key->algorithm = algorithm) == NULL)
		return PRS_RP_ERR_UNSUPPORTED_ALGORITHM;
	key->x = read_part(&map, algorithm->family->x_label, algorithm->size);
	key->y = read_part(&map, algorithm->family->y_label, algorithm->size);
	if (read_number(&map, PRS_COSE_KTY) != algorithm->family->type ||
	    (algorithm->curve != 0 && read_number(&map, PRS_COSE_CRV) != algorithm->curve) ||
	    map.failed)
		return PRS_RP_ERR_BAD_KEY;
	if (algorithm->cose == PRS_RP_ALG_ES256)
		key->spare = spare;
	return algorithm->family->build(key, rp);
}

enum prs_rp_result
prs_rp_key_from_certificate(
    struct prs_rp_key *key, const struct prs_rp_algorithm *algorithm, const X509 *certificate)
{
	EVP_PKEY *pkey = X509_get0_pubkey(certificate);

	*key = (struct prs_rp_key){ .algorithm = algorithm };
	return pkey != NULL ? algorithm->family->adopt(key, pkey) : PRS_RP_ERR_BAD_KEY;
}

void
prs_rp_key_free(struct prs_rp_key *key)
{
	if (key->spare != NULL && *key->spare == NULL)
		*key->spare = key->ec;
	else
		prs_rp_ec_free(key->ec);
	EVP_PKEY_free(key->pkey);
	*key = (struct prs_rp_key){ 0 };
}

enum prs_rp_result
prs_rp_key_verify(const struct prs_rp_key *key, struct prs_bytes message, struct prs_bytes sig,
    unsigned int policy, enum prs_rp_result wrong)
{
	enum prs_rp_result r;

	if (sig.len == 0)
		return wrong;
	r = key->algorithm->family->verify(key, message, sig, policy);
	return r == PRS_RP_ERR_BAD_SIGNATURE ? wrong : r;
}

bool
prs_rp_pkey_equal(const struct prs_rp_key *a, const struct prs_rp_key *b)
{
	return EVP_PKEY_eq(a->pkey, b->pkey) == 1;
}

struct prs_bytes
prs_rp_digest(uint8_t buffer[EVP_MAX_MD_SIZE], const EVP_MD *type, struct prs_bytes in)
{
	unsigned int len;

	if (EVP_MD_get_type(type) == NID_sha256)
		return prs_rp_sha256(buffer, in) ? PRS_BYTES(buffer, PRS_HASH_LEN) : PRS_NOTHING;
	if (EVP_Digest(in.ptr, in.len, buffer, &len, type, NULL) != 1)
		return PRS_NOTHING;
	return PRS_BYTES(buffer, len);
}

/*
 * This uses the deprecated calls because EVP_Digest() and SHA256() look the algorithm up each time,
 * under a lock that threads share.
 */
bool
prs_rp_sha256(uint8_t out[PRS_HASH_LEN], struct prs_bytes in)
{
	SHA256_CTX ctx;

	return SHA256_Init(&ctx) == 1 && SHA256_Update(&ctx, in.ptr, in.len) == 1 &&
	    SHA256_Final(out, &ctx) == 1;
}
