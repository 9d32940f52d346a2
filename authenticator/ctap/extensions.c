#include <string.h>

#include "authenticator/ctap/extensions.h"
#include "prs/crypto.h"

void
extensions_read(struct extensions *e, struct field inputs)
{
	e->blob = field_named(inputs, EXTENSION_BLOB, PRS_TYPE_BYTES, OPTIONAL);
	e->protect = field_named(inputs, EXTENSION_PROTECT, PRS_TYPE_UINT, OPTIONAL);
	e->hmac_secret = field_named(inputs, EXTENSION_HMAC_SECRET, PRS_TYPE_BOOL, OPTIONAL);
	e->large_blob_key = field_named(inputs, EXTENSION_LARGE_BLOB_KEY, PRS_TYPE_BOOL, OPTIONAL);
	e->min_pin_length = field_named(inputs, EXTENSION_MIN_PIN_LENGTH, PRS_TYPE_BOOL, OPTIONAL);
}

ctap_status
extensions_check(const struct extensions *e, bool discoverable)
{
	uint64_t level = field_uint(e->protect);

	if (e->protect.present && (level < PRS_PROTECT_NONE || level > PRS_PROTECT_VERIFIED))
		return CTAP_ERR_INVALID_OPTION;
	if (e->large_blob_key.present && !(field_bool(e->large_blob_key) && discoverable))
		return CTAP_ERR_INVALID_OPTION;
	return PRS_OK;
}

static bool
blob_fits(const struct extensions *e)
{
	return field_bytes(e->blob).len <= CREDENTIAL_MAX_BLOB;
}

/*
 * Section 12.5 makes hmac-secret work for every credential. Here it works only for those that asked
 * for it, so that the user can be told which credentials have secrets that a recovery does not
 * restore.
 */
enum prs_result
extensions_apply(struct credential *c, const struct extensions *e)
{
	enum prs_result r = PRS_OK;

	if (e->protect.present)
		c->info.protect = (uint8_t)field_uint(e->protect);
	if (blob_fits(e))
		c->blob = field_bytes(e->blob);
	c->has_hmac_secrets = field_bool(e->hmac_secret);
	c->has_large_blob_key = e->large_blob_key.present;
	c->info.has_secrets = c->blob.len > 0 || c->has_hmac_secrets || c->has_large_blob_key;
	if (c->has_hmac_secrets)
		r = prs_crypto_random((uint8_t *)c->hmac_secrets, sizeof(c->hmac_secrets));
	if (r == PRS_OK && c->has_large_blob_key)
		r = prs_crypto_random(c->large_blob_key, sizeof(c->large_blob_key));
	return r;
}

static bool
may_learn_minimum(const struct key_settings *settings, const uint8_t rp_hash[PRS_HASH_LEN])
{
	for (size_t i = 0; i < settings->site_count; i++)
		if (memcmp(settings->sites[i], rp_hash, PRS_HASH_LEN) == 0)
			return true;
	return false;
}

void
extensions_write(struct prs_writer *w, const struct extensions *e, const struct credential *c,
    const struct key_settings *settings)
{
	bool minimum =
	    field_bool(e->min_pin_length) && may_learn_minimum(settings, c->info.rp_hash);
	size_t count = 0U + e->blob.present + e->protect.present + c->has_hmac_secrets + minimum;

	if (count > 0)
		prs_write_map(w, count);
	if (e->blob.present) {
		prs_write_string(w, EXTENSION_BLOB);
		prs_write_bool(w, blob_fits(e));
	}
	if (e->protect.present) {
		prs_write_string(w, EXTENSION_PROTECT);
		prs_write_uint(w, c->info.protect);
	}
	if (c->has_hmac_secrets) {
		prs_write_string(w, EXTENSION_HMAC_SECRET);
		prs_write_bool(w, true);
	}
	if (minimum) {
		prs_write_string(w, EXTENSION_MIN_PIN_LENGTH);
		prs_write_uint(w, settings->min_pin_length);
	}
}
