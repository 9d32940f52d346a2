/*
 * SQLite, with failures that stick: after one, no statement does anything until the transaction
 * ends, and db_end() undoes it all. So a route need not check each statement.
 */
#ifndef SITE_DB_H
#define SITE_DB_H

#include <pthread.h>
#include <sqlite3.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct db {
	sqlite3 *handle;
	pthread_mutex_t lock; /* held during a transaction or a checkpoint */
	bool failed;
	int changes; /* their number at the last db_checkpoint_if_idle() */
};

/* A parameter of a statement. A NULL pointer is SQL's NULL. */
struct db_value {
	int type; /* SQLITE_INTEGER, SQLITE_BLOB or SQLITE_TEXT; 0 ends a list */
	int64_t integer;
	const void *ptr;
	size_t len;
};

/* clang-format off */
#define DB_INT(n)	{ .type = SQLITE_INTEGER, .integer = (int64_t)(n) }
#define DB_BLOB(p, n)	{ .type = SQLITE_BLOB, .ptr = (p), .len = (n) }
#define DB_TEXT(s)	{ .type = SQLITE_TEXT, .ptr = (s) }
#define DB_ARGS(...)	((const struct db_value[]){ __VA_ARGS__, { .type = 0 } })
/* clang-format on */

/* Makes the file or brings it up to date. Prints why, if it fails. Close it in either case. */
bool db_open(struct db *, const char *path);
void db_close(struct db *);
/*
 * Moves the write-ahead log's commits into the file, unless something was written since the last
 * call. Without that, a copy of the file lacks them. Any thread may call it.
 */
void db_checkpoint_if_idle(struct db *);

/* A transaction that writes locks the file from its start, also against other processes. */
void db_begin(struct db *, bool writes);
/* Commits, or after any failure rolls back and returns false. */
bool db_end(struct db *);
/* Fails the transaction, and logs why. */
void db_fail(struct db *, const char *why);

/* The caller steps with db_next() and ends with sqlite3_finalize(). Both take NULL. */
sqlite3_stmt *db_query(struct db *, const char *sql, const struct db_value *args);
bool db_next(struct db *, sqlite3_stmt *);
/* Runs a statement to its end. Returns the first value of its first row, or 0 with no row. */
int64_t db_run(struct db *, const char *sql, const struct db_value *args);

const char *db_text(sqlite3_stmt *, int column);
size_t db_len(sqlite3_stmt *, int column);

#endif
