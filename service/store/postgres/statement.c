/* Prepared statements, with their parameters and results in binary. */
#include <endian.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "service/store/postgres/conn.h"

#define MAX_PARAMETERS 200
#define BINARY	       1

/* From PostgreSQL's catalog pg_type, where they never change. */
#define BYTEA  17
#define BIGINT 20

struct prs_prepared {
	struct prs_prepared *next;
	const char *sql;
	char name[24];
};

struct parameters {
	int count;
	Oid types[MAX_PARAMETERS];
	const char *values[MAX_PARAMETERS];
	int lengths[MAX_PARAMETERS], formats[MAX_PARAMETERS];
	uint64_t integers[MAX_PARAMETERS];
};

static bool
encode(struct parameters *p, const struct prs_db_value *args)
{
	for (p->count = 0; args != NULL && args[p->count].type != PRS_DB_END; p->count++) {
		const int i = p->count;
		struct prs_bytes value = args[i].blob;

		if (i == MAX_PARAMETERS)
			return false;
		p->types[i] = args[i].type == PRS_DB_INTEGER ? BIGINT : BYTEA;
		if (p->types[i] == BIGINT) {
			p->integers[i] = htobe64((uint64_t)args[i].integer);
			value = PRS_BYTES((const uint8_t *)&p->integers[i], sizeof(p->integers[i]));
		}
		/* libpq would take a null pointer for NULL. */
		p->values[i] = value.len > 0 ? (const char *)value.ptr : "";
		p->lengths[i] = (int)value.len;
		p->formats[i] = BINARY;
	}
	return true;
}

/* Turns ?N into $N. As in SQLite, a bare ? is one more than the highest so far. */
static char *
translate(const char *sql)
{
	unsigned long highest = 0;
	char *text = NULL, *end;
	size_t len;
	FILE *out = open_memstream(&text, &len);

	if (out == NULL)
		return NULL;
	for (const char *mark; (mark = strchr(sql, '?')) != NULL; sql = end) {
		unsigned long number = strtoul(&mark[1], &end, 10);

		if (number == 0)
			number = highest + 1;
		if (number > highest)
			highest = number;
		fprintf(out, "%.*s$%lu", (int)(mark - sql), sql, number);
	}
	fputs(sql, out);
	if ((ferror(out) | fclose(out)) == 0)
		return text;
	free(text);
	return NULL;
}

static enum prs_db_result
prepare(struct prs_pg_conn *conn, const char *sql, const struct parameters *p)
{
	struct prs_prepared *statement = malloc(sizeof(*statement));
	char *text = translate(sql);
	bool sent;

	if (statement == NULL || text == NULL) {
		free(statement);
		free(text);
		prs_pg_close(conn);
		return prs_pg_fail(conn, PRS_DB_FAILED, strerror(ENOMEM));
	}
	*statement = (struct prs_prepared){ .next = conn->prepared, .sql = sql };
	snprintf(statement->name, sizeof(statement->name), "%p", (void *)statement);
	conn->prepared = statement;
	sent = PQsendPrepare(conn->libpq, statement->name, text, p->count, p->types);
	free(text);
	return sent ? PRS_DB_OK : prs_pg_lost(conn);
}

enum prs_db_result
prs_pg_queue(struct prs_pg_conn *conn, const char *sql, const struct prs_db_value *args)
{
	const struct prs_prepared *statement = conn->prepared;
	struct parameters p;
	enum prs_db_result r;

	if (!encode(&p, args)) {
		prs_pg_close(conn);
		return prs_pg_fail(conn, PRS_DB_FAILED, "a statement has too many parameters");
	}
	while (statement != NULL && statement->sql != sql)
		statement = statement->next;
	if (statement == NULL) {
		if ((r = prepare(conn, sql, &p)) != PRS_DB_OK)
			return r;
		statement = conn->prepared;
	}
	if (!PQsendQueryPrepared(
		conn->libpq, statement->name, p.count, p.values, p.lengths, p.formats, BINARY))
		return prs_pg_lost(conn);
	return PRS_DB_OK;
}

void
prs_pg_forget(struct prs_pg_conn *conn)
{
	while (conn->prepared != NULL) {
		struct prs_prepared *statement = conn->prepared;

		conn->prepared = statement->next;
		free(statement);
	}
}

struct prs_bytes
prs_pg_blob(const struct prs_pg_conn *conn, int column)
{
	return PRS_BYTES((const uint8_t *)PQgetvalue(conn->result, conn->row, column),
	    (size_t)PQgetlength(conn->result, conn->row, column));
}

/* Booleans and integers of any width are big-endian, and signed. NULL has no bytes, and gives 0. */
int64_t
prs_pg_int(const struct prs_pg_conn *conn, int column)
{
	const struct prs_bytes bytes = prs_pg_blob(conn, column);
	uint64_t value = bytes.len > 0 && bytes.ptr[0] > INT8_MAX ? UINT64_MAX : 0;

	for (size_t i = 0; i < bytes.len; i++)
		value = value << 8 | bytes.ptr[i];
	return (int64_t)value;
}
