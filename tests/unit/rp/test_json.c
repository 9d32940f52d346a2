/* The JSON that the verifier takes, as prs_rp_response_set_json() shows it. */
#include <string.h>

#include "../unit.h"
#include "prs/cbor.h"
#include "prs/rp.h"

#define MAX_DEPTH 2048

#define HEAD	       "{\"type\":\"public-key\",\"response\":{},"
#define WITH_ID(id)    HEAD "\"id\":\"" id "\"}"
#define WITH(members)  HEAD "\"id\":\"YWJj\"," members "}"
#define WITH_TEXT(raw) WITH("\"x\":\"" raw "\"")

static uint8_t buffer[PRS_RP_MAX_JSON + 1];

/* Each text that is taken has the id "abc". One that is refused leaves no id. */
static void
assert_result(enum prs_rp_result expected, struct prs_bytes text)
{
	prs_rp_response_t *response = prs_rp_response_new();

	assert_non_null(response);
	assert_int_equal(
	    prs_rp_response_set_json(response, (const char *)text.ptr, text.len), expected);
	assert_bytes_equal(PRS_BYTES(prs_rp_response_ptr(response, PRS_RP_FIELD_ID),
			       prs_rp_response_len(response, PRS_RP_FIELD_ID)),
	    expected == PRS_RP_OK ? PRS_LITERAL("abc") : PRS_NOTHING);
	prs_rp_response_free(&response);
}

TEST(text_is_taken_up_to_its_size_limit)
{
	memset(buffer, ' ', sizeof(buffer));
	prs_copy(buffer, PRS_LITERAL(WITH_ID("YWJj")));
	assert_result(PRS_RP_OK, PRS_BYTES(buffer, PRS_RP_MAX_JSON));
	assert_result(PRS_RP_ERR_TOO_LARGE, PRS_BYTES(buffer, PRS_RP_MAX_JSON + 1));
}

/* The response itself is the first level. */
static struct prs_bytes
nested(size_t depth)
{
	struct prs_writer w = PRS_WRITER(buffer);

	prs_write_raw(&w, PRS_LITERAL(HEAD "\"id\":\"YWJj\",\"x\":"));
	for (size_t i = 1; i < depth; i++)
		prs_write_be(&w, '[', 1);
	for (size_t i = 1; i < depth; i++)
		prs_write_be(&w, ']', 1);
	prs_write_be(&w, '}', 1);
	assert_false(w.failed);
	return prs_written(&w);
}

TEST(nesting_is_taken_up_to_its_limit)
{
	assert_result(PRS_RP_OK, nested(MAX_DEPTH));
	assert_result(PRS_RP_ERR_BAD_RESPONSE, nested(MAX_DEPTH + 1));
}

TEST(member_that_occurs_twice_in_one_object_is_refused)
{
	assert_result(PRS_RP_OK, PRS_LITERAL(WITH("\"x\":{\"id\":1}")));
	assert_result(PRS_RP_ERR_BAD_RESPONSE, PRS_LITERAL(WITH("\"id\":\"YWJj\"")));
	assert_result(PRS_RP_ERR_BAD_RESPONSE, PRS_LITERAL(WITH("\"\\u0069d\":\"YWJj\"")));
	assert_result(PRS_RP_ERR_BAD_RESPONSE, PRS_LITERAL(WITH("\"x\":[{\"a\":1,\"a\":1}]")));
}

TEST(escapes_stand_for_their_characters)
{
	assert_result(PRS_RP_OK, PRS_LITERAL(WITH_ID("\\u0059W\\u004aj")));
	assert_result(PRS_RP_OK, PRS_LITERAL(HEAD "\"\\u0069d\":\"YWJj\"}"));
	assert_result(
	    PRS_RP_OK, PRS_LITERAL(WITH_TEXT("\\\"\\\\\\/\\n\\u0000\\ud83d\\udd11\xc3\xa9")));
}

TEST(escaped_nul_does_not_end_a_string)
{
	assert_result(PRS_RP_ERR_BAD_RESPONSE, PRS_LITERAL(WITH_ID("YWJj\\u0000")));
	assert_result(PRS_RP_ERR_BAD_RESPONSE, PRS_LITERAL(WITH("\"x\\u0000\":1")));
}

TEST(malformed_string_is_refused)
{
	static const char *const texts[] = { WITH_TEXT("\\x41"), WITH_TEXT("\\u41"),
		WITH_TEXT("\\ud83d"), WITH_TEXT("\n"), WITH_TEXT("\xc3"), WITH_TEXT("\xc0\xaf") };

	for (size_t i = 0; i < PRS_COUNT(texts); i++)
		assert_result(PRS_RP_ERR_BAD_RESPONSE, prs_string(texts[i]));
}

TEST(text_is_one_whole_object)
{
	const struct prs_bytes text = PRS_LITERAL(WITH("\"x\":[true,null,-1.5e3]"));

	assert_result(PRS_RP_OK, text);
	for (size_t len = 0; len < text.len; len++)
		assert_result(PRS_RP_ERR_BAD_RESPONSE, PRS_BYTES(text.ptr, len));
	assert_result(PRS_RP_ERR_BAD_RESPONSE, PRS_LITERAL(WITH_ID("YWJj") "{}"));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(text_is_taken_up_to_its_size_limit),
		cmocka_unit_test(nesting_is_taken_up_to_its_limit),
		cmocka_unit_test(member_that_occurs_twice_in_one_object_is_refused),
		cmocka_unit_test(escapes_stand_for_their_characters),
		cmocka_unit_test(escaped_nul_does_not_end_a_string),
		cmocka_unit_test(malformed_string_is_refused),
		cmocka_unit_test(text_is_one_whole_object),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
