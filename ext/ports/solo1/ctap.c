/* The CTAP2 commands in which the extension has a part. */
#include "adapter.h"

#define HMAC_SECRET "hmac-secret"

static bool
is_reserved(struct prs_bytes rp_id)
{
	return prs_equal(rp_id, PRS_LITERAL(PRS_RESERVED_RP_ID));
}

/* Registers the credential. Any output goes into Solo's reply as unsignedExtensionOutputs. */
static enum prs_result
add_output(struct prs_writer *reply, struct prs_solo *solo, const struct prs_credential *credential,
    struct prs_bytes input)
{
	size_t start = reply->len, output;
	enum prs_result r;

	prs_write_u32(reply, PRS_MC_REPLY_UNSIGNED);
	prs_write_map(reply, 1);
	prs_write_string(reply, PRS_EXTENSION);
	output = reply->len;
	r = prs_solo_register(reply, solo, *credential, input);
	if (prs_written_since(reply, output).len == 0)
		prs_write_rewind(reply, start);
	else
		prs_solo_recount(reply, 1);
	return r;
}

static solo_result
make_credential(struct solo_exchange *x, struct prs_solo *solo)
{
	struct prs_bytes rp = prs_solo_field(x->parameters, PRS_MC_RP),
			 user = prs_solo_field(x->parameters, PRS_MC_USER),
			 extensions = prs_solo_field(x->parameters, PRS_MC_EXTENSIONS), auth_data;
	struct prs_credential credential = {
		.has_secrets = prs_solo_is(prs_solo_named(extensions, HMAC_SECRET), true),
		.rp_id = prs_solo_text(prs_solo_named(rp, "id")),
		.user_id = prs_solo_bytes(prs_solo_named(user, "id")),
		.user_name = prs_solo_text(prs_solo_named(user, "name")),
		.display_name = prs_solo_text(prs_solo_named(user, "displayName")),
	};
	struct prs_auth_data made;
	solo_result r;

	if (solo->ext.role != PRS_ROLE_KEY)
		return CTAP_ERR_INVALID_COMMAND;
	if (is_reserved(credential.rp_id))
		return CTAP_ERR_NOT_ALLOWED;
	if ((r = prs_solo_pass(x)) != PRS_OK)
		return r;
	auth_data = prs_solo_bytes(prs_solo_field(prs_written(&x->reply), PRS_MC_REPLY_AUTH_DATA));
	if (!prs_auth_data_parse(&made, auth_data, true))
		return PRS_ERR_HOST;
	prs_copy(credential.rp_hash, made.rp_hash);
	credential.id = made.id;
	return add_output(&x->reply, solo, &credential, prs_solo_named(extensions, PRS_EXTENSION));
}

/*
 * Answers an operation or a login. Three kinds of request go straight to Solo, which has the right
 * error for each: one that lacks a required field, one to a locked device, and one whose pinAuth
 * has the wrong length. That includes an empty pinAuth, by which a client asks for a touch.
 */
static solo_result
get_assertion(struct solo_exchange *x, struct prs_solo *solo)
{
	struct prs_bytes rp_id = prs_solo_text(prs_solo_field(x->parameters, PRS_GA_RP_ID)),
			 hash =
			     prs_solo_bytes(prs_solo_field(x->parameters, PRS_GA_CLIENT_DATA_HASH)),
			 extensions = prs_solo_field(x->parameters, PRS_GA_EXTENSIONS),
			 options = prs_solo_field(x->parameters, PRS_GA_OPTIONS),
			 proof = prs_solo_field(x->parameters, PRS_GA_PIN_AUTH),
			 input = prs_solo_named(extensions, PRS_EXTENSION),
			 allow_list = prs_solo_field(x->parameters, PRS_GA_ALLOW_LIST);
	struct prs_reader items = prs_reader(allow_list);
	struct prs_solo_listing *l = &solo->listing;
	bool verified = proof.len > 0;
	solo_result r;

	if (!is_reserved(rp_id))
		prs_solo_listing_close(solo);
	if (rp_id.len == 0 || rp_id.len > PRS_MAX_RP_ID || hash.len != PRS_HASH_LEN ||
	    (verified && prs_solo_bytes(proof).len != SOLO_PIN_AUTH_LEN) || ctap_device_locked() ||
	    ctap_device_boot_locked()) {
		prs_solo_listing_close(solo);
		return prs_solo_pass(x);
	}
	if (verified && verify_pin_auth(prs_solo_bytes(proof).ptr, hash.ptr) != PRS_OK)
		return CTAP_ERR_PIN_AUTH;
	if (is_reserved(rp_id))
		return FINISH(
		    solo, prs_ext_operate(&x->reply, &solo->ext, hash.ptr, input, verified));
	if (solo->ext.role != PRS_ROLE_KEY)
		return PRS_ERR_NOT_FOUND;
	l->login = (struct prs_login){
		.allow_list = prs_read_array(&items, SIZE_MAX) > 0 ? allow_list : PRS_NOTHING,
		.input = prs_solo_is(input, true),
		.present = !prs_solo_is(prs_solo_named(options, "up"), false),
		.verified = verified,
	};
	solo->host.sha256(solo, l->login.rp_hash, &rp_id, 1);
	prs_copy(l->client_data_hash, hash);
	l->rp_id_len = (uint8_t)prs_copy(l->rp_id, rp_id);
	l->has_secrets = prs_solo_named(extensions, HMAC_SECRET).len > 0;
	if ((r = prs_solo_listing_open(x, solo)) != PRS_OK || l->next == l->total)
		prs_solo_listing_close(solo);
	return r;
}

static solo_result
dispatch(struct solo_exchange *x, struct prs_solo *solo)
{
	struct prs_reader r = { .rest = PRS_BYTES(x->request, (size_t)x->len), .loose = true };
	uint32_t command = prs_read_be(&r, 1);

	if (command == CTAP_GET_NEXT_ASSERTION)
		return prs_solo_listing_next(x, solo);
	if (command != PRS_CTAP_GET_ASSERTION)
		prs_solo_listing_close(solo);
	if (command != PRS_CTAP_GET_ASSERTION && command != PRS_CTAP_MAKE_CREDENTIAL)
		return prs_solo_pass(x);
	/*
	 * A request that the adapter cannot parse is refused here. Solo might accept it, and would
	 * then bypass the checks of the role and of the reserved RP id.
	 */
	x->parameters = prs_read_item(&r);
	if (!prs_read_end(&r))
		return CTAP_ERR_INVALID_CBOR;
	return command == PRS_CTAP_GET_ASSERTION ? get_assertion(x, solo) :
						   make_credential(x, solo);
}

uint8_t
prs_solo_ctap(struct prs_solo *solo, uint8_t *request, int len, void *response)
{
	struct solo_exchange x = { .len = len, .response = response };
	solo_result r;

	x.request = request;
	x.reply = prs_writer(x.response->data, PRS_MAX_REPLY - 1);
	if ((r = dispatch(&x, solo)) == PRS_OK && x.reply.failed)
		r = PRS_ERR_LIMIT;
	x.response->len = r == PRS_OK ? (uint16_t)x.reply.len : 0;
	device_set_status(SOLO_IDLE);
	return (uint8_t)r;
}
