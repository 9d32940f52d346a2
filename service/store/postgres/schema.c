/* The service's tables in PostgreSQL. ../sqlite/schema.c explains the tables that both have. */
#include <stdio.h>
#include <stdlib.h>

#include "service/store/postgres/conn.h"

static const char version_1[] =
    "CREATE TABLE schema_version AS SELECT 0 AS version;"

    "CREATE TABLE members ("
    "  number bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, sponsor bigint NOT NULL,"
    "  account bytea NOT NULL, id bytea NOT NULL, role bigint NOT NULL,"
    "  identity bytea NOT NULL, retired bigint NOT NULL,"
    "  stored_records bigint NOT NULL, stored_bytes bigint NOT NULL,"
    "  spent_records bigint NOT NULL, spent_bytes bigint NOT NULL,"
    "  pool_stored bigint NOT NULL, pool_free bigint NOT NULL, pool_highest bigint NOT NULL,"
    "  UNIQUE (account, id)) WITH (fillfactor = 90);"
    "CREATE TABLE cards (member bigint PRIMARY KEY, agreement bytea NOT NULL);"

    "CREATE TABLE allowances ("
    "  key bigint, backup bigint, offers bigint NOT NULL, PRIMARY KEY (key, backup));"

    "CREATE TABLE offers ("
    "  backup bigint, serial bigint, holder bigint NOT NULL, sealed bytea,"
    "  PRIMARY KEY (backup, serial));"
    /*
     * Using backup + 0 keeps the planner from choosing the primary key, where it might walk past
     * every active offer.
     */
    "CREATE INDEX unused ON offers ((backup + 0), holder, serial) WHERE sealed IS NOT NULL;"
    "CREATE VIEW unused_offers AS"
    "  SELECT backup + 0 AS backup, serial, holder, sealed FROM offers WHERE sealed IS NOT NULL;"

    "CREATE TABLE records ("
    "  key bigint, backup bigint, position bigint, tag bytea NOT NULL, encoded bytea NOT NULL,"
    "  PRIMARY KEY (key, backup, position), UNIQUE (key, backup, tag));"
    "CREATE TABLE ranges ("
    "  key bigint, backup bigint, low bigint, high bigint NOT NULL,"
    "  PRIMARY KEY (key, backup, low));"

    "CREATE TABLE vaults ("
    "  backup bigint PRIMARY KEY, version bigint NOT NULL, sealed bytea NOT NULL);"

    "CREATE TABLE imports ("
    "  account bytea PRIMARY KEY, digest bytea NOT NULL, done bigint NOT NULL);"
    "CREATE TABLE invitations (digest bytea PRIMARY KEY, expires bigint NOT NULL);"

    /* Sealed bytes do not compress. */
    "ALTER TABLE records ALTER encoded SET STORAGE EXTERNAL;"
    "ALTER TABLE vaults ALTER sealed SET STORAGE EXTERNAL;"

    /* A crash empties unlogged tables, so it cannot bring a used challenge back. */
    "CREATE UNLOGGED TABLE challenges ("
    "  number bigint GENERATED ALWAYS AS IDENTITY (MAXVALUE 1048576 CYCLE) PRIMARY KEY,"
    "  challenge bytea NOT NULL UNIQUE, expires bigint NOT NULL);"

    "CREATE UNLOGGED TABLE sessions ("
    "  number bigint GENERATED ALWAYS AS IDENTITY, digest bytea PRIMARY KEY,"
    "  account bytea NOT NULL, device bytea NOT NULL,"
    "  verified bigint NOT NULL, expires bigint NOT NULL);"
    "CREATE INDEX sessions_by_member ON sessions (account, device, number);"
    "CREATE INDEX sessions_by_expiry ON sessions (expires);";

/* Script i takes the schema from version i to i + 1. Released scripts never change. */
static const char *const migrations[] = { version_1 };

static const char each_connection[] =
    "SET search_path = prs;"
    /* After waiting for an account's lock, a statement must see what the holder wrote. */
    "SET default_transaction_isolation = 'read committed';"
    /* Commits must be durable. remote_apply is kept, as the only setting stronger than on. */
    "SELECT set_config('synchronous_commit', 'on', false)"
    "  WHERE current_setting('synchronous_commit') <> 'remote_apply';"
    /* An instance that hangs must not keep an account locked. */
    "SET idle_in_transaction_session_timeout = '30s';"
    /*
     * Every statement has an index that suits it. A plan is made only once, perhaps while the
     * tables are empty, so these settings make the planner use the indexes.
     */
    "SET plan_cache_mode = force_generic_plan; SET jit = off;"
    "SET enable_seqscan = off; SET enable_bitmapscan = off;"
    "SET enable_hashjoin = off; SET enable_mergejoin = off;";

/*
 * The first number is "prsS". A lock named by two numbers cannot collide with an account's lock,
 * which is named by one.
 */
#define LOCK_SCHEMA "SELECT pg_advisory_xact_lock(1886548819, 0)"

static enum prs_db_result
number(long *value, struct prs_pg_conn *conn, const char *sql)
{
	enum prs_db_result r = prs_pg_script(conn, sql);

	*value = PQntuples(conn->result) > 0 ? strtol(PQgetvalue(conn->result, 0, 0), NULL, 10) : 0;
	return r;
}

static enum prs_db_result
read_version(long *version, struct prs_pg_conn *conn)
{
	enum prs_db_result r = number(version, conn,
	    "SELECT 1 FROM pg_tables WHERE schemaname = 'prs' AND tablename = 'schema_version'");

	if (r != PRS_DB_OK || *version == 0 ||
	    (r = number(version, conn, "SELECT version FROM prs.schema_version")) != PRS_DB_OK)
		return r;
	if (*version < 1)
		return prs_pg_fail(conn, PRS_DB_CORRUPT, "the database is damaged");
	if (*version > (long)PRS_COUNT(migrations))
		return prs_pg_fail(conn, PRS_DB_NEWER, "it was written by a later version");
	return PRS_DB_OK;
}

/*
 * Creates the schema unless it exists. An operator may have made it for a role that has no right to
 * create one, and CREATE SCHEMA IF NOT EXISTS would still need that right.
 */
static enum prs_db_result
claim_schema(struct prs_pg_conn *conn)
{
	enum prs_db_result r;
	long exists, taken, allowed;

	if ((r = number(&exists, conn, "SELECT 1 FROM pg_namespace WHERE nspname = 'prs'")) !=
	    PRS_DB_OK)
		return r;
	if (!exists)
		return prs_pg_script(conn, "CREATE SCHEMA prs");
	if ((r = number(&taken, conn,
		 "SELECT 1 FROM pg_class WHERE relnamespace = 'prs'::regnamespace")) != PRS_DB_OK ||
	    (r = number(&allowed, conn,
		 "SELECT 1 WHERE has_schema_privilege('prs', 'USAGE')"
		 "  AND has_schema_privilege('prs', 'CREATE')")) != PRS_DB_OK)
		return r;
	if (taken)
		return prs_pg_fail(
		    conn, PRS_DB_FOREIGN, "its schema prs holds another program's tables");
	if (!allowed)
		return prs_pg_fail(
		    conn, PRS_DB_FAILED, "the role needs USAGE and CREATE on the schema prs");
	return PRS_DB_OK;
}

static enum prs_db_result
migrate(struct prs_pg_conn *conn)
{
	enum prs_db_result r;
	long version = 0;
	char stamp[80];

	snprintf(stamp, sizeof(stamp), "UPDATE schema_version SET version = %zu; COMMIT",
	    PRS_COUNT(migrations));
	/* Another instance may have got here first, so ask again under the lock. */
	if ((r = prs_pg_script(conn, "BEGIN; " LOCK_SCHEMA)) == PRS_DB_OK)
		r = read_version(&version, conn);
	if (r == PRS_DB_OK && version == 0)
		r = claim_schema(conn);
	while (r == PRS_DB_OK && version < (long)PRS_COUNT(migrations))
		r = prs_pg_script(conn, migrations[version++]);
	return r == PRS_DB_OK ? prs_pg_script(conn, stamp) : r;
}

enum prs_db_result
prs_pg_start(struct prs_pg_conn *conn, bool create)
{
	enum prs_db_result r;
	long syncs, version;

	if ((r = prs_pg_script(conn, each_connection)) != PRS_DB_OK ||
	    (r = number(&syncs, conn, "SELECT current_setting('fsync')::bool::int")) != PRS_DB_OK)
		return r;
	if (!syncs)
		return prs_pg_fail(
		    conn, PRS_DB_FAILED, "its server has fsync off, so no commit would be durable");
	if ((r = read_version(&version, conn)) != PRS_DB_OK)
		return r;
	if (version == 0 && !create)
		return prs_pg_fail(conn, PRS_DB_MISSING, "it holds no service");
	/* A migration may take long, so only what follows it has a limit on waiting. */
	if ((version < (long)PRS_COUNT(migrations) && (r = migrate(conn)) != PRS_DB_OK) ||
	    (r = prs_pg_script(conn, "SET lock_timeout = '10s'")) != PRS_DB_OK)
		return r;
	if (PQsetnonblocking(conn->libpq, 1) != 0 || !PQenterPipelineMode(conn->libpq))
		return prs_pg_lost(conn);
	return PRS_DB_OK;
}
