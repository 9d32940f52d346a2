#include "db.h"

#include <err.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define APPLICATION_ID 0x70727357 /* "prsW" */
#define BUSY_MS	       10000

/* Script i takes the file from version i to i + 1. Add scripts; never change a released one. */
static const char *const migrations[] = {
	"CREATE TABLE users ("
	"  id INTEGER PRIMARY KEY,"
	"  handle BLOB NOT NULL UNIQUE,"
	"  name TEXT NOT NULL,"
	"  folded_name TEXT NOT NULL UNIQUE,"
	"  keys_added INTEGER NOT NULL DEFAULT 0);"

	/*
	 * A swap changes a row's credential. A removed key has none, but keeps its row for its
	 * history.
	 */
	"CREATE TABLE keys ("
	"  id INTEGER PRIMARY KEY AUTOINCREMENT,"
	"  user INTEGER NOT NULL REFERENCES users,"
	"  label TEXT NOT NULL,"
	"  credential BLOB UNIQUE,"
	"  public_key BLOB NOT NULL,"
	"  counter INTEGER NOT NULL,"
	"  flags INTEGER NOT NULL,"
	"  unattested INTEGER NOT NULL DEFAULT 0,"
	"  used INTEGER);"
	"CREATE INDEX keys_by_user ON keys (user);"

	"CREATE TABLE events ("
	"  id INTEGER PRIMARY KEY AUTOINCREMENT,"
	"  key INTEGER NOT NULL REFERENCES keys ON DELETE CASCADE,"
	"  time INTEGER NOT NULL,"
	"  kind TEXT NOT NULL,"
	"  old_credential BLOB,"
	"  new_credential BLOB,"
	"  pushed INTEGER NOT NULL DEFAULT 0,"
	"  notice INTEGER NOT NULL DEFAULT 0);"
	"CREATE INDEX events_by_key ON events (key);"

	"CREATE TABLE sessions ("
	"  id INTEGER PRIMARY KEY,"
	"  token_hash BLOB NOT NULL UNIQUE,"
	"  key INTEGER NOT NULL REFERENCES keys ON DELETE CASCADE,"
	"  opened INTEGER NOT NULL);"
	"CREATE INDEX sessions_by_key ON sessions (key);"
	"CREATE INDEX sessions_by_age ON sessions (opened);"

	"CREATE TABLE challenges ("
	"  id INTEGER PRIMARY KEY,"
	"  token_hash BLOB NOT NULL UNIQUE,"
	"  purpose INTEGER NOT NULL,"
	"  challenge BLOB NOT NULL,"
	"  user INTEGER NOT NULL,"
	"  handle BLOB NOT NULL,"
	"  name TEXT NOT NULL,"
	"  expires INTEGER NOT NULL);"
	"CREATE INDEX challenges_by_age ON challenges (expires);",
};

#define VERSION ((int64_t)(sizeof(migrations) / sizeof(migrations[0])))

void
db_fail(struct db *db, const char *why)
{
	if (!db->failed)
		warnx("%s", why);
	db->failed = true;
}

static void
check(struct db *db, int result)
{
	if (result != SQLITE_OK && result != SQLITE_ROW && result != SQLITE_DONE)
		db_fail(db, sqlite3_errmsg(db->handle));
}

static void
script(struct db *db, const char *sql)
{
	if (!db->failed)
		check(db, sqlite3_exec(db->handle, sql, NULL, NULL, NULL));
}

static int
bind_value(sqlite3_stmt *statement, int index, const struct db_value *value)
{
	if (value->type == SQLITE_INTEGER)
		return sqlite3_bind_int64(statement, index, value->integer);
	if (value->type == SQLITE_TEXT)
		return sqlite3_bind_text(statement, index, value->ptr, -1, SQLITE_STATIC);
	return sqlite3_bind_blob64(statement, index, value->ptr, value->len, SQLITE_STATIC);
}

sqlite3_stmt *
db_query(struct db *db, const char *sql, const struct db_value *args)
{
	sqlite3_stmt *statement = NULL;

	if (!db->failed)
		check(db, sqlite3_prepare_v2(db->handle, sql, -1, &statement, NULL));
	for (int i = 0; !db->failed && args != NULL && args[i].type != 0; i++)
		check(db, bind_value(statement, i + 1, &args[i]));
	return statement;
}

bool
db_next(struct db *db, sqlite3_stmt *statement)
{
	int result;

	if (db->failed)
		return false;
	check(db, result = sqlite3_step(statement));
	return result == SQLITE_ROW;
}

int64_t
db_run(struct db *db, const char *sql, const struct db_value *args)
{
	sqlite3_stmt *statement = db_query(db, sql, args);
	int64_t value = 0;

	for (bool first = true; db_next(db, statement); first = false)
		if (first)
			value = sqlite3_column_int64(statement, 0);
	sqlite3_finalize(statement);
	return value;
}

const char *
db_text(sqlite3_stmt *row, int column)
{
	const unsigned char *text = sqlite3_column_text(row, column);

	return text != NULL ? (const char *)text : "";
}

size_t
db_len(sqlite3_stmt *row, int column)
{
	return (size_t)sqlite3_column_bytes(row, column);
}

void
db_begin(struct db *db, bool writes)
{
	pthread_mutex_lock(&db->lock);
	script(db, writes ? "BEGIN IMMEDIATE" : "BEGIN");
}

bool
db_end(struct db *db)
{
	bool ok;

	script(db, "COMMIT");
	ok = !db->failed;
	db->failed = false;
	if (!sqlite3_get_autocommit(db->handle))
		sqlite3_exec(db->handle, "ROLLBACK", NULL, NULL, NULL);
	pthread_mutex_unlock(&db->lock);
	return ok;
}

/* If it fails, the commits stay in the log, and the next call tries again. */
void
db_checkpoint_if_idle(struct db *db)
{
	if (pthread_mutex_trylock(&db->lock) != 0)
		return;
	if (sqlite3_total_changes(db->handle) == db->changes)
		sqlite3_exec(db->handle, "PRAGMA wal_checkpoint(PASSIVE)", NULL, NULL, NULL);
	db->changes = sqlite3_total_changes(db->handle);
	pthread_mutex_unlock(&db->lock);
}

static void
migrate(struct db *db)
{
	int64_t id = db_run(db, "PRAGMA application_id", NULL);
	int64_t version = db_run(db, "PRAGMA user_version", NULL);
	char stamp[80];

	if (version < 0 ||
	    (id != APPLICATION_ID &&
		(id != 0 || version != 0 || db_run(db, "SELECT 1 FROM sqlite_master", NULL)))) {
		db_fail(db, "the database belongs to another program");
	} else if (version > VERSION) {
		db_fail(db, "the database was written by a later version of this site");
	} else if (version < VERSION) {
		while (version < VERSION)
			script(db, migrations[version++]);
		snprintf(stamp, sizeof(stamp),
		    "PRAGMA application_id = %d; PRAGMA user_version = %d", APPLICATION_ID,
		    (int)VERSION);
		script(db, stamp);
	}
}

/*
 * Makes the file under a temporary name first, so that it is never seen empty, after a crash or by
 * another process.
 */
static void
make_file(struct db *db, const char *path)
{
	char draft[PATH_MAX];
	int fd;

	snprintf(draft, sizeof(draft), "%s.XXXXXX", path);
	if ((fd = mkstemp(draft)) == -1) {
		db_fail(db, strerror(errno));
		return;
	}
	close(fd);
	check(db, sqlite3_open(draft, &db->handle));
	script(db, "PRAGMA user_version = 0");
	db_close(db);
	if (!db->failed && link(draft, path) != 0 && errno != EEXIST)
		db_fail(db, strerror(errno));
	unlink(draft);
}

/*
 * An empty file is refused. SQLite would take a file that has lost its content for a new one, and
 * delete its log.
 */
static void
check_file(struct db *db, const char *path)
{
	struct stat status;

	if (stat(path, &status) != 0)
		make_file(db, path);
	else if (!S_ISREG(status.st_mode))
		db_fail(db, "the database is not a regular file");
	else if (status.st_size == 0)
		db_fail(db, "the database is empty: put a copy back, or remove it to start anew");
	else if (status.st_size == 1)
		db_fail(db, sqlite3_errstr(SQLITE_NOTADB));
}

bool
db_open(struct db *db, const char *path)
{
	pthread_mutex_init(&db->lock, NULL);
	check_file(db, path);
	if (!db->failed)
		check(db, sqlite3_open(path, &db->handle));
	if (db->failed)
		return false;
	sqlite3_busy_timeout(db->handle, BUSY_MS);
	script(db, "PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL");
	db_begin(db, true);
	migrate(db);
	if (!db_end(db))
		return false;
	/* This changes the file, so it waits until the file is known to be ours. */
	script(db, "PRAGMA journal_mode = WAL");
	return !db->failed;
}

void
db_close(struct db *db)
{
	sqlite3_close(db->handle);
	db->handle = NULL;
}
