/* authenticatorMakeCredential: CTAP 2.1, section 6.1.2. */
#include <err.h>
#include <string.h>

#include "authenticator/ctap/consent.h"
#include "authenticator/ctap/entity.h"
#include "authenticator/ctap/extensions.h"
#include "authenticator/ctap/site.h"

#define MAX_EXTENSIONS 64
#define MAX_AUTH_DATA  256

struct make_request {
	struct consent consent;
	struct prs_credential info;
	struct extensions extensions;
	enum site_kind site;
	bool es256, enterprise;
	struct prs_bytes exclude_list, input;
};

static bool
offers_es256(struct field algorithms)
{
	struct prs_reader items = prs_reader(algorithms.encoded);
	bool found = false;

	/* Step 3 checks every entry, also those after the one that it takes. */
	for (size_t left = prs_read_array(&items, SIZE_MAX); left > 0; left--) {
		struct field entry = field_item(algorithms, &items, PRS_TYPE_MAP);
		struct field alg = field_named(entry, "alg", FIELD_INTEGER, REQUIRED);
		struct field type = field_named(entry, "type", PRS_TYPE_TEXT, REQUIRED);

		if (field_int(alg) == PRS_COSE_ES256 &&
		    prs_equal(field_bytes(type), PRS_LITERAL("public-key")))
			found = true;
	}
	return found;
}

static void
parse(struct make_request *reg, struct field root)
{
	struct field hash = field_at(root, PRS_MC_CLIENT_DATA_HASH, PRS_TYPE_BYTES, REQUIRED);
	struct field rp = field_at(root, PRS_MC_RP, PRS_TYPE_MAP, REQUIRED);
	struct field user = field_at(root, PRS_MC_USER, PRS_TYPE_MAP, REQUIRED);
	struct field extensions = field_at(root, PRS_MC_EXTENSIONS, PRS_TYPE_MAP, OPTIONAL);
	struct consent *c = &reg->consent;

	c->client_data_hash = field_string(hash, PRS_HASH_LEN, PRS_HASH_LEN);
	c->rp_id = field_string(field_named(rp, "id", PRS_TYPE_TEXT, REQUIRED), 1, PRS_MAX_RP_ID);
	c->options = field_at(root, PRS_MC_OPTIONS, PRS_TYPE_MAP, OPTIONAL);
	c->proof = token_proof(root, PRS_MC_PIN_AUTH, PRS_MC_PIN_PROTOCOL);
	field_named(rp, "name", PRS_TYPE_TEXT, OPTIONAL);
	field_named(rp, "icon", PRS_TYPE_TEXT, OPTIONAL);
	reg->info.rp_id = c->rp_id;
	entity_read_user(&reg->info, user);
	reg->info.protect = PRS_PROTECT_NONE;
	reg->es256 = offers_es256(field_at(root, PRS_MC_ALGORITHMS, PRS_TYPE_ARRAY, REQUIRED));
	reg->exclude_list =
	    field_descriptors(field_at(root, PRS_MC_EXCLUDE_LIST, PRS_TYPE_ARRAY, OPTIONAL));
	extensions_read(&reg->extensions, extensions);
	reg->input = field_named(extensions, PRS_EXTENSION, FIELD_ANY, OPTIONAL).encoded;
	reg->enterprise = field_at(root, PRS_MC_ENTERPRISE, PRS_TYPE_UINT, OPTIONAL).present;
}

/* Steps 3 to 11. */
static ctap_status
check(struct make_request *reg, struct device *device)
{
	struct consent *c = &reg->consent;
	ctap_status r;

	/*
	 * The status is not OPERATION_DENIED, because a client takes that as the user's refusal and
	 * stops asking its other keys.
	 */
	if (device->store->role == PRS_ROLE_BACKUP && reg->site != SITE_DUMMY) {
		warnx("refused a registration: this is a backup. Register with a key.");
		return CTAP_ERR_NOT_ALLOWED;
	}
	if (reg->site == SITE_RESERVED)
		return CTAP_ERR_NOT_ALLOWED;
	if (!reg->es256)
		return CTAP_ERR_UNSUPPORTED_ALGORITHM;
	if (c->up.present && !field_bool(c->up))
		return CTAP_ERR_INVALID_OPTION;
	if ((c->settings.always_uv || (c->has_pin && field_bool(c->rk))) &&
	    !consent_offers_verification(c))
		return PRS_ERR_PIN_REQUIRED;
	if (reg->enterprise)
		return CTAP_ERR_INVALID_PARAMETER;
	if ((r = consent_verify(c, device, TOKEN_MAKE_CREDENTIAL)) != PRS_OK)
		return r;
	return extensions_check(&reg->extensions, field_bool(c->rk));
}

/*
 * Steps 12 to 14. Step 12 would report an excluded credential after a timeout too, but only a touch
 * may let a site learn that the key is registered there: WebAuthn, section 14.5.1.
 */
static ctap_status
get_touch(const struct make_request *reg, struct device *device)
{
	const struct consent *c = &reg->consent;
	uint8_t id[CREDENTIAL_ID_LEN];
	ctap_status r;

	if (reg->site == SITE_DUMMY)
		return consent_select(device);
	r = credential_find_listed(id, device->store, c->rp_hash, reg->exclude_list,
	    c->verified ? PRS_PROTECT_VERIFIED : PRS_PROTECT_LISTED);
	if (r == PRS_ERR_NOT_FOUND)
		return consent_touch(c, device, "register at");
	if (r == PRS_OK)
		r = consent_touch(c, device, "say that this key is already registered at");
	return r == PRS_OK ? CTAP_ERR_CREDENTIAL_EXCLUDED : r;
}

/*
 * Step 17: deletes the user's discoverable credentials at this site. After a recovery there may be
 * more than one.
 */
static enum prs_result
overwrite(struct device *device, const struct prs_credential *info)
{
	uint8_t id[CREDENTIAL_ID_LEN];
	enum prs_result r;

	while (
	    (r = credential_find_user(id, device->store, info->rp_hash, info->user_id)) == PRS_OK)
		if ((r = device_delete(device, info->rp_hash, PRS_ARRAY(id))) != PRS_OK)
			return r;
	return r == PRS_ERR_NOT_FOUND ? PRS_OK : r;
}

static void
write_auth_data(
    struct prs_writer *w, const struct credential *credential, const struct make_request *reg)
{
	const struct consent *c = &reg->consent;
	uint8_t buffer[MAX_EXTENSIONS], flags;
	struct prs_writer outputs = PRS_WRITER(buffer);

	extensions_write(&outputs, &reg->extensions, credential, &c->settings);
	flags = PRS_FLAG_UP | PRS_FLAG_AT | (c->verified ? PRS_FLAG_UV : 0) |
	    (outputs.len > 0 ? PRS_FLAG_ED : 0);
	prs_write_auth_data(w, c->rp_hash, flags, credential->counter);
	prs_write_raw(w, PRS_ARRAY(attestation_aaguid));
	prs_write_be(w, CREDENTIAL_ID_LEN, 2);
	prs_write_raw(w, credential->info.id);
	prs_write_cose_p256(w, credential->info.point, PRS_COSE_ES256);
	prs_write_raw(w, prs_written(&outputs));
}

/* Writes the three entries of the attestation object. */
static enum prs_result
attest(struct prs_writer *entries, const struct device *device, const struct credential *credential,
    const struct make_request *reg)
{
	uint8_t buffer[MAX_AUTH_DATA];
	struct prs_writer auth_data = PRS_WRITER(buffer);

	write_auth_data(&auth_data, credential, reg);
	prs_write_uint(entries, PRS_MC_REPLY_FORMAT);
	prs_write_string(entries, "packed");
	prs_write_uint(entries, PRS_MC_REPLY_AUTH_DATA);
	prs_write_bytes(entries, prs_written(&auth_data));
	prs_write_uint(entries, PRS_MC_REPLY_STATEMENT);
	return attestation_write_packed(entries, device->attestation, credential->secret,
	    prs_written(&auth_data), reg->consent.client_data_hash);
}

/* Stores the credential, and adds the extension's unsigned output to the reply if it has any. */
static enum prs_result
keep(struct prs_writer *entries, struct device *device, const struct credential *credential,
    struct prs_bytes input)
{
	size_t start = entries->len, output;
	enum prs_result r;

	if ((credential->info.discoverable &&
		(r = overwrite(device, &credential->info)) != PRS_OK) ||
	    (r = credential_save(device->store, credential)) != PRS_OK)
		return r;
	prs_write_uint(entries, PRS_MC_REPLY_UNSIGNED);
	prs_write_map(entries, 1);
	prs_write_string(entries, PRS_EXTENSION);
	output = entries->len;
	r = prs_ext_register(entries, &device->ext, &credential->info, input);
	if (prs_written_since(entries, output).len == 0)
		prs_write_rewind(entries, start);
	return r;
}

static enum prs_result
create(struct prs_writer *reply, struct device *device, const struct make_request *reg)
{
	uint8_t buffer[PRS_MAX_REPLY - 2]; /* less the status and the map's head */
	struct prs_writer entries = PRS_WRITER(buffer);
	struct credential credential;
	enum prs_result r;
	size_t attested;

	if ((r = credential_generate(&credential, &reg->info)) != PRS_OK ||
	    (r = extensions_apply(&credential, &reg->extensions)) != PRS_OK ||
	    (r = attest(&entries, device, &credential, reg)) != PRS_OK)
		goto out;
	if (credential.has_large_blob_key) {
		prs_write_uint(&entries, PRS_MC_REPLY_LARGE_BLOB_KEY);
		prs_write_bytes(&entries, PRS_ARRAY(credential.large_blob_key));
	}
	attested = entries.len;
	if (reg->site == SITE_REAL)
		r = keep(&entries, device, &credential, reg->input);
	prs_write_map(reply, 3U + credential.has_large_blob_key + (entries.len > attested));
	prs_write_raw(reply, prs_written(&entries));
out:
	prs_wipe(buffer, sizeof(buffer));
	prs_wipe(&credential, sizeof(credential));
	return r;
}

ctap_status
ctap_make_credential(struct prs_writer *reply, struct device *device, struct prs_bytes parameters)
{
	struct make_request reg = { 0 };
	ctap_status status, r;

	assertions_clear(&device->assertions);
	parse(&reg, field_root(&status, parameters));
	if ((r = consent_start(&reg.consent, device)) != PRS_OK ||
	    (r = site_classify(&reg.site, reg.consent.rp_hash)) != PRS_OK ||
	    (r = check(&reg, device)) != PRS_OK || (r = get_touch(&reg, device)) != PRS_OK)
		return r;
	memcpy(reg.info.rp_hash, reg.consent.rp_hash, PRS_HASH_LEN);
	reg.info.discoverable = field_bool(reg.consent.rk);
	return create(reply, device, &reg);
}
