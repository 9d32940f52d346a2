/* What the store's statements need of a database. */
#ifndef PRS_SERVICE_SQL_DRIVER_H
#define PRS_SERVICE_SQL_DRIVER_H

#include "service/store/store.h"
#include "util/db.h"

/*
 * These are as in util/db.h. A statement must mean the same to SQLite and PostgreSQL: parameters
 * are ? or ?N, results are integers or bytes, and a subquery in FROM has a name. All of a query's
 * rows may be held in memory, so a long listing comes in pages.
 */
struct prs_sql_driver {
	void (*close)(struct prs_store *);
	const char *(*error)(const struct prs_store *);
	enum prs_db_result (*checkpoint)(struct prs_store *); /* or NULL */

	enum prs_db_result (*begin)(struct prs_store *, bool writes);
	/*
	 * Called before a transaction reads an account. It keeps other writers out of that account.
	 */
	enum prs_db_result (*lock)(struct prs_store *, struct prs_bytes account);
	enum prs_db_result (*commit)(struct prs_store *);
	void (*rollback)(struct prs_store *);
	bool nests;

	/* In a transaction, a failure may show only at the next query or at the commit. */
	enum prs_db_result (*run)(struct prs_store *, const char *sql, const struct prs_db_value *);
	enum prs_db_result (*query)(
	    struct prs_store *, const char *sql, const struct prs_db_value *);
	enum prs_db_result (*next)(struct prs_store *);
	int64_t (*integer)(const struct prs_store *, int column);
	struct prs_bytes (*blob)(const struct prs_store *, int column);

	/* Statements that differ, because only SQLite holds logins in memory. */
	/* Adds challenge ?1, which expires at ?2. At the limit, it removes the oldest. */
	const char *add_challenge;
	const char *end_sessions;  /* removes sessions that expired by ?1 */
	const char *sessions_full; /* gives 1 if there is no room for another, else 0 */
};

/* The end of a query's rows counts as success. */
enum prs_service_status prs_sql_status(enum prs_db_result);

#endif
