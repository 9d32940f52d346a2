/* What a user can change on their page. */
#include "site.h"

static int64_t
number(const struct site_request *request, const char *member)
{
	return json_integer_value(json_object_get(request->json, member));
}

/* The key that the body names, if it is the user's. Otherwise 0, and the request is refused. */
static int64_t
own_key(struct site_request *request)
{
	int64_t key = db_run(request->db,
	    "SELECT id FROM keys WHERE id = ? AND user = ? AND credential NOT NULL",
	    DB_ARGS(DB_INT(number(request, "key")), DB_INT(request->session.user)));

	if (key == 0)
		refuse(request, MHD_HTTP_NOT_FOUND, "unknown_key", "Your account has no such key.");
	return key;
}

void
key_rename(struct site_request *request)
{
	int64_t key = own_key(request);
	char label[MAX_NAME + 1];

	if (key == 0 || !name_read(label, request, "label"))
		return;
	db_run(request->db, "UPDATE keys SET label = ? WHERE id = ?",
	    DB_ARGS(DB_TEXT(label), DB_INT(key)));
	reply_ok(request);
}

void
key_set_recovery(struct site_request *request)
{
	json_t *on = json_object_get(request->json, "on");
	int64_t key = own_key(request);

	if (key == 0)
		return;
	if (!json_is_boolean(on)) {
		refuse(
		    request, MHD_HTTP_BAD_REQUEST, "bad_request", "\"on\" must be true or false.");
		return;
	}
	if (db_run(request->db,
		"UPDATE keys SET flags = flags & ~?1 | ?2 WHERE id = ?3 AND flags & ?1 != ?2"
		" RETURNING id",
		DB_ARGS(DB_INT(PRS_RP_CRED_UNRECOVERABLE),
		    DB_INT(json_is_true(on) ? 0 : PRS_RP_CRED_UNRECOVERABLE), DB_INT(key))))
		keys_note(request, key, json_is_true(on) ? "recovery_on" : "recovery_off");
	reply_ok(request);
}

void
key_remove(struct site_request *request)
{
	struct site_account account = { request, request->session.user };
	int64_t key = own_key(request);

	if (key == 0)
		return;
	if (keys_count(&account) == 1) {
		refuse(request, MHD_HTTP_CONFLICT, "last_credential",
		    "This is your only key, so it stays. Add another first.");
		return;
	}
	keys_note(request, key, "removed");
	keys_remove(&account, key);
	reply_ok(request);
}

void
notice_dismiss(struct site_request *request)
{
	if (db_run(request->db,
		"UPDATE events SET notice = 0"
		" WHERE id = ? AND key IN (SELECT id FROM keys WHERE user = ?) RETURNING id",
		DB_ARGS(DB_INT(number(request, "event")), DB_INT(request->session.user))))
		reply_ok(request);
	else
		refuse(request, MHD_HTTP_NOT_FOUND, "unknown_notice",
		    "Your account has no such notice.");
}
