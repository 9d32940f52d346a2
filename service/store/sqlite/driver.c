/* The driver for SQLite. */
#include <stdlib.h>

#include "service/store/driver.h"
#include "service/store/sqlite/schema.h"

struct sqlite_store {
	struct prs_store store;
	struct prs_db *db;
	bool wal;
	int depth;   /* of transactions */
	bool broken; /* an inner one could not be undone, so the outer must not commit */
};

static struct prs_db *
database(const struct prs_store *store)
{
	return ((const struct sqlite_store *)store)->db;
}

static void
close_file(struct prs_store *store)
{
	struct sqlite_store *file = (struct sqlite_store *)store;

	/*
	 * Leave WAL mode, so that the file can later be read from a place that cannot be written.
	 */
	if (file->wal)
		prs_db_run(file->db, "PRAGMA journal_mode = DELETE", NULL);
	prs_db_close(&file->db);
	free(file);
}

static const char *
last_error(const struct prs_store *store)
{
	return prs_db_error(database(store));
}

static enum prs_db_result
checkpoint(struct prs_store *store)
{
	return prs_db_run(database(store), "PRAGMA main.wal_checkpoint(PASSIVE)", NULL);
}

static enum prs_db_result
begin(struct prs_store *store, bool writes)
{
	struct sqlite_store *file = (struct sqlite_store *)store;

	if (file->depth++ > 0)
		return prs_db_run(file->db, "SAVEPOINT nested", NULL);
	file->broken = false;
	return prs_db_begin(file->db, writes);
}

/* A transaction that writes has the whole file to itself. */
static enum prs_db_result
lock(struct prs_store *store, struct prs_bytes account)
{
	(void)store;
	(void)account;
	return PRS_DB_OK;
}

static void
rollback(struct prs_store *store)
{
	struct sqlite_store *file = (struct sqlite_store *)store;

	if (file->depth <= 1) {
		file->depth = 0;
		prs_db_rollback(file->db);
		return;
	}
	file->depth--;
	if (prs_db_run(file->db, "ROLLBACK TO nested", NULL) != PRS_DB_OK ||
	    prs_db_run(file->db, "RELEASE nested", NULL) != PRS_DB_OK)
		file->broken = true;
}

static enum prs_db_result
commit(struct prs_store *store)
{
	struct sqlite_store *file = (struct sqlite_store *)store;

	if (file->broken) {
		rollback(store);
		return PRS_DB_FAILED;
	}
	return --file->depth > 0 ? prs_db_run(file->db, "RELEASE nested", NULL) :
				   prs_db_commit(file->db);
}

static enum prs_db_result
run(struct prs_store *store, const char *text, const struct prs_db_value *args)
{
	return prs_db_run(database(store), text, args);
}

static enum prs_db_result
query(struct prs_store *store, const char *text, const struct prs_db_value *args)
{
	return prs_db_query(database(store), text, args);
}

static enum prs_db_result
next(struct prs_store *store)
{
	return prs_db_next(database(store));
}

static int64_t
integer(const struct prs_store *store, int column)
{
	return prs_db_int(database(store), column);
}

static struct prs_bytes
blob(const struct prs_store *store, int column)
{
	return prs_db_blob(database(store), column);
}

static const struct prs_sql_driver driver = {
	.close = close_file,
	.error = last_error,
	.checkpoint = checkpoint,
	.begin = begin,
	.lock = lock,
	.commit = commit,
	.rollback = rollback,
	.nests = true,
	.run = run,
	.query = query,
	.next = next,
	.integer = integer,
	.blob = blob,
	.add_challenge = "INSERT INTO challenges (challenge, expires) VALUES (?1, ?2)",
	.end_sessions = "DELETE FROM sessions WHERE expires <= ?1",
	.sessions_full =
	    "SELECT (SELECT count(*) FROM sessions) >= " PRS_SQL_NUMBER(PRS_STORE_MAX_SESSIONS),
};

enum prs_service_status
prs_sqlite_open(struct prs_store **store, const char *path, bool create)
{
	struct sqlite_store *file = calloc(1, sizeof(*file));

	*store = (struct prs_store *)file;
	if (file == NULL)
		return PRS_SERVICE_FAILED;
	file->store.driver = &driver;
	return prs_sql_status(prs_db_open(&file->db, path, &prs_service_format, create));
}

/*
 * In WAL mode a commit waits for the disk only once, and copying the database holds up no commit.
 */
enum prs_service_status
prs_sqlite_open_wal(struct prs_store **store, const char *path, bool create)
{
	enum prs_service_status s = prs_sqlite_open(store, path, create);
	struct sqlite_store *file = (struct sqlite_store *)*store;

	if (s != PRS_SERVICE_OK)
		return s;
	prs_db_run(file->db, "PRAGMA cache_size = -8192", NULL);	/* KiB */
	prs_db_run(file->db, "PRAGMA wal_autocheckpoint = 8192", NULL); /* pages */
	/* A file that cannot be written is served as it is. */
	file->wal = prs_db_run(file->db, "PRAGMA journal_mode = WAL", NULL) == PRS_DB_OK;
	/* A server that was killed may have left a commit that is not yet on the disk. */
	checkpoint(*store);
	return PRS_SERVICE_OK;
}
