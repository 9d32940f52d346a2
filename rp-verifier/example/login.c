/* Logging in, which is also where a new key takes the place of a lost one. */
#include "site.h"

void
login_begin(struct site_request *request)
{
	struct site_ceremony ceremony = { .purpose = LOG_IN };
	char name[MAX_NAME + 1];

	if (json_object_get(request->json, "name") != NULL) {
		if (!name_read(name, request, "name"))
			return;
		/* This reveals whether a name is taken, which signing up does anyway. */
		if ((ceremony.user = name_find(request, name)) == 0) {
			refuse(request, MHD_HTTP_NOT_FOUND, "unknown_user",
			    "No account has that name.");
			return;
		}
		if (keys_count(&(struct site_account){ request, ceremony.user }) == 0) {
			refuse(request, MHD_HTTP_FORBIDDEN, "no_keys",
			    "This account's last key was revoked. Ask the site's operator for "
			    "help.");
			return;
		}
	}
	ceremony_begin(request, &ceremony);
}

/*
 * The account is found by its user handle. The credential's id would not do, because after a
 * recovery the site has not seen it.
 */
static int64_t
find_by_handle(struct site_request *request, const prs_rp_response_t *response)
{
	return db_run(request->db, "SELECT id FROM users WHERE handle = ?",
	    DB_ARGS(DB_BLOB(prs_rp_response_ptr(response, PRS_RP_FIELD_USER_HANDLE),
		prs_rp_response_len(response, PRS_RP_FIELD_USER_HANDLE))));
}

void
login_finish(struct site_request *request)
{
	struct site_ceremony ceremony;
	prs_rp_response_t *response = ceremony_finish(&ceremony, request, LOG_IN);
	struct site_account account = { request, 0 };
	prs_rp_outcome_t *outcome;
	enum prs_rp_result r;

	if (response == NULL)
		return;
	account.user = ceremony.user != 0 ? ceremony.user : find_by_handle(request, response);
	if ((outcome = prs_rp_outcome_new()) == NULL) {
		db_fail(request->db, "out of memory");
	} else if ((r = prs_rp_login_verify(outcome, request->site->rp, response,
			ceremony.challenge, ceremony.challenge_len, keys_lookup, &account)) !=
	    PRS_RP_OK) {
		refuse_result(request, r, prs_rp_outcome_message(outcome));
	} else {
		session_open(request, keys_apply(&account, outcome, false));
		reply(request, MHD_HTTP_OK,
		    json_pack("{sb ss}", "ok", true, "kind",
			prs_rp_kind_name(prs_rp_outcome_kind(outcome))));
	}
	prs_rp_outcome_free(&outcome);
	prs_rp_response_free(&response);
}

void
logout(struct site_request *request)
{
	session_close(request);
	reply_ok(request);
}
