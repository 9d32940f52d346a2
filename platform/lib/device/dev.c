/* Makes, identifies and frees a device of either sort. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "platform/lib/base/message.h"
#include "platform/lib/device/dev.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/operation.h"
#include "prs/crypto.h"
#include "util/text.h"

const char *
pf_dev_noun(enum prs_dev_kind kind)
{
	static const char *const nouns[] = {
		[PRS_DEV_FIDO] = "device",
		[PRS_DEV_KEY] = "key",
		[PRS_DEV_BACKUP] = "backup",
		[PRS_DEV_KEY_OR_BACKUP] = "device",
	};

	return (size_t)kind < PRS_COUNT(nouns) ? nouns[kind] : NULL;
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
	dev->noun = pf_dev_noun(kind);
	dev->next = platform->devices;
	return platform->devices = dev;
}

bool
pf_dev_is_open(const struct prs_platform *platform, const char *path)
{
	for (const struct prs_dev *dev = platform->devices; dev != NULL; dev = dev->next)
		if (strcmp(dev->path, path) == 0)
			return true;
	return false;
}

void
prs_dev_free(struct prs_dev **handle)
{
	struct prs_dev *dev = *handle;

	if (dev == NULL)
		return;
	for (struct prs_dev **at = &dev->platform->devices; *at != NULL; at = &(*at)->next)
		if (*at == dev) {
			*at = dev->next;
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
