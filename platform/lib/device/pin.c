/* Asks for a device's PIN, or for a new one. */
#include <stdio.h>
#include <string.h>

#include "platform/lib/base/message.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/pin.h"
#include "util/text.h"

static enum prs_platform_result
ask(char pin[PRS_PLATFORM_PIN_SIZE], struct prs_dev *dev, const char *what)
{
	struct prs_platform *platform = dev->platform;
	char prompt[PF_MESSAGE_SIZE];
	const char *refusal;

	snprintf(prompt, sizeof(prompt), "%s for the %s (%s): ", what, dev->noun, dev->path);
	if ((refusal = platform->ui.ask_pin(platform->arg, pin, prompt)) != NULL)
		return PF_FAIL(platform, PRS_PLATFORM_ERR_PIN, "%s", refusal);
	if (strlen(pin) < PRS_MIN_PIN)
		return PF_FAIL(platform, PRS_PLATFORM_ERR_PIN,
		    "A PIN has at least %d characters. It was not tried on the %s.", PRS_MIN_PIN,
		    dev->noun);
	return PF_OK;
}

/* old is NULL for a device's first PIN. */
static enum prs_platform_result
set_pin(char pin[PRS_PLATFORM_PIN_SIZE], struct prs_dev *dev, const char *old)
{
	char again[PRS_PLATFORM_PIN_SIZE];
	enum prs_platform_result r;
	int status;

	if ((r = ask(pin, dev, "New PIN")) != PF_OK ||
	    (r = ask(again, dev, "New PIN again")) != PF_OK)
		goto out;
	if (!prs_text_is_plain(prs_string(pin)))
		r = PF_FAIL(dev->platform, PRS_PLATFORM_ERR_PIN,
		    "That PIN has control characters or is not UTF-8, so a browser could not send "
		    "it. None was set: run the command again.");
	else if (!prs_equal(prs_string(pin), prs_string(again)))
		r = PF_FAIL(dev->platform, PRS_PLATFORM_ERR_PIN,
		    "The two PINs differ, so none was set. Run the command again.");
	else if ((status = fido_dev_set_pin(dev->fido, pin, old)) == FIDO_ERR_PIN_POLICY_VIOLATION)
		r = PF_FAIL(dev->platform, PRS_PLATFORM_ERR_PIN,
		    "The %s does not take that PIN. Choose a longer one%s, of at most 63 bytes.",
		    dev->noun, old != NULL ? " that differs from the old" : "");
	else if (status != FIDO_OK)
		r = pf_dev_fail(dev, status);
out:
	prs_wipe(again, sizeof(again));
	return r;
}

/* Asks the device each time, since libfido2's own flag dates from when it was opened. */
static enum prs_platform_result
has_pin(bool *set, struct prs_dev *dev)
{
	fido_cbor_info_t *info = fido_cbor_info_new();
	int status;

	*set = false;
	if (info == NULL)
		return pf_dev_no_memory(dev);
	status = fido_dev_get_cbor_info(dev->fido, info);
	for (size_t i = 0; status == FIDO_OK && i < fido_cbor_info_options_len(info); i++)
		if (strcmp(fido_cbor_info_options_name_ptr(info)[i], "clientPin") == 0)
			*set = fido_cbor_info_options_value_ptr(info)[i];
	fido_cbor_info_free(&info);
	return status == FIDO_OK ? PF_OK : pf_dev_fail(dev, status);
}

enum prs_platform_result
pf_pin_get(char pin[PRS_PLATFORM_PIN_SIZE], struct prs_dev *dev)
{
	enum prs_platform_result r;
	bool set;

	if (dev->pin[0] != '\0' || dev->soft != NULL) {
		memcpy(pin, dev->pin, sizeof(dev->pin));
		prs_wipe(dev->pin, sizeof(dev->pin));
		return PF_OK;
	}
	if ((r = has_pin(&set, dev)) != PF_OK)
		return r;
	return set ? ask(pin, dev, "PIN") : set_pin(pin, dev, NULL);
}

enum prs_platform_result
prs_dev_set_pin(struct prs_dev *dev)
{
	char old[PRS_PLATFORM_PIN_SIZE], pin[PRS_PLATFORM_PIN_SIZE];
	enum prs_platform_result r;
	bool set;

	if (dev->soft != NULL)
		return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_ARGUMENT, "This backup has no PIN.");
	if ((r = has_pin(&set, dev)) == PF_OK && (!set || (r = ask(old, dev, "PIN")) == PF_OK))
		r = set_pin(pin, dev, set ? old : NULL);
	prs_wipe(old, sizeof(old));
	prs_wipe(pin, sizeof(pin));
	return r;
}
