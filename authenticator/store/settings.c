#include "authenticator/store/settings.h"
#include "authenticator/store/pin.h"
#include "authenticator/store/secret.h"
#include "prs/ctap.h"

#define NAME	  PRS_LITERAL("settings")
#define FIELDS	  4
#define MAX_VALUE 512

enum prs_result
settings_load(struct key_settings *settings, struct store *store)
{
	uint8_t buffer[MAX_VALUE];
	struct prs_writer value = PRS_WRITER(buffer);
	enum prs_result r = secret_load(&value, store, SECRET_DEVICE, NAME);
	struct prs_reader in = prs_reader(prs_written(&value));

	*settings = (struct key_settings){ .min_pin_length = PRS_MIN_PIN };
	if (r != PRS_OK)
		return r == PRS_ERR_NOT_FOUND ? PRS_OK : r;
	prs_read_open_tuple(&in, FIELDS);
	settings->always_uv = prs_read_bool(&in);
	settings->must_change_pin = prs_read_bool(&in);
	settings->min_pin_length = prs_read_u8(&in, PIN_MAX_LENGTH);
	settings->site_count = prs_read_array(&in, SETTINGS_MAX_SITES);
	for (size_t i = 0; i < settings->site_count; i++)
		prs_read_fixed(settings->sites[i], &in, PRS_HASH_LEN);
	return in.failed ? store_damaged(store) : PRS_OK;
}

enum prs_result
settings_save(struct store *store, const struct key_settings *settings)
{
	uint8_t buffer[MAX_VALUE];
	struct prs_writer value = PRS_WRITER(buffer);

	prs_write_array(&value, FIELDS);
	prs_write_bool(&value, settings->always_uv);
	prs_write_bool(&value, settings->must_change_pin);
	prs_write_uint(&value, settings->min_pin_length);
	prs_write_array(&value, settings->site_count);
	for (size_t i = 0; i < settings->site_count; i++)
		prs_write_bytes(&value, PRS_ARRAY(settings->sites[i]));
	return secret_save(store, SECRET_DEVICE, NAME, prs_written(&value));
}
