/* The device that a mode works with. */
#include <string.h>

#include "platform/tools/tool.h"
#include "platform/ui/ask.h"
#include "prs/ctap.h"
#include "util/text.h"

#define MAX_QUOTED 256

bool
device_succeeded(struct tool *tool, enum prs_platform_result r)
{
	if (r != PRS_PLATFORM_OK)
		tool->failure = ui_finish(&tool->ui, tool->platform, r);
	return r == PRS_PLATFORM_OK;
}

/* CTAP 2.1, section 7.2.2. libfido2 would report that refusal as a broken transport. */
static bool
use_u2f(struct tool *tool)
{
	bool listed = false;

	if (!device_read_info(tool))
		return false;
	for (size_t i = 0; i < fido_cbor_info_versions_len(tool->info); i++)
		listed =
		    listed || strcmp(fido_cbor_info_versions_ptr(tool->info)[i], "U2F_V2") == 0;
	if (!listed && device_option(tool, "alwaysUv") == FIDO_OPT_TRUE)
		return FAIL("The key always verifies its user, which turns U2F off. Leave -u out, "
			    "or stop that with \"prs-token -D -u\".");
	fido_dev_force_u2f(tool->fido);
	return true;
}

bool
device_open(struct tool *tool, const char *path, enum prs_dev_kind kind)
{
	if (tool->option['x'] == NULL)
		kind = PRS_DEV_FIDO;
	if ((tool->platform = ui_platform_new(&tool->ui)) == NULL)
		return FAIL("Out of memory.");
	if (tool->service != NULL &&
	    !device_succeeded(tool, prs_platform_set_service(tool->platform, tool->service)))
		return false;
	if (tool->service_ca != NULL &&
	    !device_succeeded(tool, prs_platform_set_service_ca(tool->platform, tool->service_ca)))
		return false;
	if (!device_succeeded(tool, prs_dev_open(&tool->dev, tool->platform, path, kind)))
		return false;
	tool->fido = prs_dev_fido(tool->dev);
	tool->path = path;
	return !tool->mode->u2f || tool->option['u'] == NULL || use_u2f(tool);
}

void
device_close(struct tool *tool)
{
	prs_wipe(tool->pin, sizeof(tool->pin));
	fido_cbor_info_free(&tool->info);
	prs_dev_free(&tool->dev);
	prs_platform_free(&tool->platform);
}

bool
device_ask_pin(struct tool *tool)
{
	char path[MAX_QUOTED], prompt[2 * MAX_QUOTED];
	const char *refusal;

	if (!fido_dev_has_pin(tool->fido))
		return device_ok(tool, FIDO_ERR_PIN_NOT_SET);
	prs_text_escape(path, sizeof(path), prs_string(tool->path != NULL ? tool->path : "on USB"));
	snprintf(prompt, sizeof(prompt), "PIN for the key (%s): ", path);
	if ((refusal = ui_ask_pin(tool->pin, prompt)) != NULL)
		return FAIL("%s", refusal);
	if (strlen(tool->pin) < PRS_MIN_PIN)
		return FAIL(
		    "A PIN has at least %d characters. This one was not tried.", PRS_MIN_PIN);
	return true;
}

const char *
device_pin(const struct tool *tool)
{
	return tool->pin[0] != '\0' ? tool->pin : NULL;
}

bool
device_retry(struct tool *tool, int status)
{
	/* The last three: the key's own verification failed, or may not be used for this. */
	bool wanted = status == FIDO_ERR_PIN_REQUIRED ||
	    (fido_dev_has_pin(tool->fido) &&
		(status == FIDO_ERR_UV_INVALID || status == FIDO_ERR_UV_BLOCKED ||
		    status == FIDO_ERR_UNAUTHORIZED_PERM));

	if (!wanted || device_pin(tool) != NULL)
		return false;
	tool->pin_refused = !device_ask_pin(tool);
	return !tool->pin_refused;
}

bool
device_ok(struct tool *tool, int status)
{
	return !tool->pin_refused && device_succeeded(tool, prs_dev_explain(tool->dev, status));
}

bool
device_read_info(struct tool *tool)
{
	if (tool->info != NULL)
		return true;
	if ((tool->info = fido_cbor_info_new()) == NULL)
		return FAIL("Out of memory.");
	return !fido_dev_is_fido2(tool->fido) ||
	    device_ok(tool, fido_dev_get_cbor_info(tool->fido, tool->info));
}

fido_opt_t
device_option(const struct tool *tool, const char *name)
{
	for (size_t i = 0; i < fido_cbor_info_options_len(tool->info); i++)
		if (strcmp(fido_cbor_info_options_name_ptr(tool->info)[i], name) == 0)
			return fido_cbor_info_options_value_ptr(tool->info)[i] ? FIDO_OPT_TRUE :
										 FIDO_OPT_FALSE;
	return FIDO_OPT_OMIT;
}

bool
device_expect(struct tool *tool, unsigned char flag, const char *extension)
{
	if (tool->option[flag] == NULL || !fido_dev_is_fido2(tool->fido))
		return true;
	if (!device_read_info(tool))
		return false;
	for (size_t i = 0; i < fido_cbor_info_extensions_len(tool->info); i++)
		if (strcmp(fido_cbor_info_extensions_ptr(tool->info)[i], extension) == 0)
			return true;
	complain("warning: The key does not have the %s extension, so -%c has no effect.",
	    extension, flag);
	return true;
}
