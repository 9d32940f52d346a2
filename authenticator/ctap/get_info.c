/* authenticatorGetInfo: CTAP 2.1, section 6.4. */
#include "authenticator/ctap/extensions.h"
#include "authenticator/store/pin.h"
#include "authenticator/u2f/u2f.h"

#define MAX_LISTED     8 /* what clients are told; longer lists are taken too */
#define KEY_ENTRIES    16
#define BACKUP_ENTRIES 14 /* it has no blobs */

enum info_key {
	INFO_VERSIONS = 0x01,
	INFO_EXTENSIONS = 0x02,
	INFO_AAGUID = 0x03,
	INFO_OPTIONS = 0x04,
	INFO_MAX_MESSAGE = 0x05,
	INFO_PIN_PROTOCOLS = 0x06,
	INFO_MAX_LISTED = 0x07,
	INFO_MAX_ID = 0x08,
	INFO_TRANSPORTS = 0x09,
	INFO_ALGORITHMS = 0x0a,
	INFO_MAX_LARGE_BLOBS = 0x0b,
	INFO_MUST_CHANGE_PIN = 0x0c,
	INFO_MIN_PIN_LENGTH = 0x0d,
	INFO_FIRMWARE = 0x0e,
	INFO_MAX_BLOB = 0x0f,
	INFO_MAX_MIN_PIN_SITES = 0x10,
};

/* An item of a list or a map, which a backup may lack. */
struct info_item {
	const char *name;
	bool shown, value;
};

static size_t
count_shown(const struct info_item *items, size_t count)
{
	size_t shown = 0;

	for (size_t i = 0; i < count; i++)
		shown += items[i].shown;
	return shown;
}

static void
write_list(struct prs_writer *w, enum info_key key, const struct info_item *items, size_t count)
{
	prs_write_uint(w, key);
	prs_write_array(w, count_shown(items, count));
	for (size_t i = 0; i < count; i++)
		if (items[i].shown)
			prs_write_string(w, items[i].name);
}

static void
write_number(struct prs_writer *w, enum info_key key, uint64_t number)
{
	prs_write_uint(w, key);
	prs_write_uint(w, number);
}

static void
write_features(struct prs_writer *w, bool is_key, const struct key_settings *settings)
{
	/* Section 9: FIDO_2_1 promises hmac-secret and credProtect. */
	const struct info_item versions[] = {
		{ .name = U2F_VERSION, .shown = is_key && !settings->always_uv },
		{ .name = "FIDO_2_0", .shown = true },
		{ .name = "FIDO_2_1", .shown = is_key },
		{ .name = "FIDO_2_1_PRE", .shown = is_key },
	};
	const struct info_item extensions[] = {
		{ .name = EXTENSION_BLOB, .shown = is_key },
		{ .name = EXTENSION_PROTECT, .shown = is_key },
		{ .name = EXTENSION_HMAC_SECRET, .shown = is_key },
		{ .name = PRS_EXTENSION, .shown = true },
		{ .name = EXTENSION_LARGE_BLOB_KEY, .shown = is_key },
		{ .name = EXTENSION_MIN_PIN_LENGTH, .shown = is_key },
	};

	write_list(w, INFO_VERSIONS, versions, PRS_COUNT(versions));
	write_list(w, INFO_EXTENSIONS, extensions, PRS_COUNT(extensions));
}

static void
write_options(struct prs_writer *w, bool is_key, const struct key_settings *settings, bool has_pin)
{
	const struct info_item options[] = {
		{ "rk", true, is_key },
		{ "up", true, true },
		{ "plat", true, false },
		{ "alwaysUv", true, settings->always_uv },
		{ "credMgmt", is_key, true },
		{ "authnrCfg", true, true },
		{ "clientPin", true, has_pin },
		{ "largeBlobs", is_key, true },
		{ "pinUvAuthToken", true, true },
		{ "setMinPINLength", true, true },
		{ "makeCredUvNotRqd", true, !settings->always_uv },
		{ "credentialMgmtPreview", is_key, true },
	};

	prs_write_uint(w, INFO_OPTIONS);
	prs_write_map(w, count_shown(options, PRS_COUNT(options)));
	for (size_t i = 0; i < PRS_COUNT(options); i++) {
		if (options[i].shown) {
			prs_write_string(w, options[i].name);
			prs_write_bool(w, options[i].value);
		}
	}
}

static void
write_algorithms(struct prs_writer *w)
{
	prs_write_uint(w, INFO_ALGORITHMS);
	prs_write_array(w, 1);
	prs_write_map(w, 2);
	prs_write_string(w, "alg");
	prs_write_int(w, PRS_COSE_ES256);
	prs_write_string(w, "type");
	prs_write_string(w, "public-key");
}

ctap_status
ctap_get_info(struct prs_writer *reply, struct device *device, struct prs_bytes parameters)
{
	bool has_pin, is_key = device->store->role == PRS_ROLE_KEY;
	struct key_settings settings;
	ctap_status r;

	(void)parameters;
	if ((r = pin_is_set(&has_pin, device->store)) != PRS_OK ||
	    (r = settings_load(&settings, device->store)) != PRS_OK)
		return r;
	prs_write_map(reply, is_key ? KEY_ENTRIES : BACKUP_ENTRIES);
	write_features(reply, is_key, &settings);
	prs_write_uint(reply, INFO_AAGUID);
	prs_write_bytes(reply, PRS_ARRAY(attestation_aaguid));
	write_options(reply, is_key, &settings, has_pin);
	write_number(reply, INFO_MAX_MESSAGE, DEVICE_MAX_MESSAGE);
	prs_write_uint(reply, INFO_PIN_PROTOCOLS);
	prs_write_array(reply, PIN_PROTOCOLS);
	prs_write_uint(reply, PIN_PROTOCOL_TWO);
	prs_write_uint(reply, PIN_PROTOCOL_ONE);
	write_number(reply, INFO_MAX_LISTED, MAX_LISTED);
	write_number(reply, INFO_MAX_ID, PRS_MAX_KEY_ID);
	write_list(reply, INFO_TRANSPORTS, &(struct info_item){ .name = "usb", .shown = true }, 1);
	write_algorithms(reply);
	if (is_key)
		write_number(reply, INFO_MAX_LARGE_BLOBS, DEVICE_MAX_LARGE_BLOBS);
	prs_write_uint(reply, INFO_MUST_CHANGE_PIN);
	prs_write_bool(reply, settings.must_change_pin);
	write_number(reply, INFO_MIN_PIN_LENGTH, settings.min_pin_length);
	write_number(reply, INFO_FIRMWARE,
	    KEY_VERSION_MAJOR << 16 | KEY_VERSION_MINOR << 8 | KEY_VERSION_PATCH);
	if (is_key)
		write_number(reply, INFO_MAX_BLOB, CREDENTIAL_MAX_BLOB);
	write_number(reply, INFO_MAX_MIN_PIN_SITES, SETTINGS_MAX_SITES);
	return PRS_OK;
}
