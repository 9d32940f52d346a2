/* The file, the clock and the devices of one test. */
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client.h"

struct test_device *backup, *key;
struct prs_service *service;
bool on_postgres;
char path[4096];
time_t clock_now;

static char directory[4000];
static struct test_device devices[512];
static size_t device_count;
static uint8_t *content, *remembered;
static size_t remembered_len;

/* The linker puts this in the place of time(), and chooses its name. */
/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
time_t __wrap_time(const time_t *);

time_t
__wrap_time(const time_t *out)
{
	assert_null(out);
	return clock_now;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

struct test_device *
device_copy(const struct test_device *device)
{
	assert_true(device_count < PRS_COUNT(devices));
	assert_int_equal(EVP_PKEY_up_ref(device->identity), 1);
	devices[device_count] = *device;
	return &devices[device_count++];
}

struct test_device *
device_join(const struct test_device *sponsor, enum prs_role role, uint8_t flags)
{
	struct test_device *device = device_new(role);

	memcpy(device->account, sponsor->account, sizeof(device->account));
	assert_ok(enrol(sponsor, device));
	assert_ok(login(device, flags));
	return device;
}

struct test_device *
device_found(void)
{
	struct test_device *device = device_new(PRS_ROLE_BACKUP);

	assert_ok(login(device, PIN));
	return device;
}

enum prs_service_status
open_at(struct prs_service **handle, const char *origin, bool create)
{
	return prs_service_open_on(
	    handle, on_postgres ? prs_postgres_open : prs_sqlite_open, path, origin, create);
}

enum prs_service_status
reopen(bool create)
{
	prs_service_close(&service);
	return open_at(&service, ORIGIN, create);
}

static void
name_file(void)
{
	/* Thousands of commits would take minutes on a disk. */
	snprintf(directory, sizeof(directory), "%s/prs-service-XXXXXX",
	    access("/dev/shm", W_OK) == 0 ? "/dev/shm" : P_tmpdir);
	assert_non_null(mkdtemp(directory));
	assert_int_equal(chmod(directory, 0711), 0);
	snprintf(path, sizeof(path), "%s/service.db", directory);
}

int
world_setup(void **state __attribute__((unused)))
{
	const char *uri = getenv("PRS_TEST_DB");

	on_postgres = uri != NULL;
	if (on_postgres)
		snprintf(path, sizeof(path), "%s", uri);
	else
		name_file();
	clock_now = 1800000000;
	assert_ok(reopen(true));
	backup = device_found();
	key = device_join(backup, PRS_ROLE_KEY, NO_PIN);
	return 0;
}

int
world_teardown(void **state __attribute__((unused)))
{
	prs_service_close(&service);
	while (device_count > 0)
		EVP_PKEY_free(devices[--device_count].identity);
	free(content);
	free(remembered);
	content = remembered = NULL;
	if (on_postgres) {
		postgres_ask("DROP SCHEMA prs CASCADE");
		postgres_close();
		return 0;
	}
	unlink(path);
	/* Fails if the service left a second file. */
	return rmdir(directory);
}

struct prs_bytes
file_content(void)
{
	struct stat status;
	FILE *file;
	size_t len;

	free(content);
	if (on_postgres) {
		content = postgres_content(&len);
		return PRS_BYTES(content, len);
	}
	assert_non_null(file = fopen(path, "rb"));
	assert_int_equal(fstat(fileno(file), &status), 0);
	len = (size_t)status.st_size;
	assert_non_null(content = malloc(len + 1));
	assert_int_equal(fread(content, 1, len, file), len);
	fclose(file);
	return PRS_BYTES(content, len);
}

void
file_remember(void)
{
	remembered_len = file_content().len;
	free(remembered);
	remembered = content;
	content = NULL;
}

void
assert_file_unchanged(void)
{
	assert_bytes_equal(file_content(), PRS_BYTES(remembered, remembered_len));
}

void
file_edit(const char *sql)
{
	sqlite3 *db;

	if (on_postgres) {
		postgres_ask(sql);
		return;
	}
	assert_int_equal(sqlite3_open(path, &db), SQLITE_OK);
	assert_int_equal(sqlite3_exec(db, sql, NULL, NULL, NULL), SQLITE_OK);
	sqlite3_close(db);
}
