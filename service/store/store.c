/* Transactions, and the ways in which a statement is run. */
#include "service/store/sql.h"

enum prs_service_status
prs_sql_status(enum prs_db_result r)
{
	switch (r) {
	case PRS_DB_OK:
	case PRS_DB_NO_ROW:
		return PRS_SERVICE_OK;
	case PRS_DB_MISSING:
		return PRS_SERVICE_MISSING;
	case PRS_DB_NEWER:
		return PRS_SERVICE_UNSUPPORTED;
	case PRS_DB_BUSY:
		return PRS_SERVICE_BUSY;
	case PRS_DB_FULL:
		return PRS_SERVICE_FULL;
	default:
		return PRS_SERVICE_FAILED;
	}
}

enum prs_service_status
prs_sql_run(struct prs_store *store, const char *sql, const struct prs_db_value *args)
{
	return prs_sql_status(store->driver->run(store, sql, args));
}

enum prs_service_status
prs_sql_scalar(
    int64_t *value, struct prs_store *store, const char *sql, const struct prs_db_value *args)
{
	enum prs_db_result r = prs_sql_query(store, sql, args);

	for (; r == PRS_DB_OK; r = prs_sql_next(store))
		*value = prs_sql_int(store, 0);
	return prs_sql_status(r);
}

enum prs_service_status
prs_sql_items(struct prs_store *store, const char *sql, struct prs_pair pair, int64_t after,
    prs_item_visitor *visit, void *context)
{
	enum prs_db_result r;
	size_t rows;

	do {
		r = prs_sql_query(
		    store, sql, PRS_ARGS(PAIR(pair), PRS_INT(after), PRS_INT(PAGE_ROWS)));
		for (rows = 0; r == PRS_DB_OK; r = prs_sql_next(store), rows++) {
			after = prs_sql_int(store, 0);
			if (!visit(context, after, prs_sql_blob(store, 1)))
				return PRS_SERVICE_OK;
		}
	} while (r == PRS_DB_NO_ROW && rows == PAGE_ROWS);
	return prs_sql_status(r);
}

enum prs_db_result
prs_sql_query_account(struct prs_store *store, struct prs_bytes account, const char *sql,
    const struct prs_db_value *args)
{
	enum prs_db_result r = store->driver->lock(store, account);

	return r == PRS_DB_OK ? prs_sql_query(store, sql, args) : r;
}

bool
prs_sql_copy(uint8_t *out, const struct prs_store *store, int column, size_t len)
{
	struct prs_bytes blob = prs_sql_blob(store, column);

	return blob.len == len && prs_copy(out, blob) == len;
}

void
prs_store_close(struct prs_store *store)
{
	prs_sql_forget(store);
	store->driver->close(store);
}

const char *
prs_store_error(const struct prs_store *store)
{
	return store->cause != NULL ? store->cause : store->driver->error(store);
}

enum prs_service_status
prs_store_checkpoint(struct prs_store *store)
{
	store->cause = NULL;
	if (store->driver->checkpoint == NULL)
		return PRS_SERVICE_OK;
	return prs_sql_status(store->driver->checkpoint(store));
}

enum prs_service_status
prs_store_begin(struct prs_store *store, bool writes)
{
	store->cause = NULL;
	return prs_sql_status(store->driver->begin(store, writes));
}

enum prs_service_status
prs_store_commit(struct prs_store *store)
{
	return prs_sql_status(store->driver->commit(store));
}

void
prs_store_rollback(struct prs_store *store)
{
	store->driver->rollback(store);
}

bool
prs_store_nests(const struct prs_store *store)
{
	return store->driver->nests;
}
