/* Signing up, and adding a key. Recovery changes nothing about either. */
#include <stdio.h>
#include <string.h>

#include "site.h"

static void
refuse_taken(struct site_request *request)
{
	refuse(request, MHD_HTTP_CONFLICT, "name_taken", "That name is taken. Choose another.");
}

static bool
has_room(const struct site_account *account)
{
	if (keys_count(account) < MAX_KEYS)
		return true;
	refuse(account->request, MHD_HTTP_CONFLICT, "too_many_keys",
	    "An account may have 16 keys. Remove one first.");
	return false;
}

/* NULL after a refusal. */
static prs_rp_outcome_t *
verify(struct site_ceremony *ceremony, struct site_account *account, enum purpose purpose)
{
	struct site_request *request = account->request;
	prs_rp_response_t *response = ceremony_finish(ceremony, request, purpose);
	prs_rp_outcome_t *outcome;
	enum prs_rp_result r;

	if (response == NULL)
		return NULL;
	if ((outcome = prs_rp_outcome_new()) == NULL) {
		db_fail(request->db, "out of memory");
	} else if ((r = prs_rp_register_verify(outcome, request->site->rp, response,
			ceremony->challenge, ceremony->challenge_len, keys_lookup, account)) !=
	    PRS_RP_OK) {
		refuse_result(request, r, prs_rp_outcome_message(outcome));
		prs_rp_outcome_free(&outcome);
	}
	prs_rp_response_free(&response);
	return outcome;
}

void
signup_begin(struct site_request *request)
{
	struct site_ceremony ceremony = { .purpose = SIGN_UP };

	if (!name_read(ceremony.name, request, "name"))
		return;
	random_bytes(request, ceremony.handle);
	if (name_find(request, ceremony.name) != 0)
		refuse_taken(request);
	else
		ceremony_begin(request, &ceremony);
}

/* The name is claimed only here, so that merely asking for a challenge cannot reserve one. */
void
signup_finish(struct site_request *request)
{
	struct site_account account = { request, 0 };
	struct site_ceremony ceremony;
	prs_rp_outcome_t *outcome = verify(&ceremony, &account, SIGN_UP);

	if (outcome == NULL)
		return;
	if ((account.user = name_claim(request, ceremony.name, ceremony.handle)) == 0) {
		refuse_taken(request);
	} else {
		session_open(request, keys_apply(&account, outcome, false));
		reply_ok(request);
	}
	prs_rp_outcome_free(&outcome);
}

void
add_key_begin(struct site_request *request)
{
	struct site_ceremony ceremony = { .purpose = ADD_KEY, .user = request->session.user };
	sqlite3_stmt *row;

	if (!has_room(&(struct site_account){ request, ceremony.user }))
		return;
	row = db_query(request->db, "SELECT handle, name FROM users WHERE id = ?",
	    DB_ARGS(DB_INT(ceremony.user)));
	if (db_next(request->db, row) && db_len(row, 0) == RANDOM_LEN) {
		memcpy(ceremony.handle, sqlite3_column_blob(row, 0), RANDOM_LEN);
		snprintf(ceremony.name, sizeof(ceremony.name), "%s", db_text(row, 1));
	}
	sqlite3_finalize(row);
	ceremony_begin(request, &ceremony);
}

void
add_key_finish(struct site_request *request)
{
	struct site_account account = { request, request->session.user };
	struct site_ceremony ceremony;
	prs_rp_outcome_t *outcome = verify(&ceremony, &account, ADD_KEY);

	if (outcome == NULL)
		return;
	if (ceremony.user != account.user) {
		refuse(request, MHD_HTTP_CONFLICT, "wrong_user",
		    "The key was made for another account, and was not added. Try again.");
	} else if (has_room(&account)) {
		keys_apply(&account, outcome, false);
		reply_ok(request);
	}
	prs_rp_outcome_free(&outcome);
}
