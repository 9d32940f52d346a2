#include <errno.h>
#include <poll.h>
#include <string.h>

#include "service/store/postgres/conn.h"

/* Longer than the server waits for a lock. */
#define SILENCE_MS 20000

/* From appendix A of PostgreSQL's manual. Two characters name a whole class. */
static const struct {
	const char *state;
	enum prs_db_result result;
} faults[] = {
	{ "53100", PRS_DB_FULL }, /* the disk is full */
	{ "08", PRS_DB_BUSY },	  /* the connection failed */
	{ "40", PRS_DB_BUSY },	  /* a deadlock */
	{ "53", PRS_DB_BUSY },	  /* another lack of resources */
	{ "55P03", PRS_DB_BUSY }, /* the wait for a lock timed out */
	{ "57", PRS_DB_BUSY },	  /* a shutdown, or a cancelled statement */
};

enum prs_db_result
prs_pg_fail(struct prs_pg_conn *conn, enum prs_db_result r, const char *cause)
{
	size_t len = 0;

	/* Keep only ASCII: a translated message that is cut short might not be valid UTF-8. */
	for (; *cause != '\0' && *cause != '\n' && len < sizeof(conn->error) - 1; cause++)
		conn->error[len++] = (char)(*cause >= ' ' && *cause <= '~' ? *cause : '?');
	conn->error[len] = '\0';
	return r;
}

void
prs_pg_close(struct prs_pg_conn *conn)
{
	prs_pg_forget(conn);
	PQclear(conn->result);
	PQfinish(conn->libpq);
	conn->result = NULL;
	conn->libpq = NULL;
}

enum prs_db_result
prs_pg_lost(struct prs_pg_conn *conn)
{
	if (conn->libpq != NULL)
		prs_pg_fail(conn, PRS_DB_BUSY, PQerrorMessage(conn->libpq));
	prs_pg_close(conn);
	return PRS_DB_BUSY;
}

/* Keeps only an error's primary message, because its detail may quote a row. */
static enum prs_db_result
classify_result(struct prs_pg_conn *conn, const PGresult *result)
{
	const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
	const char *message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);

	if (PQresultStatus(result) == PGRES_COMMAND_OK || PQresultStatus(result) == PGRES_TUPLES_OK)
		return PRS_DB_OK;
	if (state == NULL || message == NULL)
		return prs_pg_fail(conn, PRS_DB_BUSY, "the connection to the database was lost");
	for (size_t i = 0; i < PRS_COUNT(faults); i++)
		if (strncmp(state, faults[i].state, strlen(faults[i].state)) == 0)
			return prs_pg_fail(conn, faults[i].result, message);
	return prs_pg_fail(conn, PRS_DB_FAILED, message);
}

/*
 * Whether libpq's errors about this URI would keep its password secret. libpq quotes a URI that it
 * cannot parse. And if a password holds a bare @, / or ?, libpq takes part of it for the host or
 * port, and quotes that.
 */
static bool
is_safe_uri(const char *uri)
{
	const char *scheme_end = strstr(uri, "://"), *at = strrchr(uri, '@');
	PQconninfoOption *options = PQconninfoParse(uri, NULL);
	const bool parsed = options != NULL && scheme_end != NULL;

	PQconninfoFree(options);
	return parsed && (at == NULL || at == strpbrk(&scheme_end[strlen("://")], "@/?"));
}

static void
ignore_notice(void *context, const char *notice)
{
	(void)context;
	(void)notice;
}

enum prs_db_result
prs_pg_connect(struct prs_pg_conn *conn, const char *uri)
{
	/* The URI comes last, so that its own settings win. */
	const char *const names[] = { "fallback_application_name", "connect_timeout",
		"target_session_attrs", "dbname", NULL };
	const char *const values[] = { "prs-service", "5", "read-write", uri, NULL };

	prs_pg_close(conn);
	if (!is_safe_uri(uri))
		return prs_pg_fail(conn, PRS_DB_FAILED,
		    "its URI is malformed; in a name or password, write @ as %40, / as %2F, "
		    "? as %3F, & as %26 and % as %25");
	if ((conn->libpq = PQconnectdbParams(names, values, 1)) == NULL)
		return prs_pg_fail(conn, PRS_DB_FAILED, strerror(ENOMEM));
	if (PQstatus(conn->libpq) != CONNECTION_OK)
		return prs_pg_lost(conn);
	PQsetNoticeProcessor(conn->libpq, ignore_notice, NULL);
	return PRS_DB_OK;
}

/*
 * An idle connection becomes readable when the server ends it. If it is readable for another
 * reason, replacing it costs little.
 */
bool
prs_pg_alive(const struct prs_pg_conn *conn)
{
	struct pollfd socket = { .fd = PQsocket(conn->libpq), .events = POLLIN };

	return socket.fd != -1 && poll(&socket, 1, 0) == 0;
}

static void
keep(struct prs_pg_conn *conn, PGresult *result)
{
	PQclear(conn->result);
	conn->result = result;
	conn->row = 0;
}

enum prs_db_result
prs_pg_script(struct prs_pg_conn *conn, const char *sql)
{
	keep(conn, PQexec(conn->libpq, sql));
	return classify_result(conn, conn->result);
}

/* Returns once PQgetResult() would not block, which it could do for ever. */
static enum prs_db_result
await_result(struct prs_pg_conn *conn)
{
	int unsent, ready;

	while ((unsent = PQflush(conn->libpq)) != -1 && PQisBusy(conn->libpq)) {
		struct pollfd socket = { .fd = PQsocket(conn->libpq),
			.events = unsent ? POLLIN | POLLOUT : POLLIN };

		if ((ready = poll(&socket, 1, SILENCE_MS)) == 0) {
			prs_pg_close(conn);
			return prs_pg_fail(conn, PRS_DB_BUSY, "the database does not answer");
		}
		if (ready == -1 ? errno != EINTR : !PQconsumeInput(conn->libpq))
			return prs_pg_lost(conn);
	}
	return unsent != -1 && PQstatus(conn->libpq) == CONNECTION_OK ? PRS_DB_OK :
									prs_pg_lost(conn);
}

enum prs_db_result
prs_pg_wait(struct prs_pg_conn *conn)
{
	enum prs_db_result r, first = PRS_DB_OK;

	if (!PQpipelineSync(conn->libpq))
		return prs_pg_lost(conn);
	while ((r = await_result(conn)) == PRS_DB_OK) {
		PGresult *result = PQgetResult(conn->libpq);

		if (result == NULL) /* the end of one statement's results */
			continue;
		if (PQresultStatus(result) == PGRES_PIPELINE_SYNC) {
			PQclear(result);
			break;
		}
		keep(conn, result);
		if (first == PRS_DB_OK)
			first = classify_result(conn, result);
	}
	/*
	 * After a failure the server skips the queued statements, which may include the preparing
	 * of one. Closing the connection keeps the list of prepared statements true.
	 */
	if (first != PRS_DB_OK)
		prs_pg_close(conn);
	return first != PRS_DB_OK ? first : r;
}
