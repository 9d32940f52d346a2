/* Records, and the ranges of their numbers. */
#include "service/store/sql.h"

/* Joins a run of numbers to the ranges that it touches. */
static enum prs_service_status
note_numbers(struct prs_store *store, const struct prs_db_value *args)
{
	enum prs_service_status s = prs_sql_run(store,
	    "INSERT INTO ranges VALUES (?1, ?2, "
	    "coalesce((SELECT low FROM (SELECT low, high FROM ranges "
	    "WHERE key = ?1 AND backup = ?2 AND low <= ?3 ORDER BY low DESC LIMIT 1) "
	    "AS nearest WHERE high >= ?3 - 1), ?3), "
	    "coalesce((SELECT high FROM (SELECT low, high FROM ranges "
	    "WHERE key = ?1 AND backup = ?2 AND low <= ?4 + 1 ORDER BY low DESC LIMIT 1) "
	    "AS nearest WHERE high > ?4), ?4)) "
	    "ON CONFLICT (key, backup, low) DO UPDATE SET high = excluded.high",
	    args);

	if (s != PRS_SERVICE_OK)
		return s;
	return prs_sql_run(store,
	    "DELETE FROM ranges WHERE key = ?1 AND backup = ?2 AND low > ?3 AND low <= ?4 + 1",
	    args);
}

static enum prs_service_status
activate_offers(struct prs_store *store, const struct prs_db_value *args)
{
	return prs_sql_run(store,
	    "UPDATE offers SET sealed = NULL "
	    "WHERE holder = ? AND backup = ? AND serial BETWEEN ? AND ?",
	    args);
}

/*
 * Calls act for each run of consecutive values. A batch's numbers and serials are mostly
 * consecutive, so this takes few statements.
 */
static enum prs_service_status
each_run(struct prs_store *store, struct prs_pair pair, const int64_t *values, size_t count,
    enum prs_service_status (*act)(struct prs_store *, const struct prs_db_value *))
{
	enum prs_service_status s = PRS_SERVICE_OK;

	for (size_t first = 0, i = 0; s == PRS_SERVICE_OK && i < count; i++) {
		if (i + 1 < count && values[i + 1] == values[i] + 1)
			continue;
		s = act(store, PRS_ARGS(PAIR(pair), PRS_INT(values[first]), PRS_INT(values[i])));
		first = i + 1;
	}
	return s;
}

/* A record that is there already leaves a gap in the positions. */
static enum prs_db_result
insert_records(struct prs_store *store, struct prs_pair pair,
    const struct prs_stored_record *records, size_t count)
{
	static const struct prs_sql_batch insert = {
		"INSERT INTO records SELECT ?1, ?2, "
		"column1 + coalesce((SELECT position FROM records "
		"WHERE key = ?1 AND backup = ?2 ORDER BY position DESC LIMIT 1), 0), "
		"column2, column3 FROM (VALUES ",
		"(?, ?, ?)",
		") AS batch WHERE true ON CONFLICT (key, backup, tag) DO NOTHING RETURNING tag",
	};
	struct prs_db_value args[2 + 3 * PRS_SERVICE_MAX_APPEND + 1] = { PAIR(pair) };

	for (size_t i = 0; i < count; i++) {
		args[2 + 3 * i] = (struct prs_db_value)PRS_INT(i + 1);
		args[3 + 3 * i] = (struct prs_db_value)FIXED(records[i].tag);
		args[4 + 3 * i] = (struct prs_db_value)PRS_BLOB(records[i].encoded);
	}
	return prs_sql_batch(store, &insert, count, args);
}

enum prs_service_status
prs_store_records_add(struct prs_usage *added, struct prs_store *store, struct prs_pair pair,
    const struct prs_stored_record *records, size_t count)
{
	int64_t numbers[PRS_SERVICE_MAX_APPEND], serials[PRS_SERVICE_MAX_APPEND];
	enum prs_db_result r = insert_records(store, pair, records, count);
	enum prs_service_status s;
	size_t n = 0;

	*added = (struct prs_usage){ 0 };
	for (; r == PRS_DB_OK && n < count; r = prs_sql_next(store), n++) {
		size_t i = 0;

		/* If several records of the batch have this tag, the first one was stored. */
		while (
		    i + 1 < count && !prs_equal(PRS_ARRAY(records[i].tag), prs_sql_blob(store, 0)))
			i++;
		numbers[n] = records[i].number;
		serials[n] = records[i].serial;
		added->records++;
		added->bytes += (int64_t)records[i].encoded.len;
	}
	if ((s = prs_sql_status(r)) != PRS_SERVICE_OK ||
	    (s = each_run(store, pair, numbers, n, note_numbers)) != PRS_SERVICE_OK)
		return s;
	return each_run(store, pair, serials, n, activate_offers);
}

enum prs_service_status
prs_store_records(struct prs_store *store, struct prs_pair pair, int64_t after,
    prs_item_visitor *visit, void *context)
{
	return prs_sql_items(store,
	    "SELECT position, encoded FROM records WHERE key = ? AND backup = ? AND position > ? "
	    "ORDER BY position LIMIT ?",
	    pair, after, visit, context);
}

enum prs_service_status
prs_store_ranges(
    struct prs_store *store, struct prs_pair pair, prs_range_visitor *visit, void *context)
{
	enum prs_db_result r = prs_sql_query(store,
	    "SELECT low, high FROM ranges WHERE key = ? AND backup = ? ORDER BY low LIMIT ?",
	    PRS_ARGS(PAIR(pair), PRS_INT(PRS_SERVICE_MAX_RANGES)));

	while (r == PRS_DB_OK &&
	    visit(context, (uint32_t)prs_sql_int(store, 0), (uint32_t)prs_sql_int(store, 1)))
		r = prs_sql_next(store);
	return prs_sql_status(r);
}
