/*
 * One connection to PostgreSQL, in libpq's pipeline mode: statements are queued, and go out
 * together when a result is needed. Trouble that may pass, such as a lost connection, is BUSY.
 */
#ifndef PRS_POSTGRES_CONN_H
#define PRS_POSTGRES_CONN_H

#include <libpq-fe.h>

#include "util/db.h"

struct prs_pg_conn {
	PGconn *libpq;		       /* NULL while there is none */
	struct prs_prepared *prepared; /* the statements that this connection knows */
	PGresult *result;	       /* of the last statement that was waited for */
	int row;
	char error[160];
};

/* conn.c */

/* The URI never shows in the error, as it may hold a password. Leaves the pipeline off. */
enum prs_db_result prs_pg_connect(struct prs_pg_conn *, const char *uri);
/* The server rolls back whatever was not committed. */
void prs_pg_close(struct prs_pg_conn *);
/* Whether the server has not hung up. Ask only while no statement is queued. */
bool prs_pg_alive(const struct prs_pg_conn *);
/* Keeps the cause as the error, and returns the result. */
enum prs_db_result prs_pg_fail(struct prs_pg_conn *, enum prs_db_result, const char *cause);
/* Closes the connection, keeps libpq's reason as the error, and returns BUSY. */
enum prs_db_result prs_pg_lost(struct prs_pg_conn *);
/* Runs several statements at once, with the pipeline off. */
enum prs_db_result prs_pg_script(struct prs_pg_conn *, const char *sql);
/* Sends what is queued, and waits for all of it. Gives the first failure. */
enum prs_db_result prs_pg_wait(struct prs_pg_conn *);

/* statement.c */

/* Prepares a statement if it is new, and queues it. The arguments are as in util/db.h. */
enum prs_db_result prs_pg_queue(struct prs_pg_conn *, const char *sql, const struct prs_db_value *);
/* Frees the list of prepared statements. */
void prs_pg_forget(struct prs_pg_conn *);
/* Columns of the current row. */
int64_t prs_pg_int(const struct prs_pg_conn *, int column);
struct prs_bytes prs_pg_blob(const struct prs_pg_conn *, int column);

/* schema.c */

/* Sets a new connection up, brings the schema up to date, and turns the pipeline on. */
enum prs_db_result prs_pg_start(struct prs_pg_conn *, bool create);

#endif
