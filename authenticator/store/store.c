/* Transactions, and their failures. */
#include <err.h>

#include "authenticator/store/store.h"

static const char *
advice(enum prs_db_result r)
{
	switch (r) {
	case PRS_DB_FULL:
		return "Free some space and try again.";
	case PRS_DB_BUSY:
		return "Close that program and try again.";
	case PRS_DB_NEWER:
		return "Upgrade prs-key.";
	case PRS_DB_FOREIGN:
		return "Give --state another directory.";
	case PRS_DB_MISSING:
		return "Restore it from a copy, or remove it to start a new, empty device.";
	case PRS_DB_CORRUPT:
		return "Restore it from a copy, or recover to a new key.";
	default:
		return "Check the disk and the file's permissions.";
	}
}

enum prs_result
store_fail(struct store *store, enum prs_db_result r, const char *cause)
{
	warnx("%s/" STORE_FILE ": %s. Nothing was changed. %s", store->directory, cause, advice(r));
	return store->failure = r == PRS_DB_FULL ? PRS_ERR_FULL : PRS_ERR_HOST;
}

enum prs_result
store_check(struct store *store, enum prs_db_result r)
{
	if (r == PRS_DB_NO_ROW)
		return PRS_ERR_NOT_FOUND;
	return r == PRS_DB_OK ? PRS_OK : store_fail(store, r, prs_db_error(store->db));
}

enum prs_result
store_damaged(struct store *store)
{
	return store_fail(store, PRS_DB_CORRUPT, "a stored value is damaged");
}

enum prs_result
store_query(struct store *store, const char *sql, const struct prs_db_value *args)
{
	/* After an error SQLite may have left the transaction, and would commit each statement. */
	if (store->failure == PRS_OK && !store->in_transaction)
		store->in_transaction =
		    store_check(store, prs_db_begin(store->db, false)) == PRS_OK;
	if (store->failure != PRS_OK)
		return store->failure;
	return store_check(store, prs_db_query(store->db, sql, args));
}

enum prs_result
store_next(struct store *store)
{
	return store_check(store, prs_db_next(store->db));
}

enum prs_result
store_run(struct store *store, const char *sql, const struct prs_db_value *args)
{
	store_query(store, sql, args);
	return store->failure;
}

enum prs_result
store_commit(struct store *store)
{
	enum prs_result r = store->failure;

	if (r == PRS_OK && store->in_transaction)
		r = store_check(store, prs_db_commit(store->db));
	store_rollback(store);
	return r;
}

void
store_rollback(struct store *store)
{
	prs_db_rollback(store->db);
	store->in_transaction = false;
	store->failure = PRS_OK;
}

enum prs_result
store_erase(struct store *store)
{
	store_run(store, "DELETE FROM credential", NULL);
	return store_run(store, "DELETE FROM secret", NULL);
}
