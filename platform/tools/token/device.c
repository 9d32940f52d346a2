/* prs-token -L, -S, -C, -R and -V with no other option. */
#include "platform/tools/token/token.h"

#define MAX_DEVICES 64

static void
print_device(const fido_dev_info_t *device)
{
	print_text(fido_dev_info_path(device));
	printf(": vendor=0x%04x, product=0x%04x (", (uint16_t)fido_dev_info_vendor(device),
	    (uint16_t)fido_dev_info_product(device));
	print_text(fido_dev_info_manufacturer_string(device));
	putchar(' ');
	print_text(fido_dev_info_product_string(device));
	puts(")");
}

bool
token_list_devices(struct tool *tool)
{
	fido_dev_info_t *list = fido_dev_info_new(MAX_DEVICES);
	size_t count = 0;
	int r =
	    list == NULL ? FIDO_ERR_INTERNAL : fido_dev_info_manifest(list, MAX_DEVICES, &count);

	(void)tool;
	for (size_t i = 0; i < count; i++)
		print_device(fido_dev_info_ptr(list, i));
	fido_dev_info_free(&list, MAX_DEVICES);
	return r == FIDO_OK || FAIL("Cannot list the devices: %s.", fido_strerr(r));
}

bool
token_set_pin(struct tool *tool)
{
	if (!token_open_with(tool, "clientPin", "a PIN"))
		return false;
	if (fido_dev_has_pin(tool->fido))
		return FAIL("The key has a PIN already. \"prs-token -C\" changes it.");
	return device_succeeded(tool, prs_dev_set_pin(tool->dev));
}

bool
token_change_pin(struct tool *tool)
{
	if (!token_open_with(tool, "clientPin", "a PIN"))
		return false;
	if (!fido_dev_has_pin(tool->fido))
		return device_ok(tool, FIDO_ERR_PIN_NOT_SET);
	return device_succeeded(tool, prs_dev_set_pin(tool->dev));
}

bool
token_reset(struct tool *tool)
{
	int r;

	if (!token_open(tool))
		return false;
	if (!fido_dev_is_fido2(tool->fido))
		return FAIL("The key has only U2F, which has no reset.");
	if ((r = fido_dev_reset(tool->fido)) == FIDO_ERR_NOT_ALLOWED)
		return FAIL(
		    "The key takes a reset only in its first seconds, and has erased nothing. "
		    "Plug it in again or restart prs-key, and run the command at once.");
	return device_ok(tool, r);
}

bool
token_version(struct tool *tool)
{
	(void)tool;
	fputs(PRS_VERSION "\n", stderr);
	return true;
}
