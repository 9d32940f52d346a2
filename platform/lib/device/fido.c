/* Finds and opens authenticators, and sends them operations inside libfido2's getAssertion. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/device/dev.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/fido.h"
#include "platform/lib/device/transport.h"
#include "platform/lib/device/udp.h"

#define MAX_USB_DEVICES 64
#define INFO_EXTENSIONS 2 /* CTAP 2.1, section 6.4 */

static enum prs_platform_result
send_by_fido(struct prs_bytes *output, struct prs_dev *dev, const struct pf_exchange *exchange)
{
	struct pf_transport *transport = dev->transport;
	fido_assert_t *assert = exchange->assert;
	int r;

	if (transport == NULL)
		return pf_dev_fail(dev, FIDO_ERR_UNSUPPORTED_EXTENSION);
	/* These arguments are valid, so only an allocation can fail. */
	if (fido_assert_set_rp(assert, PRS_RESERVED_RP_ID) != FIDO_OK ||
	    fido_assert_set_clientdata_hash(assert, exchange->client_data_hash, PRS_HASH_LEN) !=
		FIDO_OK ||
	    fido_assert_set_up(assert, exchange->pin != NULL ? FIDO_OPT_OMIT : FIDO_OPT_FALSE) !=
		FIDO_OK)
		return pf_dev_no_memory(dev);
	transport->input = prs_written(&dev->message);
	r = fido_dev_get_assert(dev->fido, assert, exchange->pin);
	transport->input = PRS_NOTHING;
	*output = transport->output;
	dev->status = r;
	return r == FIDO_OK ? PF_OK : pf_dev_fail(dev, r);
}

static void
close_fido(struct prs_dev *dev)
{
	if (dev->fido != NULL)
		fido_dev_close(dev->fido);
	fido_dev_free(&dev->fido);
}

static const struct pf_dev_ops fido_ops = { send_by_fido, close_fido };

static enum prs_platform_result
cannot_open(struct prs_dev *dev, int error)
{
	const char *hint = PF_ADVICE(dev->platform, ADVICE_CHECK_PLUGGED_IN);

	if (error == ENOMEM)
		return PF_NO_MEMORY(dev->platform);
	if (error == EACCES || error == EPERM)
		hint = "Your user needs permission to read and write it.";
	else if (error == ENOTTY || error == ENXIO || error == EISDIR)
		hint = "A device is a hidraw node, \"unix:\" and the path of prs-key's socket, "
		       "or a simulator at udp:127.0.0.1:PORT.";
	else if (error == EBUSY)
		hint = "Another program is using it; let that finish.";
	else if (pf_bus_of(dev->path) == PF_BUS_UDP)
		hint = pf_udp_hint(error);
	else if (pf_bus_of(dev->path) == PF_BUS_UNIX)
		hint = "Check that prs-key is running with that socket.";
	return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_DEVICE, "Cannot open the %s at %s: %s. %s",
	    dev->noun, dev->path, error == ENOTTY ? "it is not a FIDO device" : strerror(error),
	    hint);
}

/* A libfido2 that was built without this kind of reader treats the path as a missing file. */
static enum prs_platform_result
open_reader(struct prs_dev *dev, const char *path)
{
	if (fido_dev_open(dev->fido, path) == FIDO_OK)
		return PF_OK;
	return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_DEVICE, "Cannot open the %s at %s. %s",
	    dev->noun, dev->path, PF_ADVICE(dev->platform, ADVICE_CHECK_READER));
}

static bool
lists_extension(struct prs_bytes reply)
{
	struct prs_reader info = prs_reader(reply), names;

	prs_read_raw(&info, 1);
	if (!prs_map_int(&names, &info, INFO_EXTENSIONS))
		return false;
	for (size_t left = prs_read_array(&names, SIZE_MAX); left > 0 && !names.failed; left--)
		if (prs_equal(prs_read_text(&names, SIZE_MAX), PRS_LITERAL(PRS_EXTENSION)))
			return true;
	return false;
}

/*
 * The device has the extension, but libfido2 did not take its getInfo. It does not say why, so it
 * gets a second try: if it then takes the answer, it lacked memory the first time.
 */
static enum prs_platform_result
explain_failed_info(struct prs_dev *dev)
{
	fido_cbor_info_t *info = fido_cbor_info_new();
	const int status = info != NULL ? fido_dev_get_cbor_info(dev->fido, info) : FIDO_OK;

	fido_cbor_info_free(&info);
	return status == FIDO_OK ? pf_dev_no_memory(dev) : pf_dev_fail(dev, status);
}

/*
 * The transport still has the reply to the getInfo with which libfido2 opens a device. If that
 * request fails in any way, libfido2 reports success and takes the device for a U2F key.
 */
static enum prs_platform_result
check_extension(struct prs_dev *dev)
{
	const struct pf_transport *transport = dev->transport;
	const struct prs_bytes info = PRS_BYTES(transport->reply, transport->reply_len);

	if (transport->error != 0)
		return pf_dev_fail(dev, FIDO_ERR_RX);
	if (transport->just_sent) /* libfido2 had no buffer to read the reply into */
		return pf_dev_no_memory(dev);
	if (info.len == 1 && info.ptr[0] == PRS_ERR_HOST)
		return pf_dev_fail(dev, PRS_ERR_HOST);
	if (lists_extension(info))
		return fido_dev_is_fido2(dev->fido) ? PF_OK : explain_failed_info(dev);
	return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_DEVICE,
	    "The device at %s does not have the " PRS_EXTENSION
	    " extension, so its credentials cannot be recovered.",
	    dev->path);
}

static enum prs_platform_result
identify(struct prs_dev *dev, enum prs_dev_kind kind)
{
	enum prs_platform_result r = pf_dev_identify(dev);
	enum prs_dev_kind found;

	if (r != PF_OK)
		return r;
	found = dev->card.role == PRS_ROLE_KEY ? PRS_DEV_KEY : PRS_DEV_BACKUP;
	dev->noun = pf_dev_noun(found);
	if (kind != PRS_DEV_KEY_OR_BACKUP && kind != found)
		return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_DEVICE,
		    "The device at %s is a %s, not a %s. Check which device is which.", dev->path,
		    dev->noun, pf_dev_noun(kind));
	return PF_OK;
}

enum prs_platform_result
pf_fido_open(
    struct prs_dev **out, struct prs_platform *platform, const char *path, enum prs_dev_kind kind)
{
	enum prs_platform_result r = PF_OK;
	struct prs_dev *dev;

	if (kind != PRS_DEV_FIDO && (r = pf_path_check(platform, path)) != PF_OK)
		return r;
	if ((dev = pf_dev_new(platform, &fido_ops, path, kind)) == NULL ||
	    (dev->fido = fido_dev_new()) == NULL) {
		prs_dev_free(&dev);
		return PF_NO_MEMORY(platform);
	}
	if (pf_bus_of(path) == PF_BUS_READER)
		r = open_reader(dev, path);
	else if ((dev->transport = pf_transport_open(dev->fido, path)) == NULL)
		r = cannot_open(dev, errno);
	else if (kind != PRS_DEV_FIDO && (r = check_extension(dev)) == PF_OK)
		r = identify(dev, kind);
	if (r != PF_OK)
		prs_dev_free(&dev);
	*out = dev;
	return r;
}

static enum prs_platform_result
choose(struct prs_dev **out, struct prs_platform *platform, enum prs_dev_kind kind,
    const fido_dev_info_t *list, size_t count)
{
	const char *reader = NULL;
	struct prs_dev *other = NULL;

	for (size_t i = 0; i < count && other == NULL; i++) {
		const char *path = fido_dev_info_path(fido_dev_info_ptr(list, i));

		if (kind != PRS_DEV_FIDO && pf_bus_of(path) == PF_BUS_READER)
			reader = path;
		else if (!pf_dev_is_open(platform, path))
			pf_fido_open(*out == NULL ? out : &other, platform, path, kind);
	}
	if (*out == NULL && reader != NULL)
		return pf_path_check(platform, reader);
	if (*out == NULL)
		return PF_FAIL(platform, PRS_PLATFORM_ERR_DEVICE,
		    "No %s was found on USB. Plug it in and check that your user may open it, or "
		    "name it: /dev/hidrawN or unix:PATH.",
		    pf_dev_noun(kind));
	if (other == NULL)
		return PF_OK;
	pf_set_error(platform, "Both %s and %s could be the %s. Name the one that you mean.",
	    (*out)->path, other->path, pf_dev_noun(kind));
	prs_dev_free(out);
	prs_dev_free(&other);
	return PRS_PLATFORM_ERR_ARGUMENT;
}

enum prs_platform_result
pf_fido_find(struct prs_dev **out, struct prs_platform *platform, enum prs_dev_kind kind)
{
	fido_dev_info_t *list = fido_dev_info_new(MAX_USB_DEVICES);
	enum prs_platform_result r;
	size_t count = 0;

	*out = NULL;
	if (list == NULL)
		return PF_NO_MEMORY(platform);
	fido_dev_info_manifest(list, MAX_USB_DEVICES, &count);
	r = choose(out, platform, kind, list, count);
	fido_dev_info_free(&list, MAX_USB_DEVICES);
	return r;
}

void
pf_usb_paths(char *out, size_t size)
{
	fido_dev_info_t *list = fido_dev_info_new(MAX_USB_DEVICES);
	size_t count = 0, len = 0;

	out[0] = '\0';
	if (list != NULL)
		fido_dev_info_manifest(list, MAX_USB_DEVICES, &count);
	for (size_t i = 0; i < count; i++, len = strlen(out))
		snprintf(
		    out + len, size - len, "%s ", fido_dev_info_path(fido_dev_info_ptr(list, i)));
	fido_dev_info_free(&list, MAX_USB_DEVICES);
}
