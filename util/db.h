/* A private, versioned SQLite file, and its statements. */
#ifndef PRS_DB_H
#define PRS_DB_H

#include "prs/bytes.h"

enum prs_db_result {
	PRS_DB_OK,
	PRS_DB_NO_ROW,
	PRS_DB_MISSING, /* there is no such file */
	PRS_DB_FOREIGN, /* the file is something else */
	PRS_DB_NEWER,	/* it was written by a later version */
	PRS_DB_CORRUPT,
	PRS_DB_BUSY,
	PRS_DB_FULL,
	PRS_DB_FAILED,
};

struct prs_db_format {
	int32_t application_id;
	const char *pragmas; /* run at each opening, once the file is known to be ours */
	/* Script i takes the schema from version i to i + 1. Released scripts never change. */
	const char *const *migrations;
	size_t version;
	const char *vfs; /* the name of a layer under SQLite, or NULL */
	/* If not NULL: what stands in for each later migration while the file cannot be written. */
	const char *const *stand_ins;
};

struct prs_db;

/*
 * Opens a file and brings its schema up to date. With create, a missing file is made, whole or
 * not at all and with mode 0600, and an empty one is taken as new, unless it has left a log. A file
 * that is refused is left as it was. The handle must be closed also after a failure; it is NULL
 * only when memory ran out.
 */
enum prs_db_result prs_db_open(
    struct prs_db **, const char *path, const struct prs_db_format *, bool create);
void prs_db_close(struct prs_db **);
/* The cause of the last failure, as a phrase. */
const char *prs_db_error(const struct prs_db *);

/*
 * Whether it is a file of zero length. prs_db_open() never leaves one, so a server refuses it as a
 * file that has lost its content.
 */
bool prs_db_is_empty(const char *path);
#define PRS_DB_EMPTY_ADVICE "the file is empty; put a copy back, or remove it to start anew"

/* A database as a plain file would hold it. */
struct prs_db_image {
	uint8_t *bytes;
	size_t len;
};

/* Copies a file that has pages of this size, repacked so that each ends in unused bytes. */
enum prs_db_result prs_db_image(struct prs_db_image *, struct prs_db *, int page_size, int unused);
/* Wipes it too. Call it also after a failure. */
void prs_db_image_free(struct prs_db_image *);

/* A parameter of a statement. */
struct prs_db_value {
	enum {
		PRS_DB_END,
		PRS_DB_INTEGER,
		PRS_DB_BLOB
	} type;
	int64_t integer;
	struct prs_bytes blob;
};

#define PRS_INT(value)                                              \
	{                                                           \
		.type = PRS_DB_INTEGER, .integer = (int64_t)(value) \
	}
#define PRS_BLOB(bytes)                              \
	{                                            \
		.type = PRS_DB_BLOB, .blob = (bytes) \
	}
#define PRS_ARGS(...) ((const struct prs_db_value[]){ __VA_ARGS__, { .type = PRS_DB_END } })

/*
 * Statements are prepared once and kept by the address of their text, which must be a literal. args
 * is PRS_ARGS(PRS_INT(n), PRS_BLOB(bytes), ...), or NULL. One statement is current at a time: the
 * next one ends it, and with it the views of its row.
 */

/* Runs a statement for its effect. */
enum prs_db_result prs_db_run(struct prs_db *, const char *sql, const struct prs_db_value *args);
/* The rows that the last INSERT, UPDATE or DELETE changed. */
size_t prs_db_changes(const struct prs_db *);

/* Move to a query's first and later rows; PRS_DB_NO_ROW follows the last. */
enum prs_db_result prs_db_query(struct prs_db *, const char *sql, const struct prs_db_value *args);
enum prs_db_result prs_db_next(struct prs_db *);
int64_t prs_db_int(const struct prs_db *, int column);
struct prs_bytes prs_db_blob(const struct prs_db *, int column);

/* A commit is durable when it returns PRS_DB_OK, and is rolled back when it does not. */
enum prs_db_result prs_db_begin(struct prs_db *, bool writes);
enum prs_db_result prs_db_commit(struct prs_db *);
void prs_db_rollback(struct prs_db *);

#endif
