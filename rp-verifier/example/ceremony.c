/* A challenge is good once, for one purpose, for five minutes, in the browser that asked for it. */
#include <stdio.h>
#include <string.h>

#include "site.h"

static enum prs_rp_result
list_credentials(prs_rp_options_t *options, struct site_request *request, int64_t user)
{
	sqlite3_stmt *row = db_query(request->db,
	    "SELECT credential, flags FROM keys WHERE user = ? AND credential NOT NULL",
	    DB_ARGS(DB_INT(user)));
	enum prs_rp_result r = PRS_RP_OK;

	while (r == PRS_RP_OK && db_next(request->db, row))
		r = prs_rp_options_add_cred(options, sqlite3_column_blob(row, 0), db_len(row, 0),
		    (unsigned int)sqlite3_column_int(row, 1), NULL);
	sqlite3_finalize(row);
	return r;
}

static enum prs_rp_result
make_options(
    prs_rp_options_t *options, struct site_request *request, const struct site_ceremony *ceremony)
{
	enum prs_rp_result r;

	if ((r = prs_rp_options_set_timeout(options, CHALLENGE_SECONDS * 1000)) != PRS_RP_OK ||
	    (r = list_credentials(options, request, ceremony->user)) != PRS_RP_OK)
		return r;
	if (ceremony->purpose == LOG_IN)
		return prs_rp_login_options(options, request->site->rp);
	r = prs_rp_options_set_user(options, ceremony->handle, RANDOM_LEN, ceremony->name, NULL);
	if (r != PRS_RP_OK ||
	    (r = prs_rp_options_set_flags(options, PRS_RP_OPT_PREFER_DISCOVERABLE)) != PRS_RP_OK)
		return r;
	return prs_rp_register_options(options, request->site->rp);
}

static void
spend(struct site_request *request, const uint8_t hash[HASH_LEN])
{
	db_run(request->db, "DELETE FROM challenges WHERE token_hash = ?",
	    DB_ARGS(DB_BLOB(hash, HASH_LEN)));
}

/* Anyone may ask for a challenge, so their number is limited by removing the oldest. */
static void
store(struct site_request *request, const struct site_ceremony *ceremony,
    const prs_rp_options_t *options)
{
	uint8_t hash[HASH_LEN];
	int64_t id;

	if (cookie_read(hash, request, COOKIE_CHALLENGE))
		spend(request, hash);
	cookie_issue(hash, request, COOKIE_CHALLENGE, CHALLENGE_SECONDS);
	id = db_run(request->db,
	    "INSERT INTO challenges (token_hash, purpose, user, handle, name, challenge, expires)"
	    " VALUES (?, ?, ?, ?, ?, ?, ?) RETURNING id",
	    DB_ARGS(DB_BLOB(hash, HASH_LEN), DB_INT(ceremony->purpose), DB_INT(ceremony->user),
		DB_BLOB(ceremony->handle, RANDOM_LEN), DB_TEXT(ceremony->name),
		DB_BLOB(
		    prs_rp_options_challenge_ptr(options), prs_rp_options_challenge_len(options)),
		DB_INT(request->now + CHALLENGE_SECONDS)));
	db_run(request->db, "DELETE FROM challenges WHERE id <= ? OR expires <= ?",
	    DB_ARGS(DB_INT(id - MAX_CHALLENGES), DB_INT(request->now)));
}

void
ceremony_begin(struct site_request *request, const struct site_ceremony *ceremony)
{
	prs_rp_options_t *options = prs_rp_options_new();

	if (options == NULL || make_options(options, request, ceremony) != PRS_RP_OK) {
		db_fail(request->db, "cannot make the options of a ceremony");
	} else {
		store(request, ceremony, options);
		reply(request, MHD_HTTP_OK,
		    json_pack("{sb so}", "ok", true, "options",
			json_loads(prs_rp_options_json(options), 0, NULL)));
	}
	prs_rp_options_free(&options);
}

static bool
take(struct site_ceremony *ceremony, struct site_request *request, enum purpose purpose)
{
	uint8_t hash[HASH_LEN];
	sqlite3_stmt *row;
	bool found;

	if (!cookie_read(hash, request, COOKIE_CHALLENGE))
		return false;
	row = db_query(request->db,
	    "SELECT user, handle, name, challenge FROM challenges"
	    " WHERE token_hash = ? AND purpose = ? AND expires > ?",
	    DB_ARGS(DB_BLOB(hash, HASH_LEN), DB_INT(purpose), DB_INT(request->now)));
	found = db_next(request->db, row) && db_len(row, 1) == RANDOM_LEN &&
	    db_len(row, 3) <= sizeof(ceremony->challenge);
	if (found) {
		ceremony->purpose = purpose;
		ceremony->user = sqlite3_column_int64(row, 0);
		memcpy(ceremony->handle, sqlite3_column_blob(row, 1), RANDOM_LEN);
		snprintf(ceremony->name, sizeof(ceremony->name), "%s", db_text(row, 2));
		ceremony->challenge_len = db_len(row, 3);
		memcpy(ceremony->challenge, sqlite3_column_blob(row, 3), ceremony->challenge_len);
	}
	sqlite3_finalize(row);
	spend(request, hash);
	cookie_clear(request, COOKIE_CHALLENGE);
	return found;
}

prs_rp_response_t *
ceremony_finish(struct site_ceremony *ceremony, struct site_request *request, enum purpose purpose)
{
	enum prs_rp_result r = PRS_RP_ERR_INTERNAL;
	prs_rp_response_t *response;

	if (!take(ceremony, request, purpose)) {
		refuse(request, MHD_HTTP_BAD_REQUEST, "no_challenge",
		    "This attempt has expired, or another has taken its place. Try again.");
		return NULL;
	}
	if ((response = prs_rp_response_new()) != NULL)
		r = prs_rp_response_set_json(
		    response, (const char *)request->body, request->body_len);
	if (r != PRS_RP_OK) {
		refuse_result(request, r, prs_rp_strerror(r));
		prs_rp_response_free(&response);
	}
	return response;
}
