/* The two tables that word advice: the library's, and the commands'. */
#include <string.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/context.h"
#include "platform/ui/advice.h"
#include "tests/unit/unit.h"

static struct prs_platform platform;

static bool
has(const char *text, const char *part)
{
	return strstr(text, part) != NULL;
}

TEST(test_all_advice_is_worded_in_both_tables_with_the_same_arguments)
{
	for (size_t i = 0; i < PRS_ADVICE_COUNT; i++) {
		const char *library = pf_library_wording[i], *commands = ui_wording[i];

		assert_non_null(library);
		assert_non_null(commands);
		assert_int_equal(has(library, "{name}"), has(commands, "{name}"));
		assert_int_equal(has(library, "{count}"), has(commands, "{count}"));
	}
}

TEST(test_library_names_no_flag_and_no_command_but_one_way_to_pair)
{
	for (size_t i = 0; i < PRS_ADVICE_COUNT; i++) {
		const char *text = pf_library_wording[i];

		assert_false(has(text, " -") || text[0] == '-' || has(text, "prs-"));
		assert_int_equal(
		    has(text, "prsctl"), i == ADVICE_PLUG_IN_BACKUP || i == ADVICE_PLUG_IN_KEY);
	}
}

TEST(test_every_text_is_filled_in_and_fits_with_the_longest_name)
{
	const char *const *const tables[] = { pf_library_wording, ui_wording };
	char name[PF_NAME_SIZE] = "";

	memset(name, 'n', sizeof(name) - 1);
	for (size_t t = 0; t < PRS_COUNT(tables); t++) {
		prs_platform_set_wording(&platform, tables[t]);
		for (enum prs_advice i = 0; i < PRS_ADVICE_COUNT; i++) {
			const char *text = PF_ADVICE(&platform, i, .name = name, .count = SIZE_MAX);

			assert_false(has(text, "{"));
			assert_in_range(strlen(text), 1, PF_ADVICE_SIZE - 2);
		}
	}
}

TEST(test_program_gets_the_wording_that_it_has_set_and_a_name_stays_as_it_is)
{
	platform = (struct prs_platform){ 0 };
	assert_string_equal(PF_ADVICE(&platform, ADVICE_SYNC_TO_COVER, .name = "%n{s}", .count = 1),
	    "Sync the key, so that \"%n{s}\" covers 1 more credential.");
	prs_platform_set_wording(&platform, ui_wording);
	assert_string_equal(PF_ADVICE(&platform, ADVICE_SYNC_TO_COVER, .name = "safe", .count = 2),
	    "Run \"prsctl sync\", so that \"safe\" covers 2 more credentials.");
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_all_advice_is_worded_in_both_tables_with_the_same_arguments),
		cmocka_unit_test(test_library_names_no_flag_and_no_command_but_one_way_to_pair),
		cmocka_unit_test(test_every_text_is_filled_in_and_fits_with_the_longest_name),
		cmocka_unit_test(
		    test_program_gets_the_wording_that_it_has_set_and_a_name_stays_as_it_is),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
