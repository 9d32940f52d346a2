/* prs-token -I. Scripts parse these lines, so their words and order are fido2-token's. */
#include <fido/bio.h>
#include <inttypes.h>
#include <stdlib.h>

#include "platform/tools/pubkey.h"
#include "platform/tools/token/token.h"
#include "platform/ui/status.h"

static void
print_transport(const fido_dev_t *dev)
{
	uint8_t caps = fido_dev_flags(dev);

	printf("proto: 0x%02x\nmajor: 0x%02x\nminor: 0x%02x\nbuild: 0x%02x\n",
	    fido_dev_protocol(dev), fido_dev_major(dev), fido_dev_minor(dev), fido_dev_build(dev));
	printf("caps: 0x%02x (%swink, %scbor, %smsg)\n", caps, caps & FIDO_CAP_WINK ? "" : "no",
	    caps & FIDO_CAP_CBOR ? "" : "no", caps & FIDO_CAP_NMSG ? "no" : "");
}

/* The condition of a loop over a list, which prints what goes around its items. */
static bool
next_item(const char *label, size_t index, size_t count)
{
	if (index < count)
		printf("%s%s", index == 0 ? label : "", index == 0 ? ": " : ", ");
	else if (count > 0)
		putchar('\n');
	return index < count;
}

static void
print_abilities(const fido_cbor_info_t *info)
{
	for (size_t i = 0; next_item("version strings", i, fido_cbor_info_versions_len(info)); i++)
		print_text(fido_cbor_info_versions_ptr(info)[i]);
	for (size_t i = 0; next_item("extension strings", i, fido_cbor_info_extensions_len(info));
	     i++)
		print_text(fido_cbor_info_extensions_ptr(info)[i]);
	for (size_t i = 0; next_item("transport strings", i, fido_cbor_info_transports_len(info));
	     i++)
		print_text(fido_cbor_info_transports_ptr(info)[i]);
	for (size_t i = 0; next_item("algorithms", i, fido_cbor_info_algorithm_count(info)); i++) {
		const char *kind = fido_cbor_info_algorithm_type(info, i);

		printf("%s (", type_name(fido_cbor_info_algorithm_cose(info, i)));
		print_text(kind != NULL ? kind : "unknown");
		putchar(')');
	}
	fputs("aaguid: ", stdout);
	for (size_t i = 0; i < fido_cbor_info_aaguid_len(info); i++)
		printf("%02x", fido_cbor_info_aaguid_ptr(info)[i]);
	putchar('\n');
	for (size_t i = 0; next_item("options", i, fido_cbor_info_options_len(info)); i++) {
		fputs(fido_cbor_info_options_value_ptr(info)[i] ? "" : "no", stdout);
		print_text(fido_cbor_info_options_name_ptr(info)[i]);
	}
	for (size_t i = 0; next_item("certifications", i, fido_cbor_info_certs_len(info)); i++) {
		print_text(fido_cbor_info_certs_name_ptr(info)[i]);
		printf(" %" PRIu64, fido_cbor_info_certs_value_ptr(info)[i]);
	}
	printf("fwversion: 0x%" PRIx64 "\n", fido_cbor_info_fwversion(info));
}

static void
print_number(const char *label, uint64_t value)
{
	printf("%s: %" PRIu64 "\n", label, value);
}

static void
print_unless_zero(const char *label, uint64_t value)
{
	if (value != 0)
		print_number(label, value);
}

static void
print_limits(const fido_cbor_info_t *info)
{
	int64_t room = fido_cbor_info_rk_remaining(info);

	print_number("maxmsgsiz", fido_cbor_info_maxmsgsiz(info));
	print_number("maxcredcntlst", fido_cbor_info_maxcredcntlst(info));
	print_number("maxcredlen", fido_cbor_info_maxcredidlen(info));
	print_number("maxcredblob", fido_cbor_info_maxcredbloblen(info));
	print_number("maxlargeblob", fido_cbor_info_maxlargeblob(info));
	print_unless_zero("maxrpids in minpinlen", fido_cbor_info_maxrpid_minpinlen(info));
	if (room >= 0)
		print_number("remaining rk(s)", (uint64_t)room);
	print_unless_zero("minpinlen", fido_cbor_info_minpinlen(info));
}

static void
print_retries(const char *what, fido_dev_t *dev, int (*get)(fido_dev_t *, int *))
{
	int count;

	if (get(dev, &count) == FIDO_OK)
		printf("%s retries: %d\n", what, count);
	else
		printf("%s retries: undefined\n", what);
}

static void
print_modality(uint64_t bits)
{
	/* By bit: FIDO Registry of Predefined Values, section 3.1. */
	static const char *const names[] = { "test of user presence", "fingerprint check",
		"pin check", "voice recognition", "face recognition", "location check",
		"eyeprint check", "drawn pattern check", "handprint verification", "none",
		"all required", "external pin", "external drawn pattern check" };

	printf("uv modality: 0x%" PRIx64 " (", bits);
	for (size_t i = 0; bits != 0; i++) {
		uint64_t bit = (uint64_t)1 << i;

		if (!(bits & bit))
			continue;
		if (i < PRS_COUNT(names))
			fputs(names[i], stdout);
		else
			printf("unknown 0x%" PRIx64, bit);
		bits &= ~bit;
		fputs(bits != 0 ? ", " : ")\n", stdout);
	}
}

static void
print_sensor(fido_dev_t *dev)
{
	static const char *const kinds[] = { "unknown", "touch", "swipe" };
	fido_bio_info_t *sensor = fido_bio_info_new();

	if (sensor != NULL && fido_bio_dev_get_info(dev, sensor) == FIDO_OK) {
		uint8_t kind = fido_bio_info_type(sensor);

		printf("sensor type: %u (%s)\n", kind, kinds[kind < PRS_COUNT(kinds) ? kind : 0]);
		print_number("max samples", fido_bio_info_max_samples(sensor));
	}
	fido_bio_info_free(&sensor);
}

static void
print_verification(fido_dev_t *dev, const fido_cbor_info_t *info)
{
	for (size_t i = 0; next_item("pin protocols", i, fido_cbor_info_protocols_len(info)); i++)
		printf("%u", fido_cbor_info_protocols_ptr(info)[i]);
	print_retries("pin", dev, fido_dev_get_retry_count);
	printf(
	    "pin change required: %s\n", fido_cbor_info_new_pin_required(info) ? "true" : "false");
	print_retries("uv", dev, fido_dev_get_uv_retry_count);
	print_unless_zero("platform uv attempt(s)", fido_cbor_info_uv_attempts(info));
	if (fido_cbor_info_uv_modality(info) != 0)
		print_modality(fido_cbor_info_uv_modality(info));
	print_sensor(dev);
}

static bool
print_recovery(struct tool *tool)
{
	char *json;
	enum prs_platform_result r = prs_platform_status(&json, tool->dev, false);

	if (json != NULL) {
		putchar('\n');
		ui_print_status(json);
	}
	free(json);
	return device_succeeded(tool, r);
}

bool
token_info(struct tool *tool)
{
	if (!token_open(tool) || !device_read_info(tool))
		return false;
	print_transport(tool->fido);
	if (!fido_dev_is_fido2(tool->fido))
		return true;
	print_abilities(tool->info);
	print_limits(tool->info);
	print_verification(tool->fido, tool->info);
	return tool->option['x'] == NULL || print_recovery(tool);
}
