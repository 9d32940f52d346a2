/* Vaults, imports, and the end of a backup or an account. */
#include "service/store/sql.h"

#define OF_ACCOUNT " IN (SELECT number FROM members WHERE account = ?1)"

enum prs_service_status
prs_store_vault_get(struct prs_store *store, int64_t backup, prs_item_visitor *visit, void *context)
{
	enum prs_db_result r = prs_sql_query(store,
	    "SELECT version, sealed FROM vaults WHERE backup = ?", PRS_ARGS(PRS_INT(backup)));

	if (r == PRS_DB_OK)
		visit(context, prs_sql_int(store, 0), prs_sql_blob(store, 1));
	return prs_sql_status(r);
}

enum prs_service_status
prs_store_vault_put(
    struct prs_store *store, int64_t backup, uint32_t version, struct prs_bytes sealed)
{
	return prs_sql_run(store,
	    "INSERT INTO vaults VALUES (?1, ?2, ?3) "
	    "ON CONFLICT (backup) DO UPDATE SET version = ?2, sealed = ?3",
	    PRS_ARGS(PRS_INT(backup), PRS_INT(version), PRS_BLOB(sealed)));
}

enum prs_service_status
prs_store_backup_clear(struct prs_store *store, const struct prs_member *backup)
{
	static const char *const of_pairs[] = {
		"UPDATE members SET stored_records = stored_records - "
		"(SELECT count(*) FROM records WHERE key = number AND backup = ?2), "
		"stored_bytes = stored_bytes - (SELECT coalesce(sum(length(encoded)), 0) "
		"FROM records WHERE key = number AND backup = ?2) WHERE account = ?1",
		"DELETE FROM records WHERE backup = ?2 AND key" OF_ACCOUNT,
		"DELETE FROM ranges WHERE backup = ?2 AND key" OF_ACCOUNT,
		"DELETE FROM allowances WHERE backup = ?2 AND key" OF_ACCOUNT,
	};
	const struct prs_db_value *number = PRS_ARGS(PRS_INT(backup->number));
	enum prs_service_status s =
	    prs_sql_run(store, "DELETE FROM offers WHERE backup = ?", number);

	for (size_t i = 0; s == PRS_SERVICE_OK && i < PRS_COUNT(of_pairs); i++)
		s = prs_sql_run(
		    store, of_pairs[i], PRS_ARGS(FIXED(backup->account), PRS_INT(backup->number)));
	return s == PRS_SERVICE_OK ?
	    prs_sql_run(store, "DELETE FROM vaults WHERE backup = ?", number) :
	    s;
}

enum prs_service_status
prs_store_account_remove(struct prs_store *store, struct prs_bytes account)
{
	static const char *const statements[] = {
		("DELETE FROM cards WHERE member" OF_ACCOUNT),
		"DELETE FROM members WHERE account = ?1",
		"DELETE FROM imports WHERE account = ?1",
		"DELETE FROM sessions WHERE account = ?1",
	};
	enum prs_service_status s = PRS_SERVICE_OK;

	for (size_t i = 0; s == PRS_SERVICE_OK && i < PRS_COUNT(statements); i++)
		s = prs_sql_run(store, statements[i], PRS_ARGS(PRS_BLOB(account)));
	return s;
}

enum prs_service_status
prs_store_import_get(struct prs_import *import, struct prs_store *store, struct prs_bytes account)
{
	enum prs_db_result r = prs_sql_query_account(store, account,
	    "SELECT digest, done FROM imports WHERE account = ?", PRS_ARGS(PRS_BLOB(account)));

	*import = (struct prs_import){ .state = PRS_IMPORT_NONE };
	if (r == PRS_DB_OK) {
		prs_sql_copy(import->digest, store, 0, sizeof(import->digest));
		import->state = prs_sql_int(store, 1) != 0 ? PRS_IMPORT_DONE : PRS_IMPORT_OPEN;
	}
	return prs_sql_status(r);
}

enum prs_service_status
prs_store_import_put(
    struct prs_store *store, struct prs_bytes account, const struct prs_import *import)
{
	return prs_sql_run(store,
	    "INSERT INTO imports VALUES (?1, ?2, ?3) ON CONFLICT (account) DO UPDATE SET done = ?3",
	    PRS_ARGS(PRS_BLOB(account), FIXED(import->digest),
		PRS_INT(import->state == PRS_IMPORT_DONE)));
}
