/* The custodian's SQLite file, and the state of a deposit. */
#include "custodian.h"

#define APPLICATION_ID 0x70727343 /* "prsC" */

static const char version_1[] =
    "CREATE TABLE deposits ("
    "  id BLOB PRIMARY KEY, ticket BLOB NOT NULL UNIQUE, steward BLOB NOT NULL,"
    "  sealed BLOB NOT NULL, ready INTEGER NOT NULL, ends INTEGER NOT NULL,"
    "  released INTEGER NOT NULL, vetoes INTEGER NOT NULL, vetoed INTEGER NOT NULL,"
    "  enrolling INTEGER NOT NULL, has_keys INTEGER NOT NULL);"
    "CREATE INDEX abandoned ON deposits (ends) WHERE NOT has_keys;"

    /* The identity of a dismissed key is zeros. */
    "CREATE TABLE keys ("
    "  deposit BLOB, id BLOB, identity BLOB NOT NULL, fate INTEGER NOT NULL,"
    "  PRIMARY KEY (deposit, id)) WITHOUT ROWID;";

static const char each_opening[] =
    "PRAGMA temp_store = MEMORY;"
    "CREATE TEMP TABLE challenges ("
    "  number INTEGER PRIMARY KEY, challenge BLOB NOT NULL UNIQUE, expires INTEGER NOT NULL);";

static const char *const migrations[] = { version_1 };

const struct prs_db_format custodian_format = {
	.application_id = APPLICATION_ID,
	.pragmas = each_opening,
	.migrations = migrations,
	.version = PRS_COUNT(migrations),
};

enum prs_service_status
store_status(enum prs_db_result r)
{
	if (r == PRS_DB_OK || r == PRS_DB_NO_ROW)
		return PRS_SERVICE_OK;
	if (r == PRS_DB_BUSY)
		return PRS_SERVICE_BUSY;
	return r == PRS_DB_FULL ? PRS_SERVICE_FULL : PRS_SERVICE_FAILED;
}

enum prs_service_status
store_run(struct custodian_call *call, const char *sql, const struct prs_db_value *args)
{
	return store_status(prs_db_run(call->db, sql, args));
}

enum prs_service_status
store_number(
    int64_t *value, struct custodian_call *call, const char *sql, const struct prs_db_value *args)
{
	enum prs_db_result r = prs_db_query(call->db, sql, args);

	for (; r == PRS_DB_OK; r = prs_db_next(call->db))
		*value = prs_db_int(call->db, 0);
	return store_status(r);
}

enum prs_service_status
deposit_load(struct deposit *deposit, struct custodian_call *call)
{
	struct prs_db *db = call->db;
	const enum prs_db_result r = prs_db_query(db,
	    "SELECT ready, ends, released, vetoes, vetoed, enrolling FROM deposits WHERE id = ?",
	    PRS_ARGS(FIXED(deposit->id)));

	if (r != PRS_DB_OK)
		return r == PRS_DB_NO_ROW ? PRS_SERVICE_NOT_ENROLLED : store_status(r);
	deposit->ready = prs_db_int(db, 0);
	deposit->ends = prs_db_int(db, 1);
	deposit->released = prs_db_int(db, 2);
	/*
	 * The count of vetoes starts again once a request's window has ended with no new request.
	 */
	deposit->vetoes = call->request.now < deposit->ends ? prs_db_int(db, 3) : 0;
	deposit->vetoed = prs_db_int(db, 4) != 0;
	deposit->enrolling = prs_db_int(db, 5) != 0;
	return PRS_SERVICE_OK;
}

enum prs_service_status
deposit_save(struct custodian_call *call, const struct deposit *deposit)
{
	return store_run(call,
	    "UPDATE deposits SET ready = ?, ends = ?, released = ?, vetoes = ?, vetoed = ?, "
	    "enrolling = ? WHERE id = ?",
	    PRS_ARGS(PRS_INT(deposit->ready), PRS_INT(deposit->ends), PRS_INT(deposit->released),
		PRS_INT(deposit->vetoes), PRS_INT(deposit->vetoed), PRS_INT(deposit->enrolling),
		FIXED(deposit->id)));
}

enum prs_custody
deposit_state(const struct deposit *deposit, const struct custodian_call *call)
{
	if (call->request.now >= deposit->ends)
		return PRS_CUSTODY_IDLE;
	if (deposit->vetoed)
		return PRS_CUSTODY_VETOED;
	if (deposit->enrolling)
		return PRS_CUSTODY_ENROLLING;
	return call->request.now < deposit->ready ? PRS_CUSTODY_WAITING : PRS_CUSTODY_OPEN;
}

void
deposit_write_request_state(struct custodian_call *call, const struct deposit *deposit)
{
	const int64_t left = (int64_t)call->custodian->vetoes - deposit->vetoes;
	struct prs_writer *w = call->request.results;

	prs_write_uint(w, deposit_state(deposit, call));
	prs_write_int(w, deposit->ready);
	prs_write_int(w, deposit->ends);
	prs_write_int(w, deposit->released);
	prs_write_int(w, left > 0 ? left : 0);
	prs_write_int(w, call->custodian->wait);
}

void
read_hashed_secret(uint8_t digest[PRS_HASH_LEN], struct custodian_call *call)
{
	const struct prs_bytes token = prs_read_bytes(&call->request.args, PRS_SECRET_LEN);

	prs_read_require(&call->request.args,
	    prs_request_hash(digest, &call->request, token) == PRS_SERVICE_OK &&
		token.len == PRS_SECRET_LEN);
}
