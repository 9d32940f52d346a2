/* prs-token: a key's settings (CTAP 2.1, section 6.11). */
#include <fido/config.h>
#include <inttypes.h>
#include <string.h>

#include "platform/tools/token/token.h"

#define MAX_SITES      64
#define LIBFIDO2_SITES 128 /* version 1.12 signs no more bytes of parameters */

static bool
apply(struct tool *tool, int (*send)(fido_dev_t *, const char *pin))
{
	int r;

	do
		r = send(tool->fido, device_pin(tool));
	while (device_retry(tool, r));
	return device_ok(tool, r);
}

bool
config_enterprise(struct tool *tool)
{
	return token_open_with(tool, "ep", "enterprise attestation") &&
	    apply(tool, fido_dev_enable_entattest);
}

bool
config_always_uv(struct tool *tool)
{
	fido_opt_t wanted = tool->option['S'] != NULL ? FIDO_OPT_TRUE : FIDO_OPT_FALSE;

	return token_open_with(tool, "alwaysUv", "alwaysUv") &&
	    (device_option(tool, "alwaysUv") == wanted || apply(tool, fido_dev_toggle_always_uv));
}

static bool
open_pin_policy(struct tool *tool)
{
	return token_open_with(tool, "setMinPINLength", "rules for its PIN");
}

bool
config_force_change(struct tool *tool)
{
	return open_pin_policy(tool) && apply(tool, fido_dev_force_pin_change);
}

bool
config_pin_length(struct tool *tool)
{
	size_t length = (size_t)tool_number(
	    tool, 'l', 1, PRS_PLATFORM_PIN_SIZE - 1, "-l takes a length of at most 63, not ");
	int r;

	if (!open_pin_policy(tool))
		return false;
	if (length < fido_cbor_info_minpinlen(tool->info))
		return FAIL("The key wants PINs of at least %" PRIu64
			    " characters, and only a reset lowers that.",
		    fido_cbor_info_minpinlen(tool->info));
	do
		r = fido_dev_set_pin_minlen(tool->fido, length, device_pin(tool));
	while (device_retry(tool, r));
	return device_ok(tool, r);
}

/* Cuts the list at its commas. */
static size_t
split(const char *sites[MAX_SITES], char *list, const struct tool *tool)
{
	size_t count = 0;

	for (const char *site; (site = strsep(&list, ",")) != NULL; sites[count++] = site)
		if (site[0] == '\0' || count == MAX_SITES)
			tool_misuse(tool, "-m takes 1 to 64 sites with commas between them, not ",
			    tool->option['m']);
	return count;
}

bool
config_pin_sites(struct tool *tool)
{
	char list[INPUT_MAX_TEXT + 1];
	const char *sites[MAX_SITES];
	size_t len = prs_copy(list, prs_string(token_text(tool, 'm'))), count;
	int r;

	list[len] = '\0';
	count = split(sites, list, tool);
	if (!open_pin_policy(tool))
		return false;
	do
		r = fido_dev_set_pin_minlen_rpid(tool->fido, sites, count, device_pin(tool));
	while (device_retry(tool, r));
	if (r == FIDO_ERR_INTERNAL && len > LIBFIDO2_SITES / 2)
		return FAIL("libfido2 cannot send that list, which must come to under %d bytes. "
			    "Nothing was changed: name fewer sites.",
		    LIBFIDO2_SITES);
	if (r == FIDO_ERR_KEY_STORE_FULL)
		return FAIL(
		    "The key has no room for that list, and has changed nothing. It takes at "
		    "most %" PRIu64 " sites.",
		    fido_cbor_info_maxrpid_minpinlen(tool->info));
	return device_ok(tool, r);
}
