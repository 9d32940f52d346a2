/* Built once with each back end: the same vectors and refusals, and the extension on top. */
#include "../wire/hex.h"
#include "client.h"
#include "prs/crypto.h"

/* SEC 2, section 2.4.2. */
#define PRIME	    "ffffffff00000001000000000000000000000000ffffffffffffffffffffffff"
#define ORDER	    "ffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551"
#define BELOW_ORDER "ffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632550"
#define BASE_X	    "6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296"
#define BASE_Y	    "4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5"
#define Y_AT_ZERO   "66485c780e2f83d72433bd5d84a06bb6541c2af31dae871728bf856a174f93f4"

#define ZERO "0000000000000000000000000000000000000000000000000000000000000000"
#define ONE  "0000000000000000000000000000000000000000000000000000000000000001"
#define FULL "ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff"

/* RFC 6979, section A.2.5: a key pair, the SHA-256 of "sample", and its signature. */
#define SECRET "c9afa9d845ba75166b5c215767b1d6934e50c3db36e89b127b8a622b120f6721"
#define X      "60fed4ba255a9d31c961eb74c6356d68c049b8923b61fa6ce669622e60f29fb6"
#define Y      "7903fe1008b8bc99a41ae9e95628bc64f2f1b20c2d7e9f5177a3c294d4462299"
#define DIGEST "af2bdbe1aa9b6ec1e2ade1d694f41fc71a831d0268e9891562113d8a62add1bf"
#define R      "efd48b2aacb6a8fd1140dd9cd45e81d69d2c877b56aaf991c34d0ea84eaf3716"
#define S      "f7cb1c942d657c41d436c7a1b6e29f65f3e900dbb9aff4064dc4ab2f843acda8"

#define assert_holds(array, hex) assert_bytes_equal(PRS_ARRAY(array), HEX(hex))
#define assert_forged(call)	 assert_int_equal(call, PRS_ERR_FORGED)

static struct prs_host host;

TEST(sha256_joins_its_parts)
{
	const struct prs_bytes parts[] = { PRS_LITERAL("sam"), PRS_NOTHING, PRS_LITERAL("ple") };
	uint8_t out[PRS_HASH_LEN];

	assert_ok(host.sha256(NULL, out, parts, PRS_COUNT(parts)));
	assert_holds(out, DIGEST);
	assert_ok(host.sha256(NULL, out, &PRS_NOTHING, 1));
	assert_holds(out, "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855");
}

/* RFC 4231, section 4.3. HMAC pads a short key with zeros. */
TEST(hmac_joins_its_parts_and_may_overwrite_its_key)
{
	const struct prs_bytes parts[] = { PRS_LITERAL("what do ya want"), PRS_NOTHING,
		PRS_LITERAL(" for nothing?") };
	uint8_t key[PRS_SECRET_LEN] = "Jefe";

	assert_ok(host.hmac(NULL, key, key, parts, PRS_COUNT(parts)));
	assert_holds(key, "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843");
}

/* RFC 5869, section A.3, and then a value from pyca/cryptography. */
TEST(hkdf_has_no_salt_and_may_overwrite_its_secret)
{
	uint8_t out[PRS_SECRET_LEN];

	assert_ok(
	    prs_crypto_hkdf(out, HEX("0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b"), PRS_NOTHING));
	assert_holds(out, "8da4e775a563c18f715f802a063c5a31b8a11f5c5ee1879ec3454e5f3c738d2d");
	for (size_t i = 0; i < sizeof(out); i++)
		out[i] = (uint8_t)i;
	assert_ok(host.hkdf(NULL, out, out, PRS_LITERAL("CTAP2 AES key")));
	assert_holds(out, "0f6ff2ef211829c11638ef2893ea02edf195658c0572393e7680d93bc2b58d44");
}

/* NIST SP 800-38A, section F.2.5. */
TEST(aes_cbc_works_in_place_on_whole_blocks)
{
	const char *plain = "6bc1bee22e409f96e93d7e117393172a ae2d8a571e03ac9c9eb76fac45af8e51";
	const struct prs_bytes key =
	    HEX("603deb1015ca71be2b73aef0857d77811f352c073b6108d72d9810a30914dff4");
	const struct prs_bytes iv = HEX("000102030405060708090a0b0c0d0e0f");
	uint8_t data[2 * PRS_BLOCK_LEN];

	prs_copy(data, HEX(plain));
	assert_ok(host.encrypt(NULL, data, sizeof(data), key.ptr, iv.ptr));
	assert_holds(data, "f58c4c04d6e5f1ba779eabfb5f7bfbd6 9cfc4e967edb808d679f777bc6702c7d");
	assert_ok(host.decrypt(NULL, data, sizeof(data), key.ptr, iv.ptr));
	assert_holds(data, plain);
	assert_ok(host.decrypt(NULL, data, 0, key.ptr, iv.ptr));
	assert_int_equal(host.encrypt(NULL, data, sizeof(data) - 1, key.ptr, iv.ptr), PRS_ERR_HOST);
	assert_int_equal(host.decrypt(NULL, data, sizeof(data) - 1, key.ptr, iv.ptr), PRS_ERR_HOST);
}

TEST(public_key_follows_from_its_secret)
{
	uint8_t point[PRS_POINT_LEN];

	assert_ok(host.public_key(NULL, point, HEX(SECRET).ptr));
	assert_holds(point, X Y);
	assert_ok(host.public_key(NULL, point, HEX(ONE).ptr));
	assert_holds(point, BASE_X BASE_Y);
	assert_ok(host.public_key(NULL, point, HEX(BELOW_ORDER).ptr));
	assert_bytes_equal(PRS_BYTES(point, PRS_POINT_LEN / 2), HEX(BASE_X));
}

/* RFC 5903, section 8.1. The second result is all zeros, which must keep their places. */
TEST(ecdh_gives_the_whole_x_coordinate)
{
	uint8_t secret[PRS_SECRET_LEN];

	prs_copy(secret, HEX("c88f01f510d9ac3f70a292daa2316de544e9aab8afe84049c62a9c57862d1433"));
	assert_ok(host.ecdh(NULL, secret, secret,
	    HEX("d12dfb5289c8d4f81208b70270398c342296970a0bccb74c736fc7554494bf63"
		"56fbf3ca366cc23e8157854c13c58d6aac23f046ada30f8353e74f33039872ab")
		.ptr));
	assert_holds(secret, "d6840f6b42f6edafd13116e0e12565202fef8e9ece7dce03812464d04b9442de");
	assert_ok(host.ecdh(NULL, secret, HEX(ONE).ptr, HEX(ZERO Y_AT_ZERO).ptr));
	assert_holds(secret, ZERO);
}

TEST(signature_vouches_for_one_key_and_digest)
{
	uint8_t sig[PRS_SIG_LEN];

	assert_ok(host.verify(NULL, HEX(R S).ptr, HEX(X Y).ptr, HEX(DIGEST).ptr));
	assert_ok(host.sign(NULL, sig, HEX(SECRET).ptr, HEX(DIGEST).ptr));
	assert_ok(host.verify(NULL, sig, HEX(X Y).ptr, HEX(DIGEST).ptr));
	assert_forged(host.verify(NULL, sig, HEX(X Y).ptr, HEX(ONE).ptr));
	assert_forged(host.verify(NULL, sig, HEX(BASE_X BASE_Y).ptr, HEX(DIGEST).ptr));
}

/* PRS_ERR_HOST would end a whole recovery, where a forgery must spoil only its own record. */
TEST(signature_out_of_range_or_at_infinity_is_forged)
{
	const char *const bad[] = { ZERO ZERO, ZERO S, R ZERO, ORDER S, R ORDER, FULL FULL, S R };

	for (size_t i = 0; i < PRS_COUNT(bad); i++)
		assert_forged(host.verify(NULL, HEX(bad[i]).ptr, HEX(X Y).ptr, HEX(DIGEST).ptr));
	assert_forged(
	    host.verify(NULL, HEX(ONE ONE).ptr, HEX(BASE_X BASE_Y).ptr, HEX(BELOW_ORDER).ptr));
}

TEST(secret_out_of_range_is_forged)
{
	const char *const bad[] = { ZERO, ORDER, FULL };
	uint8_t out[PRS_POINT_LEN];

	for (size_t i = 0; i < PRS_COUNT(bad); i++) {
		assert_forged(host.public_key(NULL, out, HEX(bad[i]).ptr));
		assert_forged(host.sign(NULL, out, HEX(bad[i]).ptr, HEX(DIGEST).ptr));
		assert_forged(host.ecdh(NULL, out, HEX(bad[i]).ptr, HEX(X Y).ptr));
	}
}

TEST(point_off_the_curve_is_forged)
{
	const char *const bad[] = { ZERO ZERO, X BASE_Y, Y X, PRIME Y_AT_ZERO, FULL FULL };
	uint8_t out[PRS_SECRET_LEN];

	for (size_t i = 0; i < PRS_COUNT(bad); i++) {
		assert_forged(host.verify(NULL, HEX(R S).ptr, HEX(bad[i]).ptr, HEX(DIGEST).ptr));
		assert_forged(host.ecdh(NULL, out, HEX(SECRET).ptr, HEX(bad[i]).ptr));
	}
}

TEST(new_key_pairs_differ_and_agree)
{
	uint8_t secret[2][PRS_SECRET_LEN], point[2][PRS_POINT_LEN], shared[2][PRS_SECRET_LEN];

	for (size_t i = 0; i < 2; i++)
		assert_ok(prs_crypto_generate(secret[i], point[i]));
	for (size_t i = 0; i < 2; i++)
		assert_ok(
		    prs_crypto_agree(shared[i], secret[i], point[1 - i], PRS_LITERAL("info")));
	assert_memory_not_equal(secret[0], secret[1], PRS_SECRET_LEN);
	assert_memory_equal(shared[0], shared[1], PRS_SECRET_LEN);
}

TEST(extension_runs_every_flow_on_this_back_end)
{
	struct fake *key = fake_new(PRS_ROLE_KEY), *backup = fake_new(PRS_ROLE_BACKUP);
	struct account account;

	set_up(&account, key, backup);
	assert_int_equal(recover(backup, key, fake_new(PRS_ROLE_KEY)), 0);
	live_on(false);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(sha256_joins_its_parts),
		cmocka_unit_test(hmac_joins_its_parts_and_may_overwrite_its_key),
		cmocka_unit_test(hkdf_has_no_salt_and_may_overwrite_its_secret),
		cmocka_unit_test(aes_cbc_works_in_place_on_whole_blocks),
		cmocka_unit_test(public_key_follows_from_its_secret),
		cmocka_unit_test(ecdh_gives_the_whole_x_coordinate),
		cmocka_unit_test(signature_vouches_for_one_key_and_digest),
		cmocka_unit_test(signature_out_of_range_or_at_infinity_is_forged),
		cmocka_unit_test(secret_out_of_range_is_forged),
		cmocka_unit_test(point_off_the_curve_is_forged),
		cmocka_unit_test(new_key_pairs_differ_and_agree),
		cmocka_unit_test(extension_runs_every_flow_on_this_back_end),
	};

	prs_crypto_set_callbacks(&host);
	return cmocka_run_group_tests(tests, client_start, client_stop);
}
