#include <string.h>

#include "hex.h"
#include "prs/result.h"
#include "util/base64.h"
#include "util/text.h"

static bool
decodes_to(struct prs_bytes text, enum prs_base64 kind, struct prs_bytes expected)
{
	uint8_t buffer[MAX_HEX];
	struct prs_writer w = prs_writer(buffer, expected.len);

	return prs_base64_decode(&w, text, kind) && prs_equal(prs_written(&w), expected);
}

TEST(base64_pads_and_base64url_does_not)
{
	static const struct {
		const char *hex, *standard, *url;
	} cases[] = { { "", "", "" }, { "fb", "+w==", "-w" }, { "fbff", "+/8=", "-_8" },
		{ "fbffbf", "+/+/", "-_-_" }, { "0196b3d3d0", "AZaz09A=", "AZaz09A" } };
	char text[16];

	for (size_t i = 0; i < PRS_COUNT(cases); i++) {
		struct prs_bytes bytes = HEX(cases[i].hex);

		assert_string_equal(prs_base64_encode(text, bytes, PRS_BASE64), cases[i].standard);
		assert_int_equal(strlen(text) + 1, PRS_BASE64_SIZE(bytes.len));
		assert_true(decodes_to(prs_string(text), PRS_BASE64, bytes));
		assert_string_equal(prs_base64_encode(text, bytes, PRS_BASE64URL), cases[i].url);
		assert_true(decodes_to(prs_string(text), PRS_BASE64URL, bytes));
	}
	assert_true(decodes_to(PRS_LITERAL("-w=="), PRS_BASE64URL, HEX("fb")));
	assert_true(decodes_to(PRS_LITERAL("+w"), PRS_BASE64, HEX("fb")));
}

TEST(base64url_takes_its_alphabet_and_no_other_byte)
{
	static const char alphabet[] =
	    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

	for (size_t at = 0; at < 12; at++)
		for (int c = 0; c <= UINT8_MAX; c++) {
			const char *found = c != '\0' ? strchr(alphabet, c) : NULL;
			char text[] = "AAAAAAAAAAAAAAAA", again[sizeof(text)];
			uint8_t bytes[12];
			struct prs_writer w = PRS_WRITER(bytes);
			struct prs_reader group = prs_reader(PRS_BYTES(&bytes[at / 4 * 3], 3));

			text[at] = (char)c;
			assert_int_equal(prs_base64_decode(&w, PRS_BYTES(text, 16), PRS_BASE64URL),
			    found != NULL);
			if (found == NULL)
				continue;
			assert_int_equal(
			    prs_read_be(&group, 3), (found - alphabet) << (18 - at % 4 * 6));
			assert_string_equal(
			    prs_base64_encode(again, prs_written(&w), PRS_BASE64URL), text);
		}
}

TEST(bad_base64_is_refused)
{
	static const char *const cases[] = { "A", "AAAAA", "AB", "AAB", "AAAAAB", "AAAAAAB",
		"AAAAAAAAAB", "AA=", "A===", "====", "AAAA====", "AA==AAAA", "AA\n", "-_-_",
		"AAAAAAAAAAAA" };

	for (size_t i = 0; i < PRS_COUNT(cases); i++) {
		uint8_t buffer[8];
		struct prs_writer w = PRS_WRITER(buffer);

		assert_false(prs_base64_decode(&w, prs_string(cases[i]), PRS_BASE64));
	}
}

TEST(plain_text_is_utf8_without_controls)
{
	static const char *const plain[] = { "", "207e", "c2a0", "e0a080", "ed9fbf", "f09f9491",
		"f48fbfbf" };
	static const char *const not_plain[] = { "00", "0a", "1b", "7f", "c29b", "e280ae", "e281a6",
		"efbbbf", "80", "c3", "c341", "e282", "c0af", "e080af", "f08080af", "eda080",
		"f4908080", "f888808080", "ff" };

	for (size_t i = 0; i < PRS_COUNT(plain); i++)
		assert_true(prs_text_is_plain(HEX(plain[i])));
	for (size_t i = 0; i < PRS_COUNT(not_plain); i++)
		assert_false(prs_text_is_plain(HEX(not_plain[i])));
}

TEST(escaping_keeps_characters_and_escapes_whole)
{
	char out[PRS_ESCAPED_SIZE(7)];

	assert_string_equal(prs_text_escape(out, sizeof(out), HEX("61 1b c3a9 c29b 00")),
	    "a\\x1b\303\251\\xc2\\x9b\\x00");
	assert_string_equal(prs_text_escape(out, 5, HEX("61 1b 62")), "a");
	assert_string_equal(prs_text_escape(out, 3, HEX("61 c3a9")), "a");
	assert_string_equal(prs_text_escape(out, 1, HEX("61")), "");
}

TEST(truncation_splits_no_character)
{
	static const size_t kept[] = { 0, 1, 1, 1, 1, 5, 5 };

	for (size_t max = 0; max < PRS_COUNT(kept); max++)
		assert_int_equal(prs_truncate(HEX("61 f09f9491"), max).len, kept[max]);
}

TEST(views_are_equal_only_in_every_byte)
{
	assert_true(prs_equal(PRS_NOTHING, PRS_LITERAL("")) && prs_equal(HEX("0102"), HEX("0102")));
	assert_false(prs_equal(HEX("0102"), HEX("01")) || prs_equal(HEX("0102"), HEX("0103")) ||
	    prs_equal(HEX("0102"), HEX("0002")));
}

TEST(each_result_has_a_text_of_its_own)
{
	const char *unknown = prs_strerror(UINT8_MAX);

	for (enum prs_result r = PRS_OK; r < UINT8_MAX; r++) {
		assert_true(
		    r < PRS_ERR_MALFORMED || r > PRS_ERR_SHED || prs_strerror(r) != unknown);
		for (enum prs_result earlier = PRS_OK; earlier < r && prs_strerror(r) != unknown;
		     earlier++)
			assert_string_not_equal(prs_strerror(r), prs_strerror(earlier));
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(base64_pads_and_base64url_does_not),
		cmocka_unit_test(base64url_takes_its_alphabet_and_no_other_byte),
		cmocka_unit_test(bad_base64_is_refused),
		cmocka_unit_test(plain_text_is_utf8_without_controls),
		cmocka_unit_test(escaping_keeps_characters_and_escapes_whole),
		cmocka_unit_test(truncation_splits_no_character),
		cmocka_unit_test(each_result_has_a_text_of_its_own),
		cmocka_unit_test(views_are_equal_only_in_every_byte),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
