/* What only the OpenSSL back end has: AES-GCM, and allocations that can fail. */
#include <openssl/crypto.h>
#include <string.h>

#include "../wire/hex.h"
#include "ext/ports/openssl/gcm.h"
#include "prs/crypto.h"

static const uint8_t zeros[PRS_SECRET_LEN];
static uint8_t secret[PRS_SECRET_LEN], point[PRS_POINT_LEN], sig[PRS_SIG_LEN], out[PRS_POINT_LEN];
static size_t fail_in; /* if not 0, counts allocations down to the one that fails */

static void *
reallocate(void *old, size_t size, const char *file, int line)
{
	(void)file;
	(void)line;
	return fail_in > 0 && --fail_in == 0 ? NULL : realloc(old, size);
}

static void *
allocate(size_t size, const char *file, int line)
{
	return reallocate(NULL, size, file, line);
}

/* Test case 14 of McGrew and Viega's "The Galois/Counter Mode of Operation". */
TEST(gcm_opens_only_what_it_sealed_and_leaves_nothing_of_the_rest)
{
	uint8_t data[PRS_BLOCK_LEN] = { 0 }, sealed[sizeof(data)], tag[PRS_GCM_TAG_LEN];

	assert_int_equal(prs_gcm_seal(data, sizeof(data), tag, zeros, zeros, PRS_NOTHING), PRS_OK);
	assert_bytes_equal(PRS_ARRAY(data), HEX("cea7403d4d606b6e074ec5d3baf39d18"));
	assert_bytes_equal(PRS_ARRAY(tag), HEX("d0d1c8a799996bf0265b98b5d48ab919"));
	memcpy(sealed, data, sizeof(data));
	assert_int_equal(prs_gcm_open(data, sizeof(data), tag, zeros, zeros, PRS_NOTHING), PRS_OK);
	assert_memory_equal(data, zeros, sizeof(data));
	sealed[0] ^= 1;
	assert_int_equal(
	    prs_gcm_open(sealed, sizeof(sealed), tag, zeros, zeros, PRS_NOTHING), PRS_ERR_FORGED);
	assert_memory_equal(sealed, zeros, sizeof(sealed));
}

static enum prs_result
make_keys(void)
{
	enum prs_result r = prs_crypto_generate(secret, point);

	return r == PRS_OK ? prs_crypto_sign(sig, secret, zeros) : r;
}

static enum prs_result
use_keys(void)
{
	enum prs_result r = prs_crypto_verify(sig, point, zeros);

	return r == PRS_OK ? prs_crypto_agree(out, secret, point, PRS_LITERAL("info")) : r;
}

static enum prs_result
hash_and_seal(void)
{
	uint8_t tag[PRS_GCM_TAG_LEN];
	enum prs_result r;

	if ((r = prs_crypto_sha256(out, &PRS_ARRAY(zeros), 1)) != PRS_OK ||
	    (r = prs_crypto_hmac(out, zeros, &PRS_ARRAY(zeros), 1)) != PRS_OK ||
	    (r = prs_crypto_encrypt(out, sizeof(out), zeros, zeros)) != PRS_OK ||
	    (r = prs_gcm_seal(out, sizeof(out), tag, zeros, zeros, PRS_NOTHING)) != PRS_OK)
		return r;
	return prs_gcm_open(out, sizeof(out), tag, zeros, zeros, PRS_NOTHING);
}

/* A recovery would skip a good record that was called forged. */
TEST(lack_of_memory_is_never_taken_for_a_forgery)
{
	enum prs_result (*const jobs[])(void) = { make_keys, use_keys, hash_and_seal };

	for (size_t i = 0; i < PRS_COUNT(jobs); i++) {
		size_t failures = 0;

		/* OpenSSL's own start does not survive every failure. */
		assert_int_equal(jobs[i](), PRS_OK);
		for (size_t nth = 1; fail_in == 0; nth++) {
			enum prs_result r;

			fail_in = nth;
			r = jobs[i]();
			assert_true(r == PRS_OK || (r == PRS_ERR_HOST && fail_in == 0));
			failures += r != PRS_OK;
		}
		fail_in = 0;
		assert_true(failures > 0);
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(gcm_opens_only_what_it_sealed_and_leaves_nothing_of_the_rest),
		cmocka_unit_test(lack_of_memory_is_never_taken_for_a_forgery),
	};

	if (CRYPTO_set_mem_functions(allocate, reallocate, NULL) != 1)
		return EXIT_FAILURE;
	return cmocka_run_group_tests(tests, NULL, NULL);
}
