/* Keys that enrol by a chain from a member, and how a backup learns of them. */
#include "client.h"

static const struct test_record one = { .number = 1, .seed = 1 };

static struct test_device *
outsider(void)
{
	struct test_device *new_key = device_new(PRS_ROLE_KEY);

	prs_copy(new_key->account, PRS_ARRAY(backup->account));
	return new_key;
}

static struct succession
step_to(const struct test_device *new_key, const struct test_device *from, enum prs_kind kind)
{
	struct succession step = succession(from, new_key);

	step.kind = kind;
	return step;
}

static enum prs_service_status
follow(const struct test_device *new_key, const struct test_device *from, enum prs_kind kind)
{
	return inherit(new_key, succession_chain(step_to(new_key, from, kind)));
}

static void
assert_author(const struct test_device *author, enum prs_fate fate)
{
	struct prs_card card;

	prs_read_tuple(&results, 3);
	assert_bytes_equal(prs_read_bytes(&results, PRS_DEVICE_ID_LEN), PRS_ARRAY(author->id));
	assert_int_equal(prs_read_u32(&results), fate);
	prs_read_card(&card, &results);
	assert_bytes_equal(PRS_ARRAY(card.identity), PRS_ARRAY(author->card.identity));
	assert_bytes_equal(PRS_ARRAY(card.agreement), PRS_ARRAY(author->card.agreement));
}

TEST(test_a_transfer_enrols_its_new_key_once_and_retires_nobody)
{
	struct test_device *new_key = outsider();

	assert_refused(login(new_key, NO_PIN), NOT_ENROLLED);
	assert_ok(follow(new_key, key, PRS_KIND_TRANSFER));
	file_remember();
	assert_ok(follow(new_key, key, PRS_KIND_TRANSFER));
	assert_file_unchanged();
	assert_ok(login(new_key, NO_PIN));
	assert_ok(append(new_key, backup, one));
	assert_ok(login(key, NO_PIN));
}

TEST(test_a_recovery_retires_the_key_which_then_enrols_no_other)
{
	struct test_device *new_key = outsider();

	assert_ok(follow(new_key, key, PRS_KIND_RECOVER));
	assert_refused(login(key, NO_PIN), RETIRED);
	assert_refused(follow(outsider(), key, PRS_KIND_TRANSFER), RETIRED);
	assert_refused(follow(outsider(), key, PRS_KIND_RECOVER), RETIRED);
	assert_ok(follow(new_key, key, PRS_KIND_RECOVER));
	assert_ok(login(new_key, NO_PIN));
}

TEST(test_a_barred_successor_does_not_come_back_by_its_chain)
{
	struct test_device *new_key = outsider();

	assert_ok(follow(new_key, key, PRS_KIND_TRANSFER));
	assert_ok(retire(backup, succession_chain(step_to(new_key, new_key, PRS_KIND_REVOKE))));
	assert_ok(follow(new_key, key, PRS_KIND_TRANSFER));
	assert_refused(login(new_key, PIN), RETIRED);
}

TEST(test_only_a_true_chain_from_a_key_of_the_account_enrols)
{
	static const enum prs_kind kinds[] = { PRS_KIND_TRANSFER, PRS_KIND_RECOVER };
	const struct test_device *new_key = outsider(), *other = outsider();
	const struct test_device *foreign = device_join(device_found(), PRS_ROLE_KEY, NO_PIN);

	file_remember();
	for (size_t i = 0; i < PRS_COUNT(kinds); i++) {
		const struct succession wrong[] = {
			{ kinds[i], PRS_RESERVED_RP_ID, key, new_key, new_key, new_key },
			{ kinds[i], "example.org", key, key, new_key, new_key },
			{ kinds[i], PRS_RESERVED_RP_ID, key, key, other, new_key },
			{ kinds[i], PRS_RESERVED_RP_ID, key, key, new_key, other },
			step_to(new_key, other, kinds[i]),
			step_to(new_key, foreign, kinds[i]),
			step_to(new_key, backup, kinds[i]),
			step_to(new_key, key, PRS_KIND_REVOKE),
		};

		for (size_t k = 0; k < PRS_COUNT(wrong); k++)
			assert_refused(inherit(new_key, succession_chain(wrong[k])), BAD_CHAIN);
	}
	assert_refused(inherit(new_key, PRS_LITERAL("junk")), BAD_CHAIN);
	assert_refused(follow(device_new(PRS_ROLE_BACKUP), key, PRS_KIND_TRANSFER), MALFORMED);
	assert_file_unchanged();
}

TEST(test_successors_fill_no_more_of_an_account_than_a_key_may)
{
	for (size_t devices = 2; devices < PRS_SERVICE_MAX_DEVICES; devices++)
		assert_ok(follow(outsider(), key, PRS_KIND_TRANSFER));
	assert_refused(follow(outsider(), key, PRS_KIND_RECOVER), LIMIT);
	assert_ok(login(key, NO_PIN));
	assert_ok(enrol(backup, outsider()));
}

TEST(test_a_backup_sees_the_keys_that_have_records_for_it_and_their_fates)
{
	const struct test_device *second = device_join(backup, PRS_ROLE_BACKUP, PIN);
	struct test_device *new_key = outsider();

	assert_ok(append(key, backup, one));
	assert_ok(follow(new_key, key, PRS_KIND_RECOVER));
	assert_ok(login(new_key, NO_PIN));
	assert_ok(append(new_key, second, one));
	assert_refused(authors(new_key), FORBIDDEN);
	assert_ok(authors(second));
	prs_read_tuple(&results, 1);
	assert_author(new_key, PRS_FATE_NONE);

	assert_ok(append(new_key, backup, one));
	assert_ok(retire(backup, succession_chain(step_to(key, key, PRS_KIND_REVOKE))));
	assert_ok(retire(backup, succession_chain(step_to(new_key, new_key, PRS_KIND_REVOKE))));
	assert_ok(authors(backup));
	prs_read_tuple(&results, 2);
	assert_author(key, PRS_FATE_RECOVERED);
	assert_author(new_key, PRS_FATE_REVOKED);
	assert_true(prs_read_end(&results));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		WORLD(test_a_transfer_enrols_its_new_key_once_and_retires_nobody),
		WORLD(test_a_recovery_retires_the_key_which_then_enrols_no_other),
		WORLD(test_a_barred_successor_does_not_come_back_by_its_chain),
		WORLD(test_only_a_true_chain_from_a_key_of_the_account_enrols),
		WORLD(test_successors_fill_no_more_of_an_account_than_a_key_may),
		WORLD(test_a_backup_sees_the_keys_that_have_records_for_it_and_their_fates),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
