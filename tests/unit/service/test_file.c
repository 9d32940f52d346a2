/* The file: its kinds and its faults. */
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client.h"

#define NOBODY 65534

static const struct test_record one = { .number = 1, .seed = 1 };

static void
overwrite(long offset, struct prs_bytes bytes)
{
	FILE *file = fopen(path, "r+b");

	assert_non_null(file);
	assert_int_equal(fseek(file, offset, SEEK_SET), 0);
	assert_int_equal(fwrite(bytes.ptr, 1, bytes.len, file), bytes.len);
	assert_int_equal(fclose(file), 0);
}

static void
assert_not_opened(enum prs_service_status status, const char *cause)
{
	prs_service_close(&service);
	file_remember();
	assert_int_equal(reopen(true), status);
	assert_non_null(strstr(prs_service_error(service), cause));
	request(NULL, 0);
	assert_refused(submit(PRS_ROUTE_CHALLENGE), FAILED);
	assert_file_unchanged();
}

/* All that a drill asks of the service. */
static void
assert_backup_can_read(void)
{
	assert_ok(login(backup, PIN));
	assert_string_equal(standing(key, backup).ranges, "1-1 ");
	assert_records(backup, key, &one, 1);
}

/* The kernel then refuses to write past this size, as it does on a full disk. */
static void
limit_files(rlim_t size)
{
	struct rlimit limit;

	assert_true(signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
	assert_int_equal(getrlimit(RLIMIT_FSIZE, &limit), 0);
	limit.rlim_cur = size < limit.rlim_max ? size : limit.rlim_max;
	assert_int_equal(setrlimit(RLIMIT_FSIZE, &limit), 0);
}

TEST(test_the_file_is_private_and_outlasts_its_handle)
{
	struct stat status;

	assert_ok(append(key, backup, one));
	assert_int_equal(stat(path, &status), 0);
	assert_int_equal(status.st_mode & 0777, 0600);
	file_remember();
	assert_ok(reopen(false));
	assert_backup_can_read();
	assert_ok(login(key, NO_PIN));
	assert_file_unchanged();
}

TEST(test_a_second_login_with_the_pin_writes_nothing)
{
	assert_ok(add_offers(backup, 1, 100));
	assert_ok(append(key, backup, one));
	assert_ok(login(key, PIN));
	file_remember();
	assert_ok(login(key, PIN));
	assert_file_unchanged();
}

TEST(test_a_missing_file_is_made_only_on_request)
{
	assert_int_equal(unlink(path), 0);
	assert_refused(reopen(false), MISSING);
	assert_int_not_equal(access(path, F_OK), 0);
	assert_ok(reopen(true));
	assert_refused(login(key, PIN), NOT_ENROLLED);
}

TEST(test_a_foreign_file_is_left_untouched)
{
	file_edit("PRAGMA application_id = 7");
	assert_not_opened(PRS_SERVICE_FAILED, "another program");
	overwrite(0, PRS_LITERAL("Dear diary, today I lost my key."));
	assert_not_opened(PRS_SERVICE_FAILED, "another kind of file");
}

TEST(test_a_newer_file_is_left_untouched)
{
	file_edit("PRAGMA user_version = 1000");
	assert_not_opened(PRS_SERVICE_UNSUPPORTED, "later version");
}

TEST(test_a_truncated_file_is_left_untouched)
{
	assert_int_equal(truncate(path, (off_t)file_content().len / 2), 0);
	assert_not_opened(PRS_SERVICE_FAILED, "damaged");
}

TEST(test_damage_found_during_a_call_is_reported_and_changes_nothing)
{
	static const uint8_t zeros[4096];
	const char *const edits[] = { "UPDATE members SET pool_free = -1",
		"UPDATE members SET pool_free = 0, identity = x'00'" };

	for (size_t i = 0; i <= PRS_COUNT(edits); i++) {
		if (i < PRS_COUNT(edits))
			file_edit(edits[i]);
		else
			overwrite(sizeof(zeros), PRS_ARRAY(zeros)); /* the page of the members */
		file_remember();
		assert_ok(reopen(false));
		assert_refused(login(backup, PIN), FAILED);
		assert_non_null(strstr(message, "damaged"));
		assert_file_unchanged();
	}
}

TEST(test_a_backup_can_read_a_read_only_file)
{
	const bool root = geteuid() == 0;

	assert_ok(append(key, backup, one));
	prs_service_close(&service);
	assert_int_equal(chmod(path, 0444), 0);
	if (root && seteuid(NOBODY) != 0) {
		print_message("root can write any file, and there is no other user\n");
		skip();
	}
	reopen(false);
	assert_true(!root || seteuid(0) == 0);
	file_remember();
	assert_backup_can_read();
	assert_refused(add_offers(backup, 1, 1), FAILED);
	assert_non_null(strstr(message, "readonly"));
	assert_file_unchanged();
}

TEST(test_a_full_disk_refuses_writes_allows_reads_and_loses_nothing)
{
	const struct test_record large = { 2, 2, 0, PRS_SERVICE_MAX_PARTS, PRS_SERVICE_MAX_PART };
	rlim_t sizes[] = { 0, 0 };

	assert_ok(append(key, backup, one));
	sizes[1] = file_content().len; /* room for the journal, but not for the commit */
	file_remember();
	for (size_t i = 0; i < PRS_COUNT(sizes); i++) {
		limit_files(sizes[i]);
		assert_ok(reopen(false));
		assert_ok(login(key, NO_PIN));
		assert_refused(append(key, backup, large), FULL);
		assert_non_null(strstr(message, "the disk is full"));
		assert_backup_can_read();
		limit_files(RLIM_INFINITY);
		assert_file_unchanged();
	}
	assert_ok(append(key, backup, large));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		WORLD(test_the_file_is_private_and_outlasts_its_handle),
		WORLD(test_a_second_login_with_the_pin_writes_nothing),
		WORLD(test_a_missing_file_is_made_only_on_request),
		WORLD(test_a_foreign_file_is_left_untouched),
		WORLD(test_a_newer_file_is_left_untouched),
		WORLD(test_a_truncated_file_is_left_untouched),
		WORLD(test_damage_found_during_a_call_is_reported_and_changes_nothing),
		WORLD(test_a_backup_can_read_a_read_only_file),
		WORLD(test_a_full_disk_refuses_writes_allows_reads_and_loses_nothing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
