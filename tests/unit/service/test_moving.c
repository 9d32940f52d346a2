/* Export, import and delete. An account that is deleted and then imported has moved. */
#include <string.h>

#include "client.h"

#define NO_ITEMS PRS_LITERAL("\x80")
#define POOL	 1100 /* more than a page takes */
#define LARGE	 10   /* likewise */

static const struct test_record first = { .number = 1, .seed = 1, .serial = 1 };
static const uint8_t largest_vault[PRS_SERVICE_MAX_VAULT];

static struct test_device *spare, *lost;
static uint8_t buffer[4 * 1048576];
static struct prs_writer pages;

/* Two backups with vaults, a key in use and a retired one, and offers in every state. */
static struct prs_bytes
furnish(void)
{
	const struct test_record large = { 5, 5, 0, PRS_SERVICE_MAX_PARTS, PRS_SERVICE_MAX_PART };
	struct taken taken;

	pages = PRS_WRITER(buffer);
	spare = device_join(backup, PRS_ROLE_BACKUP, PIN);
	lost = device_join(spare, PRS_ROLE_KEY, NO_PIN);
	assert_ok(add_offers(backup, 1, 5));
	assert_ok(add_offers(spare, 1, POOL));
	assert_ok(take(&taken, lost, backup, 0, 2));
	assert_ok(take(&taken, key, backup, 0, 1));
	assert_ok(append(lost, backup, first));
	assert_ok(append(key, spare, first));
	assert_ok(append_run(key, spare, large, LARGE));
	assert_ok(deposit(backup, 1, PRS_ARRAY(largest_vault)));
	assert_ok(deposit(spare, 1, PRS_LITERAL("one")));
	assert_ok(deposit(spare, 2, PRS_ARRAY(largest_vault)));
	assert_ok(retire(backup, succession_chain(succession(lost, key))));
	return export_all(backup, &pages);
}

static bool
answer(enum prs_service_status s)
{
	bool result;

	assert_ok(s);
	result = prs_read_bool(&results);
	assert_true(prs_read_end(&results));
	return result;
}

/* Leaves no trace of the account, and founds an empty one. */
static void
start_afresh(struct test_device *founder)
{
	assert_false(answer(delete_own(spare)));
	assert_true(answer(delete_own(backup)));
	memcpy(founder->account, founder->id, sizeof(founder->account));
	assert_ok(login(founder, PIN));
}

static void
send_pages(const struct test_device *caller, struct prs_bytes export, size_t most)
{
	for (struct prs_reader r = prs_reader(export); !prs_read_end(&r) && most > 0; most--)
		assert_false(answer(import_page(caller, 1, prs_read_item(&r), false)));
}

static void
assert_furnished(void)
{
	struct taken taken;

	assert_refused(login(lost, PIN), RETIRED);
	assert_ok(login(key, NO_PIN));
	assert_ok(login(backup, PIN));
	assert_ok(login(spare, PIN));
	assert_records(backup, lost, &first, 1);
	assert_string_equal(standing(key, spare).ranges, "1-1 5-14 ");
	assert_int_equal(standing(NULL, spare).left, POOL);
	assert_int_equal(standing(NULL, spare).highest, POOL);
	assert_vault(spare, 2, PRS_ARRAY(largest_vault));
	assert_ok(take(&taken, key, backup, 0, 2));
	assert_true(taken.count == 2 && taken.serials[0] == 3 && taken.serials[1] == 4);
}

TEST(test_an_account_comes_across_whole_although_its_import_is_cut_and_repeated)
{
	const struct prs_bytes export = furnish();

	start_afresh(backup);
	send_pages(backup, export, 2);
	assert_ok(reopen(false));
	assert_ok(login(backup, PIN));
	send_pages(backup, export, SIZE_MAX);
	assert_false(answer(import_page(backup, 1, NO_ITEMS, true)));
	assert_bytes_equal(export_all(backup, &pages), export);
	assert_furnished();
	assert_true(answer(import_page(spare, 1, NO_ITEMS, false)));
}

TEST(test_an_import_by_another_backup_goes_under_its_own_id_and_preempts_nobody)
{
	const struct prs_bytes export = furnish();
	struct test_device *founder = device_copy(backup);

	start_afresh(spare);
	send_pages(spare, export, SIZE_MAX);
	assert_ok(import_page(spare, 1, NO_ITEMS, true));
	assert_refused(login(founder, NO_PIN), NOT_ENROLLED);
	assert_ok(login(founder, PIN));
	assert_int_equal(standing(NULL, founder).highest, 0);
	memcpy(backup->account, spare->id, PRS_DEVICE_ID_LEN);
	memcpy(key->account, spare->id, PRS_DEVICE_ID_LEN);
	memcpy(lost->account, spare->id, PRS_DEVICE_ID_LEN);
	assert_furnished();
}

TEST(test_an_import_changes_no_account_that_is_in_use)
{
	const struct prs_bytes export = furnish();
	struct prs_reader r = prs_reader(export);
	const struct prs_bytes page = prs_read_item(&r);

	assert_refused(import_page(backup, 1, page, true), CONFLICT);
	start_afresh(backup);
	assert_ok(import_page(backup, 1, NO_ITEMS, false));
	assert_refused(import_page(backup, 2, page, true), CONFLICT);
	assert_ok(import_page(backup, 1, NO_ITEMS, true));
	assert_refused(import_page(backup, 2, page, true), CONFLICT);
	assert_true(answer(import_page(backup, 1, page, true)));
	assert_refused(login(key, PIN), NOT_ENROLLED);
}

TEST(test_half_an_account_serves_nobody_and_can_be_given_up)
{
	const struct prs_bytes export = furnish();
	struct test_device *new_key = device_new(PRS_ROLE_KEY);

	start_afresh(backup);
	send_pages(backup, export, 2);
	memcpy(new_key->account, backup->id, sizeof(new_key->account));
	assert_refused(login(key, NO_PIN), CONFLICT);
	assert_refused(login(spare, PIN), CONFLICT);
	assert_refused(inherit(new_key, succession_chain(succession(key, new_key))), CONFLICT);
	assert_refused(records(backup, lost, 0), CONFLICT);
	assert_true(answer(delete_own(backup)));
	assert_refused(login(spare, PIN), NOT_ENROLLED);
}

TEST(test_an_account_moves_only_with_the_pin)
{
	assert_ok(login(backup, NO_PIN));
	assert_refused(export_page(backup, PRS_NOTHING), PIN_REQUIRED);
	assert_refused(import_page(backup, 1, NO_ITEMS, true), PIN_REQUIRED);
}

TEST(test_an_import_keeps_to_the_quota)
{
	struct prs_reader r = prs_reader(furnish());

	start_afresh(backup);
	prs_service_set_policy(service, (struct prs_service_policy){ .quota = 1000 });
	assert_refused(import_page(backup, 1, prs_read_item(&r), false), LIMIT);
}

TEST(test_a_backup_deletes_only_its_own_and_only_with_its_pin)
{
	struct taken taken;

	furnish();
	assert_ok(login(spare, NO_PIN));
	assert_refused(delete_own(spare), PIN_REQUIRED);
	assert_ok(login(spare, PIN));
	assert_false(answer(delete_own(spare)));
	assert_refused(vault(spare), NOT_ENROLLED);
	assert_refused(take(&taken, key, spare, 0, 1), NO_DEVICE);
	assert_refused(append(key, spare, first), NO_DEVICE);
	assert_records(backup, lost, &first, 1);
	assert_vault(backup, 1, PRS_ARRAY(largest_vault));

	assert_ok(enrol(backup, spare));
	assert_records(spare, key, NULL, 0);
	assert_vault(spare, 0, PRS_NOTHING);
	assert_int_equal(standing(key, spare).left + standing(key, spare).count, 0);
	assert_ok(add_offers(spare, 1, 1));
	assert_int_equal(standing(key, spare).left, 1);
}

TEST(test_an_account_outlasts_its_founder_and_goes_with_its_last_backup)
{
	furnish();
	assert_false(answer(delete_own(backup)));
	assert_ok(login(key, NO_PIN));
	assert_ok(login(backup, PIN));
	assert_refused(login(lost, PIN), RETIRED);
	assert_false(answer(delete_own(backup)));
	assert_true(answer(delete_own(spare)));
	assert_refused(login(key, PIN), NOT_ENROLLED);
	assert_refused(login(backup, NO_PIN), NOT_ENROLLED);
}

TEST(test_a_key_reads_its_own_records_and_no_others)
{
	furnish();
	assert_refused(own_records(key, backup), PIN_REQUIRED);
	assert_ok(login(key, PIN));
	assert_ok(own_records(key, backup));
	assert_int_equal(prs_read_array(&results, SIZE_MAX), 0);
	assert_ok(own_records(key, spare));
	assert_int_equal(prs_read_array(&results, SIZE_MAX), LARGE);
	prs_read_skip(&results, LARGE);
	assert_int_equal(prs_read_u32(&results), LARGE);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		WORLD(test_an_account_comes_across_whole_although_its_import_is_cut_and_repeated),
		WORLD(test_an_import_by_another_backup_goes_under_its_own_id_and_preempts_nobody),
		WORLD(test_an_import_changes_no_account_that_is_in_use),
		WORLD(test_half_an_account_serves_nobody_and_can_be_given_up),
		WORLD(test_an_account_moves_only_with_the_pin),
		WORLD(test_an_import_keeps_to_the_quota),
		WORLD(test_a_backup_deletes_only_its_own_and_only_with_its_pin),
		WORLD(test_an_account_outlasts_its_founder_and_goes_with_its_last_backup),
		WORLD(test_a_key_reads_its_own_records_and_no_others),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
