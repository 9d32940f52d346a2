#include <argon2.h>
#include <openssl/evp.h>
#include <string.h>

#include "authenticator/store/header.h"
#include "prs/crypto.h"

#define MAGIC	 PRS_LITERAL("prs-key encrypted state\n")
#define SALT_LEN 32

/* RFC 9106, section 4: the choice for computers that cannot spare 2 GiB. */
#define PASSES	   3
#define MEMORY_KIB 65536
#define LANES	   4

/* So that a damaged header can neither hang the start nor fill the memory. */
#define MAX_ITERATIONS 20000000
#define MAX_PASSES     16
#define MAX_MEMORY_KIB 1048576
#define MAX_LANES      16
#define LANE_MIN_KIB   8 /* RFC 9106, section 3.1 */

enum version {
	VERSION_PBKDF2 = 1, /* only read */
	VERSION_ARGON2ID = 2,
};

/* The output of the password hash: the key, and a value that detects a wrong passphrase. */
struct derived {
	uint8_t key[PRS_SECRET_LEN], check[PRS_SECRET_LEN];
};

/* Each of these two reads its version's costs and salt. */

static enum header_result
derive_by_pbkdf2(struct derived *out, struct prs_reader *header, const char *passphrase)
{
	const uint32_t iterations = prs_read_be(header, 4);
	const struct prs_bytes salt = prs_read_raw(header, SALT_LEN);

	if (iterations == 0 || iterations > MAX_ITERATIONS)
		return HEADER_DAMAGED;
	if (PKCS5_PBKDF2_HMAC(passphrase, (int)strlen(passphrase), salt.ptr, SALT_LEN,
		(int)iterations, EVP_sha512(), sizeof(*out), (uint8_t *)out) != 1)
		return HEADER_NO_MEMORY;
	return HEADER_OK;
}

static enum header_result
derive_by_argon2id(struct derived *out, struct prs_reader *header, const char *passphrase)
{
	const uint32_t passes = prs_read_be(header, 4);
	const uint32_t memory_kib = prs_read_be(header, 4);
	const uint32_t lanes = prs_read_be(header, 4);
	const struct prs_bytes salt = prs_read_raw(header, SALT_LEN);

	if (passes == 0 || passes > MAX_PASSES || lanes == 0 || lanes > MAX_LANES ||
	    memory_kib < LANE_MIN_KIB * lanes || memory_kib > MAX_MEMORY_KIB)
		return HEADER_DAMAGED;
	if (argon2_hash(passes, memory_kib, lanes, passphrase, strlen(passphrase), salt.ptr,
		SALT_LEN, out, sizeof(*out), NULL, 0, Argon2_id, ARGON2_VERSION_13) != ARGON2_OK)
		return HEADER_NO_MEMORY;
	return HEADER_OK;
}

/* Leaves the reader at the check value. */
static enum header_result
derive(struct derived *out, struct prs_reader *header, const char *passphrase)
{
	prs_read_raw(header, MAGIC.len);
	switch (prs_read_be(header, 4)) {
	case 0:
		return HEADER_DAMAGED;
	case VERSION_PBKDF2:
		return derive_by_pbkdf2(out, header, passphrase);
	case VERSION_ARGON2ID:
		return derive_by_argon2id(out, header, passphrase);
	default:
		return HEADER_NEWER;
	}
}

bool
header_has_magic(const uint8_t header[CIPHER_PAGE])
{
	return prs_equal(PRS_BYTES(header, MAGIC.len), MAGIC);
}

bool
header_create(struct cipher *cipher, uint8_t header[CIPHER_PAGE], const char *passphrase)
{
	struct prs_writer w = prs_writer(header, CIPHER_PAGE);
	struct prs_reader r = prs_reader(PRS_BYTES(header, CIPHER_PAGE));
	struct derived derived;
	bool ok;

	memset(header, 0, CIPHER_PAGE);
	prs_write_raw(&w, MAGIC);
	prs_write_be(&w, VERSION_ARGON2ID, 4);
	prs_write_be(&w, PASSES, 4);
	prs_write_be(&w, MEMORY_KIB, 4);
	prs_write_be(&w, LANES, 4);
	ok = prs_crypto_random(prs_write_space(&w, SALT_LEN), SALT_LEN) == PRS_OK &&
	    derive(&derived, &r, passphrase) == HEADER_OK;
	if (ok) {
		prs_write_raw(&w, PRS_ARRAY(derived.check));
		memcpy(cipher->key, derived.key, sizeof(cipher->key));
	}
	prs_wipe(&derived, sizeof(derived));
	return ok;
}

enum header_result
header_unlock(struct cipher *cipher, const uint8_t header[CIPHER_PAGE], const char *passphrase)
{
	struct prs_reader r = prs_reader(PRS_BYTES(header, CIPHER_PAGE));
	struct derived derived;
	enum header_result result = derive(&derived, &r, passphrase);

	if (result == HEADER_OK &&
	    !prs_equal(PRS_ARRAY(derived.check), prs_read_raw(&r, sizeof(derived.check))))
		result = HEADER_WRONG_PASSPHRASE;
	if (result == HEADER_OK)
		memcpy(cipher->key, derived.key, sizeof(cipher->key));
	prs_wipe(&derived, sizeof(derived));
	return result;
}
