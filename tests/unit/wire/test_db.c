#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "hex.h"
#include "util/db.h"

#define PATH "test.db"

static const char *const migrations[] = {
	"CREATE TABLE t (n INTEGER PRIMARY KEY, b BLOB NOT NULL)",
	"ALTER TABLE t ADD m INTEGER DEFAULT 7",
	"DROP TABLE t; not SQL",
};
static const struct prs_db_format first = { 1, "", migrations, 1, NULL, NULL },
				  second = { 1, "", migrations, 2, NULL, NULL },
				  broken = { 1, "", migrations, 3, NULL, NULL },
				  foreign = { 2, "", migrations, 1, NULL, NULL };

static enum prs_db_result
try_open(const char *path, const struct prs_db_format *format, bool create)
{
	struct prs_db *db;
	enum prs_db_result r = prs_db_open(&db, path, format, create);

	assert_true(r == PRS_DB_OK || *prs_db_error(db) != '\0');
	prs_db_close(&db);
	return r;
}

static struct prs_db *
open_db(const struct prs_db_format *format)
{
	struct prs_db *db;

	assert_int_equal(prs_db_open(&db, PATH, format, true), PRS_DB_OK);
	return db;
}

static enum prs_db_result
insert(struct prs_db *db, int64_t n, struct prs_bytes b)
{
	return prs_db_run(
	    db, "INSERT INTO t (n, b) VALUES (?, ?)", PRS_ARGS(PRS_INT(n), PRS_BLOB(b)));
}

static int64_t
number(struct prs_db *db, const char *sql)
{
	assert_int_equal(prs_db_query(db, sql, NULL), PRS_DB_OK);
	return prs_db_int(db, 0);
}

static void
make_file(const char *content)
{
	FILE *file = fopen(PATH, "w");

	assert_non_null(file);
	fputs(content, file);
	assert_int_equal(fclose(file) | chmod(PATH, 0644), 0);
}

static struct stat
status(void)
{
	struct stat out;

	assert_int_equal(stat(PATH, &out), 0);
	return out;
}

TEST(file_is_made_only_when_asked_and_is_private)
{
	assert_int_equal(try_open(PATH, &first, false), PRS_DB_MISSING);
	assert_int_equal(access(PATH, F_OK), -1);
	assert_int_equal(try_open(PATH, &first, true), PRS_DB_OK);
	assert_int_equal(status().st_mode & 0777, 0600);
}

TEST(empty_file_taken_as_new_becomes_private)
{
	make_file("");
	assert_int_equal(try_open(PATH, &first, false), PRS_DB_MISSING);
	assert_int_equal(try_open(PATH, &first, true), PRS_DB_OK);
	assert_int_equal(status().st_mode & 0777, 0600);
}

TEST(log_of_a_file_that_is_empty_or_gone_is_kept)
{
	make_file("commits");
	assert_int_equal(rename(PATH, PATH "-wal"), 0);
	assert_int_equal(try_open(PATH, &first, true), PRS_DB_CORRUPT);
	assert_int_equal(access(PATH, F_OK), -1);
	make_file("");
	assert_int_equal(try_open(PATH, &first, false), PRS_DB_MISSING);
	assert_int_equal(try_open(PATH, &first, true), PRS_DB_MISSING);
	assert_int_equal(unlink(PATH "-wal"), 0);
}

TEST(another_kind_of_file_is_left_alone)
{
	static const char *const contents[] = { "x", "some notes\n" };

	for (size_t i = 0; i < PRS_COUNT(contents); i++) {
		make_file(contents[i]);
		assert_int_equal(try_open(PATH, &first, true), PRS_DB_FOREIGN);
		assert_int_equal(status().st_size, prs_string(contents[i]).len);
		assert_int_equal(status().st_mode & 0777, 0644);
	}
	assert_int_equal(try_open(".", &first, true), PRS_DB_FOREIGN);
}

TEST(name_that_sqlite_gives_a_meaning_is_a_file)
{
	assert_int_equal(try_open(":memory:", &first, true), PRS_DB_OK);
	assert_int_equal(rename(":memory:", PATH), 0);
	assert_int_equal(try_open(PATH, &first, false), PRS_DB_OK);
}

TEST(schema_moves_forward_whole_or_not_at_all)
{
	struct prs_db *db = open_db(&first);

	assert_int_equal(insert(db, 1, PRS_NOTHING), PRS_DB_OK);
	prs_db_close(&db);
	assert_int_equal(try_open(PATH, &foreign, true), PRS_DB_FOREIGN);
	assert_int_equal(try_open(PATH, &broken, true), PRS_DB_FAILED);
	assert_int_equal(try_open(PATH, &first, false), PRS_DB_OK);
	db = open_db(&second);
	assert_int_equal(number(db, "SELECT m FROM t"), 7);
	prs_db_close(&db);
	assert_int_equal(try_open(PATH, &first, true), PRS_DB_NEWER);
}

TEST(rows_come_back_as_they_went_in)
{
	struct prs_db *db = open_db(&first);

	assert_int_equal(insert(db, INT64_MIN, HEX("00ff00")), PRS_DB_OK);
	assert_int_equal(insert(db, 2, PRS_NOTHING), PRS_DB_OK);
	assert_int_equal(prs_db_changes(db), 1);
	assert_int_equal(insert(db, 2, PRS_NOTHING), PRS_DB_FAILED);
	assert_true(number(db, "SELECT n, b FROM t ORDER BY n") == INT64_MIN);
	assert_bytes_equal(prs_db_blob(db, 1), HEX("00ff00"));
	assert_int_equal(prs_db_next(db), PRS_DB_OK);
	assert_int_equal(prs_db_blob(db, 1).len, 0);
	assert_int_equal(prs_db_next(db), PRS_DB_NO_ROW);
	assert_int_equal(prs_db_next(db), PRS_DB_NO_ROW);
	prs_db_close(&db);
}

TEST(only_a_commit_lasts)
{
	struct prs_db *db = open_db(&first);

	assert_int_equal(prs_db_begin(db, true), PRS_DB_OK);
	assert_int_equal(insert(db, 1, PRS_NOTHING), PRS_DB_OK);
	prs_db_rollback(db);
	assert_int_equal(prs_db_begin(db, true), PRS_DB_OK);
	assert_int_equal(insert(db, 2, PRS_NOTHING), PRS_DB_OK);
	assert_int_equal(prs_db_commit(db), PRS_DB_OK);
	assert_int_equal(prs_db_begin(db, true), PRS_DB_OK);
	assert_int_equal(insert(db, 4, PRS_NOTHING), PRS_DB_OK);
	prs_db_close(&db);
	db = open_db(&first);
	assert_int_equal(number(db, "SELECT sum(n) FROM t"), 2);
	prs_db_close(&db);
}

TEST(commit_with_no_room_says_so_and_loses_nothing)
{
	static const uint8_t large[1 << 18];
	struct prs_db *db = open_db(&first);
	struct rlimit usual;
	enum prs_db_result r;

	assert_int_equal(insert(db, 1, PRS_NOTHING), PRS_DB_OK);
	assert_int_equal(prs_db_begin(db, true), PRS_DB_OK);
	assert_int_equal(insert(db, 2, PRS_ARRAY(large)), PRS_DB_OK);
	signal(SIGXFSZ, SIG_IGN);
	assert_int_equal(getrlimit(RLIMIT_FSIZE, &usual), 0);
	setrlimit(RLIMIT_FSIZE, &(struct rlimit){ sizeof(large) / 2, usual.rlim_max });
	r = prs_db_commit(db);
	setrlimit(RLIMIT_FSIZE, &usual);
	assert_int_equal(r, PRS_DB_FULL);
	assert_int_equal(number(db, "SELECT sum(n) FROM t"), 1);
	prs_db_close(&db);
}

static int
remove_file(void **state __attribute__((unused)))
{
	return unlink(PATH);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(file_is_made_only_when_asked_and_is_private, remove_file),
		cmocka_unit_test_teardown(empty_file_taken_as_new_becomes_private, remove_file),
		cmocka_unit_test_teardown(log_of_a_file_that_is_empty_or_gone_is_kept, remove_file),
		cmocka_unit_test_teardown(another_kind_of_file_is_left_alone, remove_file),
		cmocka_unit_test_teardown(name_that_sqlite_gives_a_meaning_is_a_file, remove_file),
		cmocka_unit_test_teardown(schema_moves_forward_whole_or_not_at_all, remove_file),
		cmocka_unit_test_teardown(rows_come_back_as_they_went_in, remove_file),
		cmocka_unit_test_teardown(only_a_commit_lasts, remove_file),
		cmocka_unit_test_teardown(
		    commit_with_no_room_says_so_and_loses_nothing, remove_file),
	};
	char directory[] = "/tmp/prs-db-XXXXXX";
	int failures;

	if (mkdtemp(directory) == NULL || chdir(directory) != 0)
		return EXIT_FAILURE;
	failures = cmocka_run_group_tests(tests, NULL, NULL);
	return rmdir(directory) == 0 ? failures : EXIT_FAILURE;
}
