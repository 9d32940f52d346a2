/* The account as the page shows it. A credential is shown by the start of its id. */
#include "site.h"

static void
append(struct site_request *request, json_t *list, json_t *item)
{
	if (json_array_append_new(list, item) != 0)
		db_fail(request->db, "out of memory");
}

static json_t *
history(struct site_request *request, int64_t key)
{
	sqlite3_stmt *row = db_query(request->db,
	    "SELECT id, time, kind, lower(hex(substr(old_credential, 1, 4))),"
	    " lower(hex(substr(new_credential, 1, 4))), pushed, notice"
	    " FROM events WHERE key = ? ORDER BY id DESC",
	    DB_ARGS(DB_INT(key)));
	json_t *list = json_array();

	/* clang-format off */
	while (db_next(request->db, row))
		append(request, list, json_pack("{sI sI ss ss ss sb sb}",
		    "id", sqlite3_column_int64(row, 0),
		    "time", sqlite3_column_int64(row, 1),
		    "kind", db_text(row, 2),
		    "old", db_text(row, 3),
		    "new", db_text(row, 4),
		    "pushed", sqlite3_column_int(row, 5),
		    "notice", sqlite3_column_int(row, 6)));
	/* clang-format on */
	sqlite3_finalize(row);
	return list;
}

static json_t *
keys(struct site_request *request)
{
	sqlite3_stmt *row = db_query(request->db,
	    "SELECT id, label, lower(hex(substr(credential, 1, 4))), flags, unattested, used"
	    " FROM keys WHERE user = ? ORDER BY credential IS NULL, id",
	    DB_ARGS(DB_INT(request->session.user)));
	json_t *list = json_array();

	/* clang-format off */
	while (db_next(request->db, row))
		append(request, list, json_pack("{sI ss ss sb sb sI sb so}",
		    "id", sqlite3_column_int64(row, 0),
		    "label", db_text(row, 1),
		    "credential", db_text(row, 2),
		    "recoverable", !(sqlite3_column_int(row, 3) & PRS_RP_CRED_UNRECOVERABLE),
		    "unattested", sqlite3_column_int(row, 4),
		    "used", sqlite3_column_int64(row, 5),
		    "current", sqlite3_column_int64(row, 0) == request->session.key,
		    "history", history(request, sqlite3_column_int64(row, 0))));
	/* clang-format on */
	sqlite3_finalize(row);
	return list;
}

void
account_show(struct site_request *request)
{
	sqlite3_stmt *row = db_query(request->db, "SELECT name FROM users WHERE id = ?",
	    DB_ARGS(DB_INT(request->session.user)));
	json_t *account = json_null();

	if (db_next(request->db, row))
		account = json_pack("{ss so}", "name", db_text(row, 0), "keys", keys(request));
	sqlite3_finalize(row);
	reply(request, MHD_HTTP_OK, json_pack("{sb so}", "ok", true, "account", account));
}
