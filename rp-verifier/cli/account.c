/* The members of a request that describe the account, and the lookup in them. */
#include <stdlib.h>

#include "request.h"

static const char *const credential_members[] = { "id", "publicKey", "signCount", "recoverable",
	"backupEligible", "transports", NULL };

static void
read_credential(struct cli_credential *credential, struct cli_request *request, json_t *object)
{
	char joined[PRS_RP_MAX_TRANSPORTS + 1];

	expect(request, json_is_object(object), "credentials", "a list of objects");
	check_names(request, object, credential_members, NULL);
	credential->id = decode(request, json_object_get(object, "id"), "id");
	credential->key = decode(request, json_object_get(object, "publicKey"), "publicKey");
	credential->counter = (uint32_t)read_whole(
	    request, json_object_get(object, "signCount"), "signCount", 0, UINT32_MAX);
	if (!read_bool(request, object, "recoverable", true))
		credential->flags |= PRS_RP_CRED_UNRECOVERABLE;
	if (prs_rp_json_member(object, "backupEligible") != NULL)
		credential->flags |= read_bool(request, object, "backupEligible", false) ?
		    PRS_RP_CRED_BACKUP_ELIGIBLE :
		    PRS_RP_CRED_NOT_BACKUP_ELIGIBLE;
	credential->transports = read_array(request, object, "transports");
	expect(request, prs_rp_transports_join(joined, credential->transports), "transports",
	    "names such as \"usb\", of at most 255 bytes together");
}

static int
by_id(const void *a, const void *b)
{
	const struct cli_credential *first = a, *second = b;

	return prs_key_order(first->id, second->id);
}

void
read_account(struct cli_request *request)
{
	const json_t *own = read_array(request, request->json, "credentials");
	const json_t *others = read_array(request, request->json, "otherIds");

	request->user_handle = read_bytes(request, "userHandle");
	expect(request,
	    !has(request, "userHandle") ||
		(request->user_handle.len > 0 && request->user_handle.len <= PRS_MAX_USER_ID),
	    "userHandle", "of 1 to 64 bytes");
	request->credential_count = json_array_size(own);
	request->other_count = json_array_size(others);
	request->credentials = calloc(request->credential_count + 1, sizeof(struct cli_credential));
	request->other_ids = calloc(request->other_count + 1, sizeof(struct prs_bytes));
	if (request->credentials == NULL || request->other_ids == NULL) {
		request_check(request, PRS_RP_ERR_INTERNAL);
		return;
	}
	for (size_t i = 0; i < request->credential_count; i++)
		read_credential(&request->credentials[i], request, json_array_get(own, i));
	for (size_t i = 0; i < request->other_count; i++)
		request->other_ids[i] = decode(request, json_array_get(others, i), "otherIds");
	/*
	 * A credential that is listed twice would count as two, and so could be revoked although it
	 * is the account's last.
	 */
	qsort(
	    request->credentials, request->credential_count, sizeof(struct cli_credential), by_id);
	for (size_t i = 1; i < request->credential_count; i++)
		expect(request, by_id(&request->credentials[i - 1], &request->credentials[i]) != 0,
		    "credentials", "a list in which no id occurs twice");
}

const struct cli_credential *
request_credential(const struct cli_request *request, struct prs_bytes id)
{
	const struct cli_credential wanted = { .id = id };

	return bsearch(
	    &wanted, request->credentials, request->credential_count, sizeof(wanted), by_id);
}

enum prs_rp_owner
request_lookup(void *arg, const uint8_t *id, size_t len, prs_rp_cred_t *cred)
{
	const struct cli_request *request = arg;
	const struct cli_credential *own = request_credential(request, PRS_BYTES(id, len));

	if (own == NULL) {
		for (size_t i = 0; i < request->other_count; i++)
			if (prs_equal(request->other_ids[i], PRS_BYTES(id, len)))
				return PRS_RP_OWNER_OTHER;
		return PRS_RP_OWNER_NONE;
	}
	prs_rp_cred_set_key(cred, own->key.ptr, own->key.len);
	prs_rp_cred_set_counter(cred, own->counter);
	prs_rp_cred_set_flags(
	    cred, own->flags | (request->credential_count > 1 ? PRS_RP_CRED_NOT_LAST : 0U));
	if (request->user_handle.len > 0)
		prs_rp_cred_set_user_handle(
		    cred, request->user_handle.ptr, request->user_handle.len);
	return PRS_RP_OWNER_THIS;
}
