/* Opens, migrates and queries an SQLite file, and sorts SQLite's errors into a few results. */
#include <errno.h>
#include <limits.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/db.h"
#include "util/file.h"

#define BUSY_TIMEOUT_MS 10000

struct statement {
	struct statement *next;
	const char *sql;
	sqlite3_stmt *prepared;
};

struct prs_db {
	sqlite3 *sqlite;
	struct statement *statements;
	sqlite3_stmt *current;
	char error[160];
};

static enum prs_db_result
fail(struct prs_db *db, enum prs_db_result r, const char *cause)
{
	snprintf(db->error, sizeof(db->error), "%s", cause);
	return r;
}

static bool
means_full(int error)
{
	return error == ENOSPC || error == EDQUOT || error == EFBIG;
}

static enum prs_db_result
translate(struct prs_db *db, int code)
{
	int error = sqlite3_system_errno(db->sqlite);

	switch (code) {
	case SQLITE_OK:
	case SQLITE_ROW:
		return PRS_DB_OK;
	case SQLITE_DONE:
		return PRS_DB_NO_ROW;
	case SQLITE_NOTADB:
		return fail(db, PRS_DB_FOREIGN, "it is another kind of file");
	case SQLITE_CORRUPT:
		return fail(db, PRS_DB_CORRUPT, "the file is damaged");
	case SQLITE_AUTH:
		return fail(
		    db, PRS_DB_FAILED, "it must be upgraded, and is read-only or on a full disk");
	case SQLITE_BUSY:
		return fail(db, PRS_DB_BUSY, "another program has it locked");
	case SQLITE_FULL:
		return fail(db, PRS_DB_FULL, "the disk is full");
	case SQLITE_IOERR:
	case SQLITE_CANTOPEN:
		/* After a failed COMMIT, only the file remembers why. */
		if (code == SQLITE_IOERR && !means_full(error))
			sqlite3_file_control(db->sqlite, "main", SQLITE_FCNTL_LAST_ERRNO, &error);
		if (means_full(error))
			return fail(db, PRS_DB_FULL, "the disk is full");
		break;
	default:
		break;
	}
	return fail(db, PRS_DB_FAILED, sqlite3_errmsg(db->sqlite));
}

static void
end_current(struct prs_db *db)
{
	if (db->current != NULL) {
		sqlite3_reset(db->current);
		sqlite3_clear_bindings(db->current);
		db->current = NULL;
	}
}

static enum prs_db_result
prepare(struct prs_db *db, const char *sql)
{
	struct statement *s = db->statements;
	int code;

	end_current(db);
	while (s != NULL && s->sql != sql)
		s = s->next;
	if (s == NULL) {
		if ((s = calloc(1, sizeof(*s))) == NULL)
			return fail(db, PRS_DB_FAILED, strerror(ENOMEM));
		code = sqlite3_prepare_v3(
		    db->sqlite, sql, -1, SQLITE_PREPARE_PERSISTENT, &s->prepared, NULL);
		if (code != SQLITE_OK) {
			free(s);
			return translate(db, code);
		}
		s->sql = sql;
		s->next = db->statements;
		db->statements = s;
	}
	db->current = s->prepared;
	return PRS_DB_OK;
}

static int
bind(sqlite3_stmt *statement, int index, const struct prs_db_value *value)
{
	if (value->type == PRS_DB_INTEGER)
		return sqlite3_bind_int64(statement, index, value->integer);
	/* SQLite would take a null pointer for NULL. */
	if (value->blob.len == 0)
		return sqlite3_bind_zeroblob(statement, index, 0);
	return sqlite3_bind_blob64(
	    statement, index, value->blob.ptr, value->blob.len, SQLITE_STATIC);
}

enum prs_db_result
prs_db_query(struct prs_db *db, const char *sql, const struct prs_db_value *args)
{
	enum prs_db_result r = prepare(db, sql);

	for (int i = 0; r == PRS_DB_OK && args != NULL && args[i].type != PRS_DB_END; i++)
		r = translate(db, bind(db->current, i + 1, &args[i]));
	return r == PRS_DB_OK ? prs_db_next(db) : r;
}

enum prs_db_result
prs_db_next(struct prs_db *db)
{
	enum prs_db_result r;

	if (db->current == NULL)
		return PRS_DB_NO_ROW;
	if ((r = translate(db, sqlite3_step(db->current))) != PRS_DB_OK)
		end_current(db);
	return r;
}

enum prs_db_result
prs_db_run(struct prs_db *db, const char *sql, const struct prs_db_value *args)
{
	enum prs_db_result r = prs_db_query(db, sql, args);

	while (r == PRS_DB_OK)
		r = prs_db_next(db);
	return r == PRS_DB_NO_ROW ? PRS_DB_OK : r;
}

size_t
prs_db_changes(const struct prs_db *db)
{
	return (size_t)sqlite3_changes(db->sqlite);
}

int64_t
prs_db_int(const struct prs_db *db, int column)
{
	return sqlite3_column_int64(db->current, column);
}

struct prs_bytes
prs_db_blob(const struct prs_db *db, int column)
{
	const void *ptr = sqlite3_column_blob(db->current, column);

	return PRS_BYTES(ptr, (size_t)sqlite3_column_bytes(db->current, column));
}

enum prs_db_result
prs_db_begin(struct prs_db *db, bool writes)
{
	return prs_db_run(db, writes ? "BEGIN IMMEDIATE" : "BEGIN", NULL);
}

enum prs_db_result
prs_db_commit(struct prs_db *db)
{
	enum prs_db_result r = prs_db_run(db, "COMMIT", NULL);

	if (r != PRS_DB_OK)
		prs_db_rollback(db);
	return r;
}

void
prs_db_rollback(struct prs_db *db)
{
	end_current(db);
	if (!sqlite3_get_autocommit(db->sqlite))
		sqlite3_exec(db->sqlite, "ROLLBACK", NULL, NULL, NULL);
}

static enum prs_db_result
script(struct prs_db *db, const char *sql)
{
	end_current(db);
	return translate(db, sqlite3_exec(db->sqlite, sql, NULL, NULL, NULL));
}

static enum prs_db_result
read_version(size_t *version, struct prs_db *db, const struct prs_db_format *format, bool create)
{
	enum prs_db_result r;
	int64_t id, stored, tables;

	r = prs_db_query(db,
	    "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
	    "FROM pragma_application_id, pragma_user_version",
	    NULL);
	if (r != PRS_DB_OK)
		return r;
	id = prs_db_int(db, 0);
	stored = prs_db_int(db, 1);
	tables = prs_db_int(db, 2);
	end_current(db);
	*version = (size_t)stored;
	if (id == 0 && stored == 0 && tables == 0)
		return create ? PRS_DB_OK : fail(db, PRS_DB_MISSING, "the file is empty");
	if (id != format->application_id || stored < 1)
		return fail(db, PRS_DB_FOREIGN, "it is another program's database");
	if (*version > format->version)
		return fail(db, PRS_DB_NEWER, "it was written by a later version");
	return PRS_DB_OK;
}

static enum prs_db_result
migrate(struct prs_db *db, const struct prs_db_format *format)
{
	enum prs_db_result r;
	size_t version = 0;
	char stamp[96];

	snprintf(stamp, sizeof(stamp), "PRAGMA application_id = %d; PRAGMA user_version = %zu",
	    format->application_id, format->version);
	/* Another process may have got here first, so ask again under the lock. */
	if ((r = prs_db_begin(db, true)) == PRS_DB_OK)
		r = read_version(&version, db, format, true);
	while (r == PRS_DB_OK && version < format->version)
		r = script(db, format->migrations[version++]);
	if (r == PRS_DB_OK && (r = script(db, stamp)) == PRS_DB_OK)
		return prs_db_commit(db);
	prs_db_rollback(db);
	return r;
}

static int
refuse_writes(void *unused, int action, const char *table, const char *column, const char *database,
    const char *trigger)
{
	bool writes = action == SQLITE_INSERT || action == SQLITE_UPDATE || action == SQLITE_DELETE;

	(void)unused;
	(void)table;
	(void)column;
	(void)trigger;
	return writes && strcmp(database, "main") == 0 ? SQLITE_DENY : SQLITE_OK;
}

/* The status of a file that SQLite keeps beside a database, or zeros if there is none. */
static struct stat
companion(const char *path, const char *suffix)
{
	char name[PATH_MAX];
	struct stat status;

	if (snprintf(name, sizeof(name), "%s%s", path, suffix) < (int)sizeof(name) &&
	    stat(name, &status) == 0)
		return status;
	return (struct stat){ 0 };
}

/* Gives a database with the whole schema and no rows, to free also after a failure. */
static bool
make_blank(struct prs_db_image *image, const struct prs_db_format *format)
{
	struct prs_db *db = calloc(1, sizeof(*db));
	sqlite3_int64 len = 0;

	*image = (struct prs_db_image){ 0 };
	if (db != NULL && sqlite3_open(":memory:", &db->sqlite) == SQLITE_OK &&
	    migrate(db, format) == PRS_DB_OK &&
	    (image->bytes = sqlite3_serialize(db->sqlite, "main", &len, 0)) != NULL)
		image->len = (size_t)len;
	prs_db_close(&db);
	return image->bytes != NULL;
}

/*
 * SQLite would leave an empty file if it were stopped here, and make it readable by all. Its
 * journals take the file's mode. Another process may be making the file too.
 */
static enum prs_db_result
make_if_missing(struct prs_db *db, const char *path, const struct prs_db_format *format)
{
	/* Asked first, since the other process makes these after the file. */
	const bool has_log =
	    companion(path, "-wal").st_size > 0 || companion(path, "-journal").st_size > 0;
	enum prs_db_result r = PRS_DB_OK;
	struct prs_db_image blank;
	struct stat status;

	if (lstat(path, &status) == 0)
		return PRS_DB_OK;
	if (has_log)
		return fail(db, PRS_DB_CORRUPT,
		    "it is gone, but has left a -wal or -journal file. "
		    "To start anew, remove that too");
	if (!make_blank(&blank, format))
		r = fail(db, PRS_DB_FAILED, strerror(ENOMEM));
	else if (!prs_file_publish(path, PRS_BYTES(blank.bytes, blank.len)) && errno != EEXIST)
		r = fail(db, means_full(errno) ? PRS_DB_FULL : PRS_DB_FAILED, strerror(errno));
	prs_db_image_free(&blank);
	return r;
}

static enum prs_db_result
find_file(char **absolute, struct prs_db *db, const char *path, bool create)
{
	struct stat status;

	/* An absolute path cannot be taken for ":memory:" or a URI. */
	if (stat(path, &status) != 0 || (*absolute = realpath(path, NULL)) == NULL)
		return fail(db, errno == ENOENT ? PRS_DB_MISSING : PRS_DB_FAILED, strerror(errno));
	if (!S_ISREG(status.st_mode))
		return fail(db, PRS_DB_FOREIGN, "it is not a regular file");
	if (S_ISFIFO(companion(*absolute, "-journal").st_mode))
		return fail(db, PRS_DB_FAILED, "its -journal is not a regular file");
	/* SQLite would take a file of one byte for an empty one, and overwrite it. */
	if (status.st_size == 1)
		return translate(db, SQLITE_NOTADB);
	/* SQLite would delete the log of an empty file, which may be all that is left of it. */
	if (status.st_size == 0 && (!create || companion(path, "-wal").st_size > 0))
		return fail(db, PRS_DB_MISSING, "the file is empty");
	if (status.st_size == 0 && (status.st_mode & 077) != 0 && chmod(path, 0600) != 0)
		return fail(db, PRS_DB_FAILED, strerror(errno));
	return PRS_DB_OK;
}

enum prs_db_result
prs_db_open(struct prs_db **out, const char *path, const struct prs_db_format *format, bool create)
{
	struct prs_db *db;
	enum prs_db_result r;
	char *absolute = NULL;
	size_t version = 0;

	if ((*out = db = calloc(1, sizeof(*db))) == NULL)
		return PRS_DB_FAILED;
	if ((!create || (r = make_if_missing(db, path, format)) == PRS_DB_OK) &&
	    (r = find_file(&absolute, db, path, create)) == PRS_DB_OK)
		r = translate(db,
		    sqlite3_open_v2(absolute, &db->sqlite,
			SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, format->vfs));
	free(absolute);
	if (r != PRS_DB_OK)
		return r;
	sqlite3_busy_timeout(db->sqlite, BUSY_TIMEOUT_MS);
	if ((r = script(db, "PRAGMA trusted_schema = OFF; PRAGMA synchronous = EXTRA")) !=
		PRS_DB_OK ||
	    (r = read_version(&version, db, format, create)) != PRS_DB_OK ||
	    (r = script(db, format->pragmas)) != PRS_DB_OK)
		return r;
	if (version == format->version || (r = migrate(db, format)) == PRS_DB_OK || version == 0 ||
	    format->stand_ins == NULL || (r != PRS_DB_FULL && r != PRS_DB_FAILED))
		return r;
	/* Whatever went into a stand-in would be lost, so the file must not change at all. */
	for (r = PRS_DB_OK; r == PRS_DB_OK && version < format->version;)
		r = script(db, format->stand_ins[version++]);
	sqlite3_set_authorizer(db->sqlite, refuse_writes, NULL);
	return r;
}

bool
prs_db_is_empty(const char *path)
{
	struct stat status;

	return stat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size == 0;
}

void
prs_db_close(struct prs_db **handle)
{
	struct prs_db *db = *handle;

	if (db == NULL)
		return;
	while (db->statements != NULL) {
		struct statement *s = db->statements;

		db->statements = s->next;
		sqlite3_finalize(s->prepared);
		free(s);
	}
	sqlite3_close(db->sqlite);
	free(db);
	*handle = NULL;
}

/* Not sqlite3_serialize(), which takes a page that it cannot read for zeros. */
static int
copy_to_memory(sqlite3 **copy, sqlite3 *file)
{
	sqlite3_backup *backup;
	int code;

	if ((code = sqlite3_open(":memory:", copy)) != SQLITE_OK)
		return code;
	if ((backup = sqlite3_backup_init(*copy, "main", file, "main")) == NULL)
		return sqlite3_errcode(*copy);
	code = sqlite3_backup_step(backup, -1);
	sqlite3_backup_finish(backup);
	return code == SQLITE_DONE ? SQLITE_OK : code;
}

enum prs_db_result
prs_db_image(struct prs_db_image *image, struct prs_db *db, int page_size, int unused)
{
	enum prs_db_result r;
	sqlite3 *copy = NULL;
	sqlite3_int64 len = 0;
	int code;

	*image = (struct prs_db_image){ 0 };
	if ((r = prs_db_query(db, "PRAGMA page_size", NULL)) != PRS_DB_OK)
		return r;
	if (prs_db_int(db, 0) != page_size)
		r = fail(db, PRS_DB_CORRUPT, "another program has changed the size of its pages");
	end_current(db);
	if (r != PRS_DB_OK)
		return r;
	/* Repacking the file itself would write all of it to the journal. */
	if ((code = copy_to_memory(&copy, db->sqlite)) == SQLITE_OK &&
	    (code = sqlite3_file_control(copy, "main", SQLITE_FCNTL_RESERVE_BYTES, &unused)) ==
		SQLITE_OK &&
	    (code = sqlite3_exec(copy, "PRAGMA temp_store = MEMORY; VACUUM", NULL, NULL, NULL)) ==
		SQLITE_OK &&
	    (image->bytes = sqlite3_serialize(copy, "main", &len, 0)) == NULL)
		code = SQLITE_NOMEM;
	if (code == SQLITE_OK)
		image->len = (size_t)len;
	sqlite3_close(copy);
	if (code == SQLITE_OK || code == SQLITE_CORRUPT)
		return translate(db, code);
	return fail(db, PRS_DB_FAILED, sqlite3_errstr(code));
}

void
prs_db_image_free(struct prs_db_image *image)
{
	prs_wipe(image->bytes, image->len);
	sqlite3_free(image->bytes);
	*image = (struct prs_db_image){ 0 };
}

const char *
prs_db_error(const struct prs_db *db)
{
	return db == NULL ? strerror(ENOMEM) : db->error;
}
