/* Pools, and what keys may take from them. */
#include "service/store/sql.h"

#define UNUSED_OFFERS(holder)                        \
	" FROM unused_offers WHERE holder = " holder \
	" AND backup = ?2 AND serial > ?3 ORDER BY serial"

enum prs_service_status
prs_store_allowance_get(int64_t *allowance, struct prs_store *store, struct prs_pair pair)
{
	return prs_sql_scalar(allowance, store,
	    "SELECT offers FROM allowances WHERE key = ? AND backup = ?", PRS_ARGS(PAIR(pair)));
}

enum prs_service_status
prs_store_allowance_put(struct prs_store *store, struct prs_pair pair, int64_t allowance)
{
	return prs_sql_run(store,
	    "INSERT INTO allowances VALUES (?1, ?2, ?3) "
	    "ON CONFLICT (key, backup) DO UPDATE SET offers = ?3",
	    PRS_ARGS(PAIR(pair), PRS_INT(allowance)));
}

enum prs_service_status
prs_store_offers_add(int64_t *added, struct prs_store *store, struct prs_pair holder,
    const struct prs_stored_offer *offers, size_t count)
{
	static const struct prs_sql_batch insert = {
		"INSERT INTO offers SELECT ?2, column1, ?1, nullif(column2, ?3) FROM (VALUES ",
		"(?, ?)", ") AS batch WHERE true ON CONFLICT DO NOTHING RETURNING 1"
	};
	struct prs_db_value args[3 + 2 * PRS_SERVICE_MAX_OFFERS + 1] = { PAIR(holder),
		PRS_BLOB(PRS_NOTHING) };
	enum prs_db_result r;

	for (size_t i = 0; i < count; i++) {
		args[3 + 2 * i] = (struct prs_db_value)PRS_INT(offers[i].serial);
		args[4 + 2 * i] = (struct prs_db_value)PRS_BLOB(offers[i].sealed);
	}
	*added = 0;
	for (r = prs_sql_batch(store, &insert, count, args); r == PRS_DB_OK;
	     r = prs_sql_next(store))
		++*added;
	return prs_sql_status(r);
}

enum prs_service_status
prs_store_pool(struct prs_store *store, int64_t backup, uint32_t after, prs_offer_visitor *visit,
    void *context)
{
	enum prs_db_result r;
	size_t rows;

	do {
		r = prs_sql_query(store,
		    "SELECT serial, holder, sealed FROM offers WHERE backup = ? AND serial > ? "
		    "ORDER BY serial LIMIT ?",
		    PRS_ARGS(PRS_INT(backup), PRS_INT(after), PRS_INT(PAGE_ROWS)));
		for (rows = 0; r == PRS_DB_OK; r = prs_sql_next(store), rows++) {
			after = (uint32_t)prs_sql_int(store, 0);
			if (!visit(context, after, prs_sql_int(store, 1), prs_sql_blob(store, 2)))
				return PRS_SERVICE_OK;
		}
	} while (r == PRS_DB_NO_ROW && rows == PAGE_ROWS);
	return prs_sql_status(r);
}

enum prs_service_status
prs_store_offers_count(
    int64_t *count, struct prs_store *store, struct prs_pair holder, uint32_t after, int64_t most)
{
	return prs_sql_scalar(count, store,
	    "SELECT count(*) FROM (SELECT 1" UNUSED_OFFERS("?1") " LIMIT ?4) AS lowest",
	    PRS_ARGS(PAIR(holder), PRS_INT(after), PRS_INT(most)));
}

enum prs_service_status
prs_store_offers_reserve(
    struct prs_store *store, struct prs_pair pair, uint32_t after, int64_t count)
{
	return prs_sql_run(store,
	    "UPDATE offers SET holder = ?1 WHERE (backup, serial) IN "
	    "(SELECT backup, serial" UNUSED_OFFERS("?5") " LIMIT ?4)",
	    PRS_ARGS(PAIR(pair), PRS_INT(after), PRS_INT(count), PRS_INT(PRS_NOBODY)));
}

enum prs_service_status
prs_store_offers(struct prs_store *store, struct prs_pair holder, uint32_t after,
    prs_item_visitor *visit, void *context)
{
	return prs_sql_items(store, "SELECT serial, sealed" UNUSED_OFFERS("?1") " LIMIT ?4", holder,
	    after, visit, context);
}
