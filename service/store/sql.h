/* What the store's statements share. store.h says what each function of the store does. */
#ifndef PRS_SERVICE_SQL_H
#define PRS_SERVICE_SQL_H

#include "service/store/driver.h"

#define PAIR(pair) PRS_INT((pair).key), PRS_INT((pair).backup)
#define FIXED(id)  PRS_BLOB(PRS_ARRAY(id))

/* The rows that a long listing asks for at a time. */
#define PAGE_ROWS 32

enum prs_service_status prs_sql_run(
    struct prs_store *, const char *sql, const struct prs_db_value *);
/* Leaves the value as it is if the query has no row. */
enum prs_service_status prs_sql_scalar(
    int64_t *, struct prs_store *, const char *sql, const struct prs_db_value *);
/* Lists a pair's items. The query gives the first ?4 whose index is above ?3. */
enum prs_service_status prs_sql_items(struct prs_store *, const char *sql, struct prs_pair,
    int64_t after, prs_item_visitor *, void *);
/* Runs a query that may be the first of its transaction to read an account. */
enum prs_db_result prs_sql_query_account(
    struct prs_store *, struct prs_bytes account, const char *sql, const struct prs_db_value *);
/* Fails if the column has another length. */
bool prs_sql_copy(uint8_t *out, const struct prs_store *, int column, size_t len);

/* A statement that has a row of values for each item. It must be static. */
struct prs_sql_batch {
	const char *head, *row, *tail;
};

/* Starts a batch of this many rows as a query. With no rows it runs nothing. */
enum prs_db_result prs_sql_batch(
    struct prs_store *, const struct prs_sql_batch *, size_t rows, const struct prs_db_value *);
/* Frees the SQL of all batches. Call it before the driver is closed. */
void prs_sql_forget(struct prs_store *);

#define prs_sql_query(store, ...)   ((store)->driver->query(store, __VA_ARGS__))
#define prs_sql_next(store)	    ((store)->driver->next(store))
#define prs_sql_int(store, column)  ((store)->driver->integer(store, column))
#define prs_sql_blob(store, column) ((store)->driver->blob(store, column))

#endif
