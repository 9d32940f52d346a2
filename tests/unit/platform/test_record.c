/* What the user is told of a record. */
#include "platform/lib/records/label.h"
#include "tests/unit/unit.h"

/* Whoever has a key's root can sign a note with any number, and callers print the buffer. */
TEST(test_label_of_a_note_numbered_0_fills_its_buffer)
{
	const struct pf_record record = {
		.core = { .number = PRS_IDENTITY, .traits = PRS_TRAIT_NOTE | PRS_TRAIT_DELETED },
	};
	char label[PF_LABEL_SIZE] = "stale";

	pf_record_label(label, &record);
	assert_string_equal(label, "the key's identity");
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_label_of_a_note_numbered_0_fills_its_buffer),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
