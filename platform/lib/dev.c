/* Opens a device, or finds the one that fits, and learns who it is. */
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "prs/crypto.h"
#include "soft/soft.h"
#include "transport.h"

#define MAX_USB_DEVICES 64
#define MAX_QUOTED	512
#define INFO_EXTENSIONS 2 /* CTAP 2.1, section 6.4 */

static const char *const nouns[] = {
	[PRS_DEV_FIDO] = "device",
	[PRS_DEV_KEY] = "key",
	[PRS_DEV_BACKUP] = "backup",
	[PRS_DEV_KEY_OR_BACKUP] = "device",
};

static enum prs_platform_result
cannot_open(struct prs_dev *dev, int error)
{
	const char *remedy = "Check that it is plugged in; \"prs-token -L\" lists devices.";

	if (error == ENOMEM)
		return PF_NO_MEMORY(dev->platform);
	if (error == EACCES || error == EPERM)
		remedy = "Your user needs permission to read and write it.";
	else if (error == ENOTTY || error == ENXIO || error == EISDIR)
		remedy = "A device is a hidraw node, \"unix:\" and the path of prs-key's socket, "
			 "or a simulator at udp:127.0.0.1:PORT.";
	else if (error == EBUSY)
		remedy = "Another program is using it; let that finish.";
	else if (pf_carrier_of(dev->path) == PF_CARRIER_UDP)
		remedy = pf_udp_remedy(error);
	else if (pf_carrier_of(dev->path) == PF_CARRIER_UNIX)
		remedy = "Check that prs-key is running with that socket.";
	return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_DEVICE, "Cannot open the %s at %s: %s. %s",
	    dev->noun, dev->path, error == ENOTTY ? "it is not a FIDO device" : strerror(error),
	    remedy);
}

enum prs_platform_result
pf_path_check(struct prs_platform *platform, const char *path)
{
	char text[MAX_QUOTED];

	if (pf_carrier_of(path) != PF_CARRIER_READER)
		return PF_OK;
	return PF_FAIL(platform, PRS_PLATFORM_ERR_DEVICE,
	    "The path %s is not supported: the " PRS_EXTENSION " extension cannot be used over NFC "
	    "or PC/SC. Nothing was done. Plug the device into USB.",
	    prs_text_escape(text, sizeof(text), prs_string(path)));
}

/* A libfido2 that was built without this kind of reader takes the path for a missing file. */
static enum prs_platform_result
open_reader(struct prs_dev *dev, const char *path)
{
	if (fido_dev_open(dev->fido, path) == FIDO_OK)
		return PF_OK;
	return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_DEVICE,
	    "Cannot open the %s at %s. Check that it is on the reader, and that \"prs-token -L\" "
	    "lists it: libfido2 may have been built without this kind of reader.",
	    dev->noun, dev->path);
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

/* The last reply is to the getInfo with which libfido2 opens a device. */
static enum prs_platform_result
check_extension(struct prs_dev *dev)
{
	const struct pf_transport *transport = dev->transport;
	const bool fido2 = fido_dev_is_fido2(dev->fido);

	/* libfido2 takes a key whose getInfo has failed for a U2F key. */
	if (transport->error != 0)
		return pf_dev_fail(dev, FIDO_ERR_RX);
	if (!fido2 && errno == ENOMEM)
		return pf_dev_fail(dev, FIDO_ERR_INTERNAL);
	if (!fido2 && transport->reply_len == 1 && transport->reply[0] == PRS_ERR_HOST)
		return pf_dev_fail(dev, PRS_ERR_HOST);
	if (!fido2 || !lists_extension(PRS_BYTES(transport->reply, transport->reply_len)))
		return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_DEVICE,
		    "The device at %s does not have the " PRS_EXTENSION
		    " extension, so its credentials cannot be recovered.",
		    dev->path);
	return PF_OK;
}

enum prs_platform_result
pf_dev_identify(struct prs_dev *dev)
{
	uint8_t buffer[PRS_CARD_PREIMAGE_LEN], digest[PRS_HASH_LEN];
	struct prs_writer preimage = PRS_WRITER(buffer);
	enum prs_platform_result r;
	struct prs_reader result;
	struct prs_bytes bytes;

	pf_op(dev, PRS_OP_INFO, 0);
	if ((r = pf_op_call(&result, dev)) != PF_OK)
		return r;
	prs_read_array(&result, SIZE_MAX);
	if (prs_read_u32(&result) != PRS_PROTOCOL_VERSION)
		return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_DEVICE,
		    "The device at %s has another version of the extension. Upgrade this program.",
		    dev->path);
	prs_read_card(&dev->card, &result);
	if ((r = pf_dev_parsed(dev, &result)) != PF_OK)
		return r;
	prs_write_card_preimage(&preimage, &dev->card);
	bytes = prs_written(&preimage);
	if (prs_crypto_sha256(digest, &bytes, 1) != PRS_OK)
		return PF_NO_MEMORY(dev->platform);
	memcpy(dev->id, digest, sizeof(dev->id));
	return PF_OK;
}

static enum prs_platform_result
identify(struct prs_dev *dev, enum prs_dev_kind kind)
{
	enum prs_platform_result r = pf_dev_identify(dev);

	if (r != PF_OK)
		return r;
	dev->noun = nouns[dev->card.role == PRS_ROLE_KEY ? PRS_DEV_KEY : PRS_DEV_BACKUP];
	if (kind != PRS_DEV_KEY_OR_BACKUP && dev->noun != nouns[kind])
		return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_DEVICE,
		    "The device at %s is a %s, not a %s. Check which device is which.", dev->path,
		    dev->noun, nouns[kind]);
	return PF_OK;
}

struct prs_dev *
pf_dev_new(struct prs_platform *platform, const struct pf_dev_ops *ops, const char *path,
    enum prs_dev_kind kind)
{
	size_t size = PRS_ESCAPED_SIZE(strnlen(path, PATH_MAX));
	struct prs_dev *dev = calloc(1, sizeof(*dev));

	if (dev == NULL || (dev->path = malloc(size)) == NULL) {
		free(dev);
		return NULL;
	}
	prs_text_escape(dev->path, size, prs_string(path));
	dev->ops = ops;
	dev->platform = platform;
	dev->noun = nouns[kind];
	dev->next = platform->devices;
	return platform->devices = dev;
}

static enum prs_platform_result
open_path(
    struct prs_dev **out, struct prs_platform *platform, const char *path, enum prs_dev_kind kind)
{
	enum prs_platform_result r = PF_OK;
	struct prs_dev *dev;

	if (kind != PRS_DEV_FIDO && (r = pf_path_check(platform, path)) != PF_OK)
		return r;
	if ((dev = pf_dev_new(platform, &pf_fido_ops, path, kind)) == NULL ||
	    (dev->fido = fido_dev_new()) == NULL) {
		prs_dev_free(&dev);
		return PF_NO_MEMORY(platform);
	}
	if (pf_carrier_of(path) == PF_CARRIER_READER)
		r = open_reader(dev, path);
	else if ((dev->transport = pf_transport_open(dev->fido, path)) == NULL)
		r = cannot_open(dev, errno != 0 ? errno : EPROTO);
	else if (kind != PRS_DEV_FIDO && (r = check_extension(dev)) == PF_OK)
		r = identify(dev, kind);
	if (r != PF_OK)
		prs_dev_free(&dev);
	*out = dev;
	return r;
}

/* A device that was opened already has another part to play, and we hold its lock. */
static bool
is_open(const struct prs_platform *platform, const char *path)
{
	for (const struct prs_dev *dev = platform->devices; dev != NULL; dev = dev->next)
		if (strcmp(dev->path, path) == 0)
			return true;
	return false;
}

static enum prs_platform_result
choose(struct prs_dev **out, struct prs_platform *platform, enum prs_dev_kind kind,
    const fido_dev_info_t *list, size_t count)
{
	const char *reader = NULL;
	struct prs_dev *other = NULL;

	for (size_t i = 0; i < count && other == NULL; i++) {
		const char *path = fido_dev_info_path(fido_dev_info_ptr(list, i));

		if (kind != PRS_DEV_FIDO && pf_carrier_of(path) == PF_CARRIER_READER)
			reader = path;
		else if (!is_open(platform, path))
			open_path(*out == NULL ? out : &other, platform, path, kind);
	}
	if (*out == NULL && reader != NULL)
		return pf_path_check(platform, reader);
	if (*out == NULL)
		return PF_FAIL(platform, PRS_PLATFORM_ERR_DEVICE,
		    "No %s was found on USB. Plug it in and check that your user may open it, or "
		    "name it: /dev/hidrawN or unix:PATH.",
		    nouns[kind]);
	if (other == NULL)
		return PF_OK;
	pf_set_error(platform, "Both %s and %s could be the %s. Name the one that you mean.",
	    (*out)->path, other->path, nouns[kind]);
	prs_dev_free(out);
	prs_dev_free(&other);
	return PRS_PLATFORM_ERR_ARGUMENT;
}

enum prs_platform_result
prs_dev_open(
    struct prs_dev **out, struct prs_platform *platform, const char *path, enum prs_dev_kind kind)
{
	enum prs_platform_result r;
	fido_dev_info_t *list;
	size_t count = 0;

	*out = NULL;
	if ((size_t)kind >= PRS_COUNT(nouns))
		return PF_FAIL(
		    platform, PRS_PLATFORM_ERR_ARGUMENT, "There is no such kind of device.");
	if (path != NULL && is_open(platform, path))
		return PF_FAIL(platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "%s is named twice. The command needs two devices.", path);
	if (path != NULL && pf_soft_named(path))
		return pf_soft_open(out, platform, path, kind);
	if (path != NULL)
		return open_path(out, platform, path, kind);
	if ((list = fido_dev_info_new(MAX_USB_DEVICES)) == NULL)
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

void
prs_dev_free(struct prs_dev **handle)
{
	struct prs_dev *dev = *handle;

	if (dev == NULL)
		return;
	for (struct prs_dev **link = &dev->platform->devices; *link != NULL; link = &(*link)->next)
		if (*link == dev) {
			*link = dev->next;
			break;
		}
	dev->ops->close(dev);
	free(dev->path);
	prs_wipe(dev, sizeof(*dev));
	free(dev);
	*handle = NULL;
}

fido_dev_t *
prs_dev_fido(const struct prs_dev *dev)
{
	return dev->fido;
}
