/* authenticatorConfig: CTAP 2.1, section 6.11. */
#include "authenticator/ctap/device.h"
#include "authenticator/store/pin.h"
#include "authenticator/store/settings.h"
#include "prs/crypto.h"

enum config_subcommand {
	TOGGLE_ALWAYS_UV = 0x02,
	SET_MIN_PIN_LENGTH = 0x03,
};

enum config_argument {
	ARG_LENGTH = 0x01,
	ARG_SITES = 0x02,
	ARG_FORCE_CHANGE = 0x03,
};

/* A list that is not empty replaces the last one. */
static ctap_status
set_sites(struct key_settings *settings, struct field list)
{
	struct prs_reader items = prs_reader(list.encoded);
	size_t count = prs_read_array(&items, SIZE_MAX);
	ctap_status r;

	if (count > SETTINGS_MAX_SITES)
		return PRS_ERR_FULL;
	for (size_t i = 0; i < count; i++) {
		struct prs_bytes rp_id = field_bytes(field_item(list, &items, PRS_TYPE_TEXT));

		if ((r = prs_crypto_sha256(settings->sites[i], &rp_id, 1)) != PRS_OK)
			return r;
		settings->site_count = i + 1;
	}
	return *list.status;
}

static ctap_status
set_min_pin_length(struct key_settings *settings, const struct pin *pin, struct field arguments)
{
	struct field given = field_at(arguments, ARG_LENGTH, PRS_TYPE_UINT, OPTIONAL);
	struct field sites = field_at(arguments, ARG_SITES, PRS_TYPE_ARRAY, OPTIONAL);
	bool force = field_bool(field_at(arguments, ARG_FORCE_CHANGE, PRS_TYPE_BOOL, OPTIONAL));
	uint64_t length = given.present ? field_uint(given) : settings->min_pin_length;

	if (*arguments.status != PRS_OK)
		return *arguments.status;
	/* With a minimum above the longest possible PIN, no PIN could ever be set again. */
	if (length < settings->min_pin_length || length > PIN_MAX_LENGTH)
		return CTAP_ERR_PIN_POLICY_VIOLATION;
	if (force && !pin->set)
		return CTAP_ERR_PIN_NOT_SET;
	settings->min_pin_length = (uint8_t)length;
	if (force || (pin->set && pin->length < length))
		settings->must_change_pin = true;
	return set_sites(settings, sites);
}

static ctap_status
configure(struct device *device, const struct pin *pin, struct field root)
{
	uint64_t subcommand =
	    field_uint(field_at(root, WRAPPER_SUBCOMMAND, PRS_TYPE_UINT, REQUIRED));
	struct field arguments = field_at(root, WRAPPER_ARGUMENTS, PRS_TYPE_MAP, OPTIONAL);
	struct token_proof proof = token_proof(root, WRAPPER_AUTH, WRAPPER_PROTOCOL);
	const uint8_t head[] = { TOKEN_PADDING, CTAP_CONFIG, (uint8_t)subcommand };
	const struct prs_bytes message[] = { PRS_ARRAY(head), arguments.encoded };
	struct key_settings settings;
	ctap_status r;

	if ((r = *root.status) != PRS_OK || (r = settings_load(&settings, device->store)) != PRS_OK)
		return r;
	if (subcommand != TOGGLE_ALWAYS_UV && subcommand != SET_MIN_PIN_LENGTH)
		return CTAP_ERR_INVALID_PARAMETER;
	/*
	 * A key with no PIN can issue no token, so turning alwaysUv off must then work without one.
	 */
	if ((pin->set || (settings.always_uv && subcommand != TOGGLE_ALWAYS_UV)) &&
	    (r = token_check(
		 &device->token, &proof, TOKEN_CONFIGURE, message, PRS_COUNT(message))) != PRS_OK)
		return r;
	if (subcommand == TOGGLE_ALWAYS_UV)
		settings.always_uv = !settings.always_uv;
	else if ((r = set_min_pin_length(&settings, pin, arguments)) != PRS_OK)
		return r;
	if (settings.must_change_pin)
		prs_wipe(&device->token, sizeof(device->token));
	return settings_save(device->store, &settings);
}

ctap_status
ctap_config(struct prs_writer *reply, struct device *device, struct prs_bytes parameters)
{
	ctap_status status, r;
	struct pin pin;

	(void)reply;
	if ((r = pin_load(&pin, device->store)) == PRS_OK)
		r = configure(device, &pin, field_root(&status, parameters));
	prs_wipe(&pin, sizeof(pin));
	return r;
}
