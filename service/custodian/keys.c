/*
 * The admit, dismiss and close routes, by which the backup says which keys are the owner's. They
 * need the backup's token, which is derived from its root.
 */
#include "keys.h"

enum prs_service_status
key_load(enum key_fate *fate, struct prs_member *key, struct custodian_call *call)
{
	const enum prs_db_result r =
	    prs_db_query(call->db, "SELECT identity, fate FROM keys WHERE deposit = ? AND id = ?",
		PRS_ARGS(FIXED(key->account), FIXED(key->id)));

	*fate = r == PRS_DB_OK ? (enum key_fate)prs_db_int(call->db, 1) : KEY_UNKNOWN;
	if (r == PRS_DB_OK && prs_db_blob(call->db, 0).len == sizeof(key->identity))
		prs_copy(key->identity, prs_db_blob(call->db, 0));
	return store_status(r);
}

enum prs_service_status
key_save(
    struct custodian_call *call, const struct prs_member *key, enum key_fate fate, int64_t most)
{
	int64_t others = 0;
	const enum prs_service_status s =
	    store_number(&others, call, "SELECT count(*) FROM keys WHERE deposit = ? AND id != ?",
		PRS_ARGS(FIXED(key->account), FIXED(key->id)));

	if (s != PRS_SERVICE_OK)
		return s;
	if (others >= most)
		return prs_refuse(
		    &call->request, PRS_SERVICE_LIMIT, "The backup has too many keys.");
	return store_run(call, "REPLACE INTO keys VALUES (?, ?, ?, ?)",
	    PRS_ARGS(FIXED(key->account), FIXED(key->id), FIXED(key->identity), PRS_INT(fate)));
}

struct backup_token {
	uint8_t id[PRS_DEVICE_ID_LEN], digest[PRS_HASH_LEN];
};

static void
read_backup_token(struct backup_token *token, struct custodian_call *call)
{
	prs_read_fixed(token->id, &call->request.args, sizeof(token->id));
	read_hashed_secret(token->digest, call);
}

/* Call once all of the arguments are read. */
static enum prs_service_status
check_backup_token(const struct backup_token *token, struct custodian_call *call)
{
	enum prs_service_status s;
	int64_t found = 0;

	if (!prs_read_end(&call->request.args))
		return PRS_SERVICE_MALFORMED;
	s = store_number(&found, call, "SELECT 1 FROM deposits WHERE id = ? AND steward = ?",
	    PRS_ARGS(FIXED(token->id), FIXED(token->digest)));
	return s == PRS_SERVICE_OK && found == 0 ? PRS_SERVICE_NOT_ENROLLED : s;
}

enum prs_service_status
route_admit(struct custodian_call *call)
{
	enum prs_service_status s;
	struct backup_token token;
	struct prs_member key;
	struct prs_card card;

	read_backup_token(&token, call);
	prs_read_card(&card, &call->request.args);
	prs_read_require(&call->request.args, card.role == PRS_ROLE_KEY);
	if ((s = check_backup_token(&token, call)) != PRS_SERVICE_OK ||
	    (s = prs_member_from_card(&key, &call->request, PRS_ARRAY(token.id), &card)) !=
		PRS_SERVICE_OK ||
	    (s = key_save(call, &key, KEY_WORKING, MAX_KEYS)) != PRS_SERVICE_OK)
		return s;
	return store_run(
	    call, "UPDATE deposits SET has_keys = 1 WHERE id = ?", PRS_ARGS(FIXED(token.id)));
}

enum prs_service_status
route_dismiss(struct custodian_call *call)
{
	struct prs_member key = { 0 };
	enum prs_service_status s;
	struct backup_token token;
	int64_t has_keys = 0;

	read_backup_token(&token, call);
	prs_read_fixed(key.id, &call->request.args, sizeof(key.id));
	prs_copy(key.account, PRS_ARRAY(token.id));
	/*
	 * Store nothing for a deposit that has no keys. It may still be dropped, and that would
	 * leave the row behind.
	 */
	if ((s = check_backup_token(&token, call)) != PRS_SERVICE_OK ||
	    (s = store_number(&has_keys, call, "SELECT has_keys FROM deposits WHERE id = ?",
		 PRS_ARGS(FIXED(token.id)))) != PRS_SERVICE_OK ||
	    has_keys == 0)
		return s;
	return key_save(call, &key, KEY_DISMISSED, MAX_KEYS);
}

/*
 * Only an enrolment can be closed. Otherwise a thief who got the root could close the window, and
 * so hide the release from the keys.
 */
enum prs_service_status
route_close(struct custodian_call *call)
{
	enum prs_service_status s;
	struct backup_token token;

	read_backup_token(&token, call);
	if ((s = check_backup_token(&token, call)) != PRS_SERVICE_OK)
		return s;
	return store_run(call,
	    "UPDATE deposits SET ready = 0, ends = 0, enrolling = 0 WHERE id = ? AND enrolling",
	    PRS_ARGS(FIXED(token.id)));
}
