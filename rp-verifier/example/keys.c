/* The site's half of a verification: it answers the lookups, then makes the change. */
#include "site.h"

int64_t
keys_count(const struct site_account *account)
{
	return db_run(account->request->db, "SELECT count(credential) FROM keys WHERE user = ?",
	    DB_ARGS(DB_INT(account->user)));
}

static bool
describe(prs_rp_cred_t *cred, const struct site_account *account, sqlite3_stmt *row)
{
	unsigned int flags = (unsigned int)sqlite3_column_int(row, 3);

	prs_rp_cred_set_counter(cred, (uint32_t)sqlite3_column_int64(row, 2));
	prs_rp_cred_set_flags(cred, keys_count(account) > 1 ? flags | PRS_RP_CRED_NOT_LAST : flags);
	return prs_rp_cred_set_key(cred, sqlite3_column_blob(row, 1), db_len(row, 1)) ==
	    PRS_RP_OK &&
	    prs_rp_cred_set_user_handle(cred, sqlite3_column_blob(row, 4), db_len(row, 4)) ==
	    PRS_RP_OK;
}

enum prs_rp_owner
keys_lookup(void *arg, const uint8_t *id, size_t len, prs_rp_cred_t *cred)
{
	const struct site_account *account = arg;
	struct db *db = account->request->db;
	enum prs_rp_owner owner;
	sqlite3_stmt *row = db_query(db,
	    "SELECT user, public_key, counter, flags, handle"
	    " FROM keys JOIN users ON users.id = user WHERE credential = ?",
	    DB_ARGS(DB_BLOB(id, len)));

	if (!db_next(db, row))
		owner = PRS_RP_OWNER_NONE;
	else if (sqlite3_column_int64(row, 0) != account->user)
		owner = PRS_RP_OWNER_OTHER;
	else
		owner = describe(cred, account, row) ? PRS_RP_OWNER_THIS : PRS_RP_OWNER_ERROR;
	sqlite3_finalize(row);
	return db->failed ? PRS_RP_OWNER_ERROR : owner;
}

/*
 * Notices that the user has not dismissed are kept first, so that ordinary events cannot push them
 * out.
 */
static void
trim_history(struct db *db, int64_t key)
{
	db_run(db,
	    "DELETE FROM events WHERE id IN (SELECT id FROM events WHERE key = ?"
	    " ORDER BY notice DESC, id DESC LIMIT -1 OFFSET ?)",
	    DB_ARGS(DB_INT(key), DB_INT(MAX_EVENTS)));
}

void
keys_note(struct site_request *request, int64_t key, const char *kind)
{
	db_run(request->db, "INSERT INTO events (key, time, kind) VALUES (?, ?, ?)",
	    DB_ARGS(DB_INT(key), DB_INT(request->now), DB_TEXT(kind)));
	trim_history(request->db, key);
}

static void
end_sessions(struct db *db, int64_t key)
{
	db_run(db, "DELETE FROM sessions WHERE key = ?", DB_ARGS(DB_INT(key)));
}

void
keys_remove(const struct site_account *account, int64_t key)
{
	struct db *db = account->request->db;

	end_sessions(db, key);
	db_run(db, "UPDATE keys SET credential = NULL, public_key = x'' WHERE id = ?",
	    DB_ARGS(DB_INT(key)));
	db_run(db,
	    "DELETE FROM keys WHERE id IN"
	    " (SELECT id FROM keys WHERE user = ? AND credential IS NULL"
	    " ORDER BY (SELECT max(notice) FROM events WHERE key = keys.id) DESC,"
	    " (SELECT max(id) FROM events WHERE key = keys.id) DESC LIMIT -1 OFFSET ?)",
	    DB_ARGS(DB_INT(account->user), DB_INT(MAX_KEYS)));
}

static int64_t
find(struct db *db, const uint8_t *id, size_t len)
{
	return db_run(db, "SELECT id FROM keys WHERE credential = ?", DB_ARGS(DB_BLOB(id, len)));
}

static int64_t
store(struct db *db, int64_t key, const prs_rp_cred_t *cred)
{
	db_run(db,
	    "UPDATE keys SET credential = ?, public_key = ?, counter = ?, flags = ? WHERE id = ?",
	    DB_ARGS(DB_BLOB(prs_rp_cred_id_ptr(cred), prs_rp_cred_id_len(cred)),
		DB_BLOB(prs_rp_cred_key_ptr(cred), prs_rp_cred_key_len(cred)),
		DB_INT(prs_rp_cred_counter(cred)), DB_INT(prs_rp_cred_flags(cred)), DB_INT(key)));
	return key;
}

static int64_t
add(const struct site_account *account, const prs_rp_cred_t *cred)
{
	struct db *db = account->request->db;
	int64_t number = db_run(db,
	    "UPDATE users SET keys_added = keys_added + 1 WHERE id = ? RETURNING keys_added",
	    DB_ARGS(DB_INT(account->user)));
	int64_t key = db_run(db,
	    "INSERT INTO keys (user, label, public_key, counter, flags)"
	    " VALUES (?, 'Key ' || ?, x'', 0, 0) RETURNING id",
	    DB_ARGS(DB_INT(account->user), DB_INT(number)));

	keys_note(account->request, key, "added");
	return store(db, key, cred);
}

/* Applies a recovery, a transfer or a revocation, and ends the old key's sessions. */
static int64_t
swap(const struct site_account *account, const prs_rp_outcome_t *outcome, bool pushed)
{
	const uint8_t *old = prs_rp_outcome_remove_ptr(outcome);
	size_t old_len = prs_rp_outcome_remove_len(outcome);
	const prs_rp_cred_t *cred = prs_rp_outcome_cred(outcome);
	struct db *db = account->request->db;
	int64_t key = find(db, old, old_len);

	if (cred != NULL) {
		end_sessions(db, key);
		store(db, key, cred);
		db_run(db, "UPDATE keys SET unattested = ?, used = NULL WHERE id = ?",
		    DB_ARGS(DB_INT(prs_rp_outcome_unattested(outcome)), DB_INT(key)));
	}
	/*
	 * A real site should also send a mail here, because a thief who made the swap can dismiss
	 * the notice.
	 */
	db_run(db,
	    "INSERT INTO events (key, time, kind, old_credential, new_credential, pushed, notice)"
	    " VALUES (?, ?, ?, ?, ?, ?, 1)",
	    DB_ARGS(DB_INT(key), DB_INT(account->request->now),
		DB_TEXT(prs_rp_kind_name(prs_rp_outcome_kind(outcome))), DB_BLOB(old, old_len),
		DB_BLOB(cred != NULL ? prs_rp_cred_id_ptr(cred) : NULL,
		    cred != NULL ? prs_rp_cred_id_len(cred) : 0),
		DB_INT(pushed)));
	trim_history(db, key);
	if (cred == NULL)
		keys_remove(account, key);
	return key;
}

int64_t
keys_apply(const struct site_account *account, const prs_rp_outcome_t *outcome, bool pushed)
{
	const prs_rp_cred_t *cred = prs_rp_outcome_cred(outcome);
	struct db *db = account->request->db;

	if (prs_rp_outcome_remove_ptr(outcome) != NULL)
		return swap(account, outcome, pushed);
	if (prs_rp_outcome_kind(outcome) == PRS_RP_KIND_REGISTERED)
		return add(account, cred);
	return store(db, find(db, prs_rp_cred_id_ptr(cred), prs_rp_cred_id_len(cred)), cred);
}
