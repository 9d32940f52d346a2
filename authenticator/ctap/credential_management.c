/* authenticatorCredentialManagement: CTAP 2.1, section 6.8, and its prototype, section 6.13. */
#include "authenticator/ctap/device.h"
#include "authenticator/ctap/entity.h"
#include "util/clock.h"

/* Clients want to know how many more fit. Only the disk sets a limit, so this is nominal. */
#define NOMINAL_CAPACITY 1000000

enum management_subcommand {
	GET_METADATA = 0x01,
	FIRST_SITE = 0x02,
	NEXT_SITE = 0x03,
	FIRST_CREDENTIAL = 0x04,
	NEXT_CREDENTIAL = 0x05,
	DELETE = 0x06,
	UPDATE_USER = 0x07,
};

enum management_argument {
	ARG_RP_HASH = 0x01,
	ARG_CREDENTIAL = 0x02,
	ARG_USER = 0x03,
};

enum management_reply_key {
	REPLY_EXISTING = 0x01,
	REPLY_REMAINING = 0x02,
	REPLY_RP = 0x03,
	REPLY_RP_HASH = 0x04,
	REPLY_TOTAL_SITES = 0x05,
	REPLY_USER = 0x06,
	REPLY_CREDENTIAL = 0x07,
	REPLY_PUBLIC_KEY = 0x08,
	REPLY_TOTAL_CREDENTIALS = 0x09,
	REPLY_PROTECT = 0x0a,
	REPLY_LARGE_BLOB_KEY = 0x0b,
};

/* One request, and the credential that it is about. */
struct management_call {
	struct device *device;
	enum token_permission permission;
	uint8_t subcommand;
	struct field arguments;
	struct token_proof proof;
	struct credential credential;
	struct prs_description pending;
};

/*
 * Checks the pinUvAuthParam. Call it after reading all parameters, since it also reports a fault in
 * them.
 */
static ctap_status
authorize(const struct management_call *call)
{
	const struct prs_bytes message[] = { PRS_BYTES(&call->subcommand, 1),
		call->subcommand < FIRST_CREDENTIAL ? PRS_NOTHING : call->arguments.encoded };

	if (!call->proof.auth.present)
		return PRS_ERR_PIN_REQUIRED;
	if (*call->arguments.status != PRS_OK)
		return *call->arguments.status;
	return token_check(
	    &call->device->token, &call->proof, call->permission, message, PRS_COUNT(message));
}

/* Lists the credentials of one site or, with NULL, of all. */
static ctap_status
list(const struct management_call *call, const uint8_t *rp_hash)
{
	struct device *device = call->device;
	ctap_status r;

	if ((r = authorize(call)) != PRS_OK)
		return r;
	if (!token_reaches(&device->token, rp_hash))
		return CTAP_ERR_PIN_AUTH_INVALID;
	listing_clear(&device->listing);
	if ((r = listing_find(&device->listing, device, rp_hash)) != PRS_OK)
		listing_clear(&device->listing);
	return r;
}

static ctap_status
get_metadata(struct prs_writer *reply, const struct management_call *call)
{
	struct credential_listing *listing = &call->device->listing;
	ctap_status r = list(call, NULL);

	if (r != PRS_OK)
		return r;
	prs_write_map(reply, 2);
	prs_write_uint(reply, REPLY_EXISTING);
	prs_write_uint(reply, listing->count);
	prs_write_uint(reply, REPLY_REMAINING);
	prs_write_uint(
	    reply, listing->count < NOMINAL_CAPACITY ? NOMINAL_CAPACITY - listing->count : 1);
	listing_clear(listing);
	return PRS_OK;
}

/* In these two, a total of 0 is left out. */
static void
write_site(struct prs_writer *w, const struct prs_credential *info, size_t total)
{
	prs_write_map(w, 2U + (total > 0));
	prs_write_uint(w, REPLY_RP);
	prs_write_map(w, 1);
	prs_write_string(w, "id");
	entity_write_text(w, info->rp_id);
	prs_write_uint(w, REPLY_RP_HASH);
	prs_write_bytes(w, PRS_ARRAY(info->rp_hash));
	if (total > 0) {
		prs_write_uint(w, REPLY_TOTAL_SITES);
		prs_write_uint(w, total);
	}
}

static void
write_credential(struct prs_writer *w, const struct credential *c, size_t total)
{
	prs_write_map(w, 4U + (total > 0) + c->has_large_blob_key);
	prs_write_uint(w, REPLY_USER);
	entity_write_user(w, &c->info, true);
	prs_write_uint(w, REPLY_CREDENTIAL);
	prs_write_descriptor(w, c->info.id);
	prs_write_uint(w, REPLY_PUBLIC_KEY);
	prs_write_cose_p256(w, c->info.point, PRS_COSE_ES256);
	if (total > 0) {
		prs_write_uint(w, REPLY_TOTAL_CREDENTIALS);
		prs_write_uint(w, total);
	}
	prs_write_uint(w, REPLY_PROTECT);
	prs_write_uint(w, c->info.protect);
	if (c->has_large_blob_key) {
		prs_write_uint(w, REPLY_LARGE_BLOB_KEY);
		prs_write_bytes(w, PRS_ARRAY(c->large_blob_key));
	}
}

static ctap_status
answer(struct prs_writer *reply, struct management_call *call)
{
	struct credential_listing *listing = &call->device->listing;
	size_t total = listing->next == 0 ? listing->count : 0;
	ctap_status r = listing_load(
	    &call->credential, &call->pending, call->device, &listing->items[listing->next]);

	if (r == PRS_OK && listing->of_sites)
		write_site(reply, &call->credential.info, total);
	else if (r == PRS_OK)
		write_credential(reply, &call->credential, total);
	listing->answered_ms = prs_clock_ms();
	if (r != PRS_OK || ++listing->next == listing->count)
		listing_clear(listing);
	return r;
}

static ctap_status
first(struct prs_writer *reply, struct management_call *call, bool of_sites)
{
	struct credential_listing *listing = &call->device->listing;
	const uint8_t *rp_hash = NULL;
	ctap_status r;

	if (!of_sites)
		rp_hash =
		    field_string(field_at(call->arguments, ARG_RP_HASH, PRS_TYPE_BYTES, REQUIRED),
			PRS_HASH_LEN, PRS_HASH_LEN)
			.ptr;
	if ((r = list(call, rp_hash)) != PRS_OK)
		return r;
	if (listing->count == 0)
		return PRS_ERR_NOT_FOUND;
	if (of_sites)
		listing_keep_sites(listing);
	listing->of_sites = of_sites;
	listing->sender = call->device->request->sender;
	return answer(reply, call);
}

/*
 * A request for the next item has no pinUvAuthParam. So it is answered only for the client that
 * began the enumeration, and only while that client's token lasts.
 */
static ctap_status
next(struct prs_writer *reply, struct management_call *call, bool of_sites)
{
	const struct device *device = call->device;
	const struct credential_listing *listing = &device->listing;
	uint64_t now = prs_clock_ms();

	if (listing->count == 0 || listing->of_sites != of_sites ||
	    listing->sender != device->request->sender ||
	    now - listing->answered_ms > DEVICE_NEXT_MS || now >= device->token.expires_ms)
		return CTAP_ERR_NOT_ALLOWED;
	return answer(reply, call);
}

/*
 * Finds the credential that the call would change. Ends any enumeration or series of assertions,
 * since those may include it.
 */
static ctap_status
find_target(struct credential_name *name, const struct management_call *call)
{
	struct field descriptor = field_at(call->arguments, ARG_CREDENTIAL, PRS_TYPE_MAP, REQUIRED);
	struct prs_bytes id = field_descriptor(descriptor);
	struct device *device = call->device;
	ctap_status r;

	if ((r = authorize(call)) != PRS_OK)
		return r;
	r = credential_find_id(name, device->store, id);
	if (!token_reaches(&device->token, r == PRS_OK ? name->rp_hash : NULL))
		return CTAP_ERR_PIN_AUTH_INVALID;
	listing_clear(&device->listing);
	assertions_clear(&device->assertions);
	return r;
}

/* It takes the id of any credential, also one that is not discoverable. */
static ctap_status
delete_credential(const struct management_call *call)
{
	struct credential_name name;
	ctap_status r = find_target(&name, call);

	return r == PRS_OK ? device_delete(call->device, name.rp_hash, PRS_ARRAY(name.id)) : r;
}

static ctap_status
update_user(struct management_call *call)
{
	struct prs_credential *info = &call->credential.info, user;
	struct credential_name name;
	ctap_status r;

	entity_read_user(&user, field_at(call->arguments, ARG_USER, PRS_TYPE_MAP, REQUIRED));
	if ((r = find_target(&name, call)) != PRS_OK ||
	    (r = listing_load(&call->credential, &call->pending, call->device, &name)) != PRS_OK)
		return r;
	if (!prs_equal(user.user_id, info->user_id))
		return CTAP_ERR_INVALID_PARAMETER;
	info->user_name = user.user_name;
	info->display_name = user.display_name;
	return credential_save(call->device->store, &call->credential);
}

static ctap_status
run(struct prs_writer *reply, struct management_call *call)
{
	switch (call->subcommand) {
	case GET_METADATA:
		return get_metadata(reply, call);
	case FIRST_SITE:
	case FIRST_CREDENTIAL:
		return first(reply, call, call->subcommand == FIRST_SITE);
	case NEXT_SITE:
	case NEXT_CREDENTIAL:
		return next(reply, call, call->subcommand == NEXT_SITE);
	case DELETE:
		return delete_credential(call);
	case UPDATE_USER:
		return update_user(call);
	default:
		return CTAP_ERR_INVALID_SUBCOMMAND;
	}
}

static ctap_status
manage(struct prs_writer *reply, struct device *device, struct prs_bytes parameters,
    enum token_permission permission)
{
	ctap_status status, r;
	struct field root = field_root(&status, parameters);
	uint64_t subcommand =
	    field_uint(field_at(root, WRAPPER_SUBCOMMAND, PRS_TYPE_UINT, REQUIRED));
	struct management_call call = {
		.device = device,
		.permission = permission,
		.subcommand = subcommand <= UINT8_MAX ? (uint8_t)subcommand : 0,
		.proof = token_proof(root, WRAPPER_AUTH, WRAPPER_PROTOCOL),
	};

	call.arguments = field_at(root, WRAPPER_ARGUMENTS, PRS_TYPE_MAP,
	    call.proof.auth.present &&
		    (subcommand == FIRST_CREDENTIAL || subcommand == DELETE ||
			subcommand == UPDATE_USER) ?
		REQUIRED :
		OPTIONAL);
	r = status == PRS_OK ? run(reply, &call) : status;
	prs_wipe(&call, sizeof(call));
	return r;
}

ctap_status
ctap_credential_management(
    struct prs_writer *reply, struct device *device, struct prs_bytes parameters)
{
	return manage(reply, device, parameters, TOKEN_MANAGE);
}

ctap_status
ctap_credential_management_preview(
    struct prs_writer *reply, struct device *device, struct prs_bytes parameters)
{
	return manage(reply, device, parameters, TOKEN_MANAGE | TOKEN_MANAGE_PREVIEW);
}
