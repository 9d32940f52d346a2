/* A chain that comes with no login. Its signatures are the authority, and it opens no session. */
#include "site.h"

#define MAX_IDS 9 /* the first, and one for each of eight steps */

struct owners {
	struct site_request *request;
	int64_t users[MAX_IDS];
	size_t count;
};

static void
add_owner(void *arg, const uint8_t *id, size_t len)
{
	struct owners *owners = arg;
	int64_t user = db_run(owners->request->db, "SELECT user FROM keys WHERE credential = ?",
	    DB_ARGS(DB_BLOB(id, len)));

	for (size_t i = 0; i < owners->count; i++)
		if (owners->users[i] == user)
			return;
	if (user != 0 && owners->count < MAX_IDS)
		owners->users[owners->count++] = user;
}

/*
 * Every owner is tried, even after a success. Anyone who has seen an id can register it to an
 * account of their own, which must not absorb the push.
 */
void
push(struct site_request *request)
{
	prs_rp_outcome_t *outcome = prs_rp_outcome_new();
	struct owners owners = { .request = request };
	enum prs_rp_result r = PRS_RP_ERR_INTERNAL;
	const char *kind = NULL;

	if (request->body_len == 0)
		r = PRS_RP_ERR_BAD_CHAIN;
	else if (outcome != NULL)
		r = prs_rp_chain_ids(request->body, request->body_len, add_owner, &owners);
	if (owners.count == 0)
		refuse_result(request, r == PRS_RP_OK ? PRS_RP_ERR_UNKNOWN_CREDENTIAL : r, NULL);
	for (size_t i = 0; i < owners.count; i++) {
		struct site_account account = { request, owners.users[i] };

		r = prs_rp_push_verify(outcome, request->site->rp_for_pushes, request->body,
		    request->body_len, keys_lookup, &account);
		if (r != PRS_RP_OK) {
			refuse_result(request, r, NULL);
			continue;
		}
		keys_apply(&account, outcome, true);
		kind = prs_rp_kind_name(prs_rp_outcome_kind(outcome));
	}
	if (kind != NULL)
		reply(request, MHD_HTTP_OK, json_pack("{sb ss}", "ok", true, "kind", kind));
	prs_rp_outcome_free(&outcome);
}
