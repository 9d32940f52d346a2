/* A stand-in for Solo's ctap.c, with the hooks prs_solo_reset() and prs_solo_forget(). */
#include <string.h>

#include "authenticator/ctap/entity.h"
#include "small.h"

enum {
	GET_INFO = 0x04,
	CLIENT_PIN = 0x06,
	RESET = 0x07,
	GET_NEXT_ASSERTION = 0x08
};
enum {
	VERSIONS = 1,
	EXTENSIONS,
	AAGUID,
	OPTIONS,
	MAX_MESSAGE,
	PIN_PROTOCOLS,
	MAX_LIST,
	MAX_ID
};

#define MAX_ALLOW_LIST 20

static const uint8_t aaguid[PRS_AAGUID_LEN];

/* The state of the current request. That of a getAssertion is kept for getNextAssertion. */
static struct {
	uint8_t rp_hash[PRS_HASH_LEN], client_data_hash[PRS_HASH_LEN], flags;
	struct solo_resident found[MAX_RESIDENTS];
	size_t id_len, count, next;
} current;

void
ctap_reset(void)
{
	must(prs_solo_reset(&solo));
	*state = (struct state){ .counter = state->counter, .tries = PIN_TRIES };
	must(prs_crypto_random(state->master, sizeof(state->master)));
	state->made = true;
	pin_start();
}

static void
get_info(struct prs_writer *w)
{
	prs_write_map(w, MAX_ID);
	prs_write_uint(w, VERSIONS);
	prs_write_array(w, 2);
	prs_write_string(w, "U2F_V2");
	prs_write_string(w, "FIDO_2_0");
	prs_write_uint(w, EXTENSIONS);
	prs_write_array(w, 2);
	prs_write_string(w, "credProtect");
	prs_write_string(w, PRS_EXTENSION);
	prs_write_uint(w, AAGUID);
	prs_write_bytes(w, PRS_ARRAY(aaguid));
	prs_write_uint(w, OPTIONS);
	prs_write_map(w, 2);
	prs_write_string(w, "rk");
	prs_write_bool(w, true);
	prs_write_string(w, "clientPin");
	prs_write_bool(w, state->has_pin);
	prs_write_uint(w, MAX_MESSAGE);
	prs_write_uint(w, PRS_MAX_REQUEST);
	prs_write_uint(w, PIN_PROTOCOLS);
	prs_write_array(w, 1);
	prs_write_uint(w, 1);
	prs_write_uint(w, MAX_LIST);
	prs_write_uint(w, MAX_ALLOW_LIST);
	prs_write_uint(w, MAX_ID);
	prs_write_uint(w, PRS_MAX_KEY_ID);
}

/* Returns any error from parsing the request. Otherwise fills in "current", and checks pinAuth. */
static ctap_status
begin(struct field rp_id, struct field hash, struct field proof)
{
	struct prs_bytes site = field_bytes(rp_id), mac = field_bytes(proof);

	prs_copy(current.client_data_hash, field_string(hash, PRS_HASH_LEN, PRS_HASH_LEN));
	if (*hash.status != PRS_OK)
		return *hash.status;
	if (ctap_device_locked())
		return CTAP_ERR_PIN_BLOCKED;
	if (ctap_device_boot_locked())
		return CTAP_ERR_PIN_AUTH_BLOCKED;
	must(prs_crypto_sha256(current.rp_hash, &site, 1));
	current.flags = proof.present ? PRS_FLAG_UV : 0;
	if (proof.present && mac.len != SOLO_PIN_AUTH_LEN)
		return state->has_pin ? CTAP_ERR_PIN_AUTH_INVALID : CTAP_ERR_PIN_NOT_SET;
	return proof.present ? verify_pin_auth(mac.ptr, current.client_data_hash) : PRS_OK;
}

static bool
touch(void)
{
	current.flags |= PRS_FLAG_UP;
	return ctap_user_presence_test(SOLO_TOUCH_MS) == 1;
}

static bool
may_use(const struct solo_id *id, enum prs_protect unverified)
{
	return (current.flags & PRS_FLAG_UV) ||
	    read_metadata_from_masked_credential(id) <= unverified;
}

static void
find_listed(struct prs_bytes list)
{
	struct prs_reader r = prs_reader(list);

	for (size_t left = prs_read_array(&r, SIZE_MAX); left > 0 && current.count == 0; left--) {
		struct prs_bytes id = prs_read_descriptor(&r);

		if (id.len <= PRS_SOLO_ID_LEN &&
		    u2f_authenticate_credential(id.ptr, (uint8_t)id.len, current.rp_hash)) {
			current.id_len = prs_copy(&current.found[0].id, id);
			current.count = may_use(&current.found[0].id, PRS_PROTECT_LISTED);
		}
	}
}

static bool
is_of_site(const struct solo_resident *key)
{
	return key->id.count != 0 && prs_same(key->id.rp_hash, current.rp_hash, PRS_HASH_LEN);
}

static ctap_status
keep_resident(const struct solo_id *id, const struct prs_credential *user)
{
	struct solo_resident key = { .id = *id }, *slot = NULL, old;

	key.user_id_len = (uint8_t)prs_copy(key.user_id, user->user_id);
	prs_copy(key.user_name, user->user_name);
	for (uint32_t i = ctap_rk_size(); i-- > 0;) {
		old = state->residents[i];
		if (is_of_site(&old) &&
		    prs_equal(PRS_BYTES(old.user_id, old.user_id_len), user->user_id)) {
			state->residents[i] = key;
			return prs_solo_forget(&solo, &old.id);
		}
		if (old.id.count == 0)
			slot = &state->residents[i];
	}
	if (slot == NULL)
		return PRS_ERR_FULL;
	*slot = key;
	return PRS_OK;
}

static void
write_attestation(struct prs_writer *w, struct prs_bytes id)
{
	uint8_t point[PRS_POINT_LEN];
	size_t mark;

	point_of(point, id);
	prs_write_map(w, 3);
	prs_write_uint(w, PRS_MC_REPLY_FORMAT);
	prs_write_string(w, "none");
	prs_write_uint(w, PRS_MC_REPLY_AUTH_DATA);
	mark = w->len;
	prs_write_auth_data(w, current.rp_hash, current.flags | PRS_FLAG_AT, state->counter);
	prs_write_raw(w, PRS_ARRAY(aaguid));
	prs_write_be(w, (uint32_t)id.len, 2);
	prs_write_raw(w, id);
	prs_write_cose_p256(w, point, PRS_COSE_ES256);
	prs_wrap_bytes(w, mark);
	prs_write_uint(w, PRS_MC_REPLY_STATEMENT);
	prs_write_map(w, 0);
}

static ctap_status
make_credential(struct prs_writer *w, struct field root)
{
	struct field rp = field_at(root, PRS_MC_RP, PRS_TYPE_MAP, REQUIRED),
		     options = field_at(root, PRS_MC_OPTIONS, PRS_TYPE_MAP, OPTIONAL),
		     extensions = field_at(root, PRS_MC_EXTENSIONS, PRS_TYPE_MAP, OPTIONAL);
	struct solo_id id = { .count = ctap_atomic_count(0) };
	struct prs_credential user = { 0 };
	ctap_status r;

	entity_read_user(&user, field_at(root, PRS_MC_USER, PRS_TYPE_MAP, REQUIRED));
	if ((r = begin(field_named(rp, "id", PRS_TYPE_TEXT, REQUIRED),
		 field_at(root, PRS_MC_CLIENT_DATA_HASH, PRS_TYPE_BYTES, REQUIRED),
		 field_at(root, PRS_MC_PIN_AUTH, PRS_TYPE_BYTES, OPTIONAL))) != PRS_OK)
		return r;
	if (state->has_pin && current.flags == 0)
		return PRS_ERR_PIN_REQUIRED;
	find_listed(field_at(root, PRS_MC_EXCLUDE_LIST, PRS_TYPE_ARRAY, OPTIONAL).encoded);
	if (!touch())
		return PRS_ERR_TIMEOUT;
	if (current.count > 0)
		return CTAP_ERR_CREDENTIAL_EXCLUDED;
	must(prs_crypto_random(id.nonce, sizeof(id.nonce)));
	add_masked_metadata_for_credential(&id,
	    (uint8_t)field_uint(field_named(extensions, "credProtect", PRS_TYPE_UINT, OPTIONAL)));
	memcpy(id.rp_hash, current.rp_hash, PRS_HASH_LEN);
	make_auth_tag(id.rp_hash, id.nonce, id.count, id.tag);
	write_attestation(w, PRS_BYTES(&id, sizeof(id)));
	if (field_bool(field_named(options, "rk", PRS_TYPE_BOOL, OPTIONAL)))
		return keep_resident(&id, &user);
	return PRS_OK;
}

static ctap_status
write_assertion(struct prs_writer *w)
{
	const struct solo_resident *key = &current.found[current.next++];
	struct prs_credential user = { .user_id = PRS_BYTES(key->user_id, key->user_id_len) };
	bool has_user = user.user_id.len > 0, has_count = current.next == 1 && current.count > 1;
	uint8_t buffer[64];
	struct prs_writer auth_data = PRS_WRITER(buffer);
	struct prs_bytes id = PRS_BYTES(&key->id, current.id_len);
	size_t mark;

	prs_write_auth_data(&auth_data, current.rp_hash, current.flags, ctap_atomic_count(0));
	prs_write_map(w, 3U + has_user + has_count);
	prs_write_uint(w, PRS_GA_REPLY_CREDENTIAL);
	prs_write_descriptor(w, id);
	prs_write_uint(w, PRS_GA_REPLY_AUTH_DATA);
	prs_write_bytes(w, prs_written(&auth_data));
	prs_write_uint(w, PRS_GA_REPLY_SIGNATURE);
	mark = w->len;
	sign_as(w, id, prs_written(&auth_data), PRS_ARRAY(current.client_data_hash));
	prs_wrap_bytes(w, mark);
	if (has_user) {
		prs_write_uint(w, PRS_GA_REPLY_USER);
		entity_write_user(w, &user, false);
	}
	if (has_count) {
		prs_write_uint(w, PRS_GA_REPLY_COUNT);
		prs_write_uint(w, current.count);
	}
	return PRS_OK;
}

static ctap_status
get_assertion(struct prs_writer *w, struct field root)
{
	struct field up = field_named(
	    field_at(root, PRS_GA_OPTIONS, PRS_TYPE_MAP, OPTIONAL), "up", PRS_TYPE_BOOL, OPTIONAL);
	struct prs_bytes list =
	    field_descriptors(field_at(root, PRS_GA_ALLOW_LIST, PRS_TYPE_ARRAY, OPTIONAL));
	ctap_status r;

	if ((r = begin(field_at(root, PRS_GA_RP_ID, PRS_TYPE_TEXT, REQUIRED),
		 field_at(root, PRS_GA_CLIENT_DATA_HASH, PRS_TYPE_BYTES, REQUIRED),
		 field_at(root, PRS_GA_PIN_AUTH, PRS_TYPE_BYTES, OPTIONAL))) != PRS_OK)
		return r;
	current.id_len = PRS_SOLO_ID_LEN;
	find_listed(list);
	for (uint32_t i = ctap_rk_size(); i-- > 0 && list.len == 0;)
		if (is_of_site(&state->residents[i]) &&
		    may_use(&state->residents[i].id, PRS_PROTECT_NONE))
			current.found[current.count++] = state->residents[i];
	if (current.count == 0)
		return PRS_ERR_NOT_FOUND;
	return (up.present && !field_bool(up)) || touch() ? write_assertion(w) : PRS_ERR_TIMEOUT;
}

static ctap_status
dispatch(struct prs_writer *w, struct prs_reader r)
{
	uint32_t command = prs_read_be(&r, 1);
	ctap_status status;
	struct field root = field_root(&status, r.rest);

	if (command == GET_NEXT_ASSERTION)
		return current.next > 0 && current.next < current.count ? write_assertion(w) :
									  CTAP_ERR_NOT_ALLOWED;
	memset(&current, 0, sizeof(current));
	switch (command) {
	case PRS_CTAP_MAKE_CREDENTIAL:
		return make_credential(w, root);
	case PRS_CTAP_GET_ASSERTION:
		return get_assertion(w, root);
	case CLIENT_PIN:
		return pin_command(w, root);
	case GET_INFO:
		get_info(w);
		return PRS_OK;
	case RESET:
		if (!touch())
			return PRS_ERR_TIMEOUT;
		ctap_reset();
		return PRS_OK;
	default:
		return CTAP_ERR_INVALID_COMMAND;
	}
}

uint8_t
ctap_request(uint8_t *request, int len, struct solo_response *response)
{
	struct prs_writer w = PRS_WRITER(response->data);
	ctap_status r = dispatch(&w, prs_reader(PRS_BYTES(request, (size_t)len)));

	response->len = r == PRS_OK ? (uint16_t)w.len : 0;
	return (uint8_t)r;
}
