/* A session belongs to the key that opened it, so that it can end with that key's credential. */
#include "site.h"

void
session_load(struct site_request *request)
{
	uint8_t hash[HASH_LEN];
	sqlite3_stmt *row;

	if (!cookie_read(hash, request, COOKIE_SESSION))
		return;
	row = db_query(request->db,
	    "SELECT user, key, opened FROM sessions JOIN keys ON keys.id = key"
	    " WHERE token_hash = ? AND opened > ?",
	    DB_ARGS(DB_BLOB(hash, HASH_LEN), DB_INT(request->now - SESSION_SECONDS)));
	if (db_next(request->db, row)) {
		request->session.user = sqlite3_column_int64(row, 0);
		request->session.key = sqlite3_column_int64(row, 1);
		request->session.opened = sqlite3_column_int64(row, 2);
	}
	sqlite3_finalize(row);
}

void
session_close(struct site_request *request)
{
	uint8_t hash[HASH_LEN];

	if (cookie_read(hash, request, COOKIE_SESSION))
		db_run(request->db, "DELETE FROM sessions WHERE token_hash = ?",
		    DB_ARGS(DB_BLOB(hash, HASH_LEN)));
	cookie_clear(request, COOKIE_SESSION);
}

/*
 * The token is always a new one, so that someone who knew the browser's previous token does not get
 * this session.
 */
void
session_open(struct site_request *request, int64_t key)
{
	uint8_t hash[HASH_LEN];

	session_close(request);
	cookie_issue(hash, request, COOKIE_SESSION, SESSION_SECONDS);
	db_run(request->db, "DELETE FROM sessions WHERE opened <= ?",
	    DB_ARGS(DB_INT(request->now - SESSION_SECONDS)));
	db_run(request->db, "INSERT INTO sessions (token_hash, key, opened) VALUES (?, ?, ?)",
	    DB_ARGS(DB_BLOB(hash, HASH_LEN), DB_INT(key), DB_INT(request->now)));
	db_run(request->db,
	    "DELETE FROM sessions WHERE id IN"
	    " (SELECT id FROM sessions WHERE key = ? ORDER BY id DESC LIMIT -1 OFFSET ?)",
	    DB_ARGS(DB_INT(key), DB_INT(MAX_SESSIONS)));
	db_run(request->db, "UPDATE keys SET used = ? WHERE id = ?",
	    DB_ARGS(DB_INT(request->now), DB_INT(key)));
}
