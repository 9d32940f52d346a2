/* Challenges, sessions and invitations. */
#include "service/store/sql.h"

enum prs_service_status
prs_store_challenge_add(struct prs_store *store, struct prs_bytes challenge, int64_t expires)
{
	return prs_sql_run(
	    store, store->driver->add_challenge, PRS_ARGS(PRS_BLOB(challenge), PRS_INT(expires)));
}

enum prs_service_status
prs_store_challenge_take(int64_t *expires, struct prs_store *store, struct prs_bytes challenge)
{
	enum prs_service_status s;

	*expires = -1;
	s = prs_sql_scalar(expires, store,
	    "DELETE FROM challenges WHERE challenge = ? RETURNING expires",
	    PRS_ARGS(PRS_BLOB(challenge)));
	return s == PRS_SERVICE_OK && *expires == -1 ? PRS_SERVICE_NO_SESSION : s;
}

enum prs_service_status
prs_store_session_add(struct prs_store *store, const struct prs_session *session, int64_t now)
{
	const struct prs_sql_driver *driver = store->driver;
	enum prs_service_status s;
	int64_t full = 0;

	if ((s = prs_sql_run(store, driver->end_sessions, PRS_ARGS(PRS_INT(now)))) !=
		PRS_SERVICE_OK ||
	    (s = prs_sql_run(store,
		 "DELETE FROM sessions WHERE account = ?1 AND device = ?2 AND number <= "
		 "(SELECT number FROM sessions WHERE account = ?1 AND device = ?2 "
		 "ORDER BY number DESC LIMIT 1 OFFSET ?3)",
		 PRS_ARGS(FIXED(session->account), FIXED(session->device),
		     PRS_INT(PRS_STORE_MAX_MEMBER_SESSIONS - 1)))) != PRS_SERVICE_OK ||
	    (s = prs_sql_scalar(&full, store, driver->sessions_full, NULL)) != PRS_SERVICE_OK)
		return s;
	/*
	 * When the table is full, the oldest session ends and its device logs in again. Refusing
	 * the new one would let one account lock all others out.
	 */
	if (full &&
	    (s = prs_sql_run(store,
		 "DELETE FROM sessions WHERE number = (SELECT min(number) FROM sessions)", NULL)) !=
		PRS_SERVICE_OK)
		return s;
	return prs_sql_run(store,
	    "INSERT INTO sessions (digest, account, device, verified, expires) "
	    "VALUES (?, ?, ?, ?, ?)",
	    PRS_ARGS(FIXED(session->digest), FIXED(session->account), FIXED(session->device),
		PRS_INT(session->verified), PRS_INT(session->expires)));
}

enum prs_service_status
prs_store_session_get(struct prs_session *session, struct prs_store *store)
{
	enum prs_db_result r = prs_sql_query(store,
	    "SELECT account, device, verified, expires FROM sessions WHERE digest = ?",
	    PRS_ARGS(FIXED(session->digest)));

	if (r != PRS_DB_OK)
		return r == PRS_DB_NO_ROW ? PRS_SERVICE_NO_SESSION : prs_sql_status(r);
	prs_sql_copy(session->account, store, 0, sizeof(session->account));
	prs_sql_copy(session->device, store, 1, sizeof(session->device));
	session->verified = prs_sql_int(store, 2) != 0;
	session->expires = prs_sql_int(store, 3);
	return PRS_SERVICE_OK;
}

enum prs_service_status
prs_store_invitation_add(
    struct prs_store *store, struct prs_bytes digest, int64_t expires, int64_t now)
{
	enum prs_service_status s = prs_sql_run(
	    store, "DELETE FROM invitations WHERE expires <= ?", PRS_ARGS(PRS_INT(now)));

	if (s != PRS_SERVICE_OK)
		return s;
	return prs_sql_run(store, "INSERT INTO invitations VALUES (?, ?)",
	    PRS_ARGS(PRS_BLOB(digest), PRS_INT(expires)));
}

enum prs_service_status
prs_store_invitation_take(int64_t *expires, struct prs_store *store, struct prs_bytes digest)
{
	*expires = 0;
	return prs_sql_scalar(expires, store,
	    "DELETE FROM invitations WHERE digest = ? RETURNING expires",
	    PRS_ARGS(PRS_BLOB(digest)));
}
