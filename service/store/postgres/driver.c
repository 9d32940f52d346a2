/*
 * The driver for PostgreSQL. Any failure closes the connection, and the next transaction makes a
 * new one.
 */
#include <stdlib.h>
#include <string.h>

#include "service/store/driver.h"
#include "service/store/postgres/conn.h"

struct postgres_store {
	struct prs_store store;
	struct prs_pg_conn conn;
	char *uri;
	/*
	 * Whether to create a missing schema. Only the first connection may, because later a
	 * missing schema could mean that a restore is under way.
	 */
	bool create;
	struct {
		bool open, writes, locked;
		int64_t lock;
	} transaction;
};

static struct postgres_store *
self(struct prs_store *store)
{
	return (struct postgres_store *)store;
}

static const struct prs_pg_conn *
conn_of(const struct prs_store *store)
{
	return &((const struct postgres_store *)store)->conn;
}

static void
close_postgres(struct prs_store *store)
{
	struct postgres_store *pg = self(store);

	prs_pg_close(&pg->conn);
	if (pg->uri != NULL)
		prs_wipe(pg->uri, strlen(pg->uri));
	free(pg->uri);
	free(pg);
}

static const char *
last_error(const struct prs_store *store)
{
	return conn_of(store)->error;
}

/*
 * Connects if there is no live connection. It never does so within a transaction, because the new
 * connection would lack the transaction's earlier statements.
 */
static enum prs_db_result
reconnect(struct postgres_store *pg)
{
	enum prs_db_result r;

	if (pg->transaction.open)
		return pg->conn.libpq != NULL ? PRS_DB_OK : PRS_DB_BUSY;
	pg->store.in_doubt = false;
	if (prs_pg_alive(&pg->conn))
		return PRS_DB_OK;
	if ((r = prs_pg_connect(&pg->conn, pg->uri)) != PRS_DB_OK ||
	    (r = prs_pg_start(&pg->conn, pg->create)) != PRS_DB_OK)
		prs_pg_close(&pg->conn);
	pg->create = false;
	return r;
}

static enum prs_db_result
queue(struct postgres_store *pg, const char *text, const struct prs_db_value *args)
{
	enum prs_db_result r = reconnect(pg);

	return r == PRS_DB_OK ? prs_pg_queue(&pg->conn, text, args) : r;
}

static enum prs_db_result
query(struct prs_store *store, const char *text, const struct prs_db_value *args)
{
	struct postgres_store *pg = self(store);
	enum prs_db_result r;

	if ((r = queue(pg, text, args)) != PRS_DB_OK || (r = prs_pg_wait(&pg->conn)) != PRS_DB_OK)
		return r;
	return PQntuples(pg->conn.result) > 0 ? PRS_DB_OK : PRS_DB_NO_ROW;
}

static enum prs_db_result
run(struct prs_store *store, const char *text, const struct prs_db_value *args)
{
	struct postgres_store *pg = self(store);
	enum prs_db_result r = queue(pg, text, args);

	return r != PRS_DB_OK || pg->transaction.open ? r : prs_pg_wait(&pg->conn);
}

static enum prs_db_result
next(struct prs_store *store)
{
	struct prs_pg_conn *conn = &self(store)->conn;

	return ++conn->row < PQntuples(conn->result) ? PRS_DB_OK : PRS_DB_NO_ROW;
}

static int64_t
integer(const struct prs_store *store, int column)
{
	return prs_pg_int(conn_of(store), column);
}

static struct prs_bytes
blob(const struct prs_store *store, int column)
{
	return prs_pg_blob(conn_of(store), column);
}

static enum prs_db_result
begin(struct prs_store *store, bool writes)
{
	struct postgres_store *pg = self(store);
	enum prs_db_result r = queue(pg, "BEGIN", NULL);

	pg->transaction.open = true;
	pg->transaction.writes = writes;
	pg->transaction.locked = false;
	return r;
}

/*
 * Takes an advisory lock, since the account may have no row yet. Readers share the lock, and so see
 * a consistent state. The lock's name is the first half of the account's id, which is a hash. Two
 * accounts with the same name would only wait for each other.
 */
static enum prs_db_result
lock(struct prs_store *store, struct prs_bytes account)
{
	struct postgres_store *pg = self(store);
	uint64_t name = 0;

	for (size_t i = 0; i < account.len && i < sizeof(name); i++)
		name = name << 8 | account.ptr[i];
	if (pg->transaction.locked && pg->transaction.lock == (int64_t)name)
		return PRS_DB_OK;
	pg->transaction.locked = true;
	pg->transaction.lock = (int64_t)name;
	return run(store,
	    pg->transaction.writes ? "SELECT pg_advisory_xact_lock(?)" :
				     "SELECT pg_advisory_xact_lock_shared(?)",
	    PRS_ARGS(PRS_INT(name)));
}

static enum prs_db_result
end(struct postgres_store *pg, const char *text)
{
	enum prs_db_result r = queue(pg, text, NULL);

	pg->transaction.open = false;
	return r == PRS_DB_OK ? prs_pg_wait(&pg->conn) : r;
}

static enum prs_db_result
commit(struct prs_store *store)
{
	struct postgres_store *pg = self(store);
	enum prs_db_result r = end(pg, "COMMIT");

	store->in_doubt = r == PRS_DB_BUSY && pg->transaction.writes;
	return r;
}

static void
rollback(struct prs_store *store)
{
	if (self(store)->transaction.open)
		end(self(store), "ROLLBACK");
}

static const struct prs_sql_driver driver = {
	.close = close_postgres,
	.error = last_error,
	.begin = begin,
	.lock = lock,
	.commit = commit,
	.rollback = rollback,
	.run = run,
	.query = query,
	.next = next,
	.integer = integer,
	.blob = blob,
	/* The sequence of numbers wraps around, so a new challenge replaces the oldest. */
	.add_challenge = "INSERT INTO challenges (challenge, expires) VALUES (?1, ?2) "
			 "ON CONFLICT (number) DO UPDATE SET challenge = ?1, expires = ?2",
	/*
	 * Each login removes up to 16 expired sessions, which is more than it adds. It skips those
	 * that another login has locked.
	 */
	.end_sessions =
	    "DELETE FROM sessions WHERE digest = ANY (ARRAY(SELECT digest FROM sessions "
	    "WHERE expires <= ?1 ORDER BY expires LIMIT 16 FOR UPDATE SKIP LOCKED))",
	.sessions_full = "SELECT 0",
};

enum prs_service_status
prs_postgres_open(struct prs_store **store, const char *uri, bool create)
{
	struct postgres_store *pg = calloc(1, sizeof(*pg));

	*store = NULL;
	if (pg == NULL || (pg->uri = strdup(uri)) == NULL) {
		free(pg);
		return PRS_SERVICE_FAILED;
	}
	pg->store.driver = &driver;
	pg->create = create;
	*store = &pg->store;
	return prs_sql_status(reconnect(pg));
}
