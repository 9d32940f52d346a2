/* Begins a ceremony by agreeing on its key with the device, keeps it open, and ends it. */
#include <string.h>
#include <time.h>

#include "platform/lib/base/message.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/operation.h"
#include "platform/lib/device/pin.h"
#include "prs/crypto.h"

#define KEEP_SECONDS 60

static void
write_begin(struct prs_dev *dev, enum prs_purpose purpose, const struct pf_terms *terms,
    const uint8_t point[PRS_POINT_LEN])
{
	struct prs_writer *args = pf_op(dev, PRS_OP_BEGIN, 3);

	prs_write_uint(args, purpose);
	if (terms == NULL) {
		prs_write_array(args, 0);
	} else if (purpose == PRS_PURPOSE_REVOKE) {
		prs_write_array(args, 2);
		prs_write_bytes(args, PRS_BYTES(terms->lost, PRS_DEVICE_ID_LEN));
		prs_write_bool(args, terms->even_if_last);
	} else {
		prs_write_array(args, 4);
		prs_write_bytes(args, PRS_BYTES(terms->lost, PRS_DEVICE_ID_LEN));
		prs_write_bytes(args, PRS_BYTES(terms->peer, PRS_DEVICE_ID_LEN));
		prs_write_string(args, terms->lost_name);
		prs_write_string(args, terms->key_name);
	}
	prs_write_bytes(args, PRS_BYTES(point, PRS_POINT_LEN));
}

enum prs_platform_result
pf_ceremony_begin(struct prs_dev *dev, enum prs_purpose purpose, const struct pf_terms *terms)
{
	uint8_t point[PRS_POINT_LEN], buffer[sizeof(PRS_LABEL_CEREMONY) + PRS_HASH_LEN];
	struct prs_writer info = PRS_WRITER(buffer);
	char pin[PRS_PLATFORM_PIN_SIZE];
	uint8_t secret[PRS_SECRET_LEN];
	struct prs_reader result;
	enum prs_platform_result r;
	enum prs_result agreed;

	pf_ceremony_end(dev);
	if (prs_crypto_generate(secret, point) != PRS_OK) {
		r = PF_NO_MEMORY(dev->platform);
		goto out;
	}
	if ((r = pf_pin_get(pin, dev)) != PF_OK)
		goto out;
	write_begin(dev, purpose, terms, point);
	if (dev->soft == NULL)
		pf_say(dev->platform, PRS_PLATFORM_REQUEST, "Touch the %s.", dev->noun);
	prs_write_label(&info, PRS_LABEL_CEREMONY);
	if ((r = pf_op_verified(&result, prs_write_space(&info, PRS_HASH_LEN), dev, pin)) != PF_OK)
		goto out;
	prs_read_tuple(&result, 1);
	prs_read_fixed(point, &result, sizeof(point));
	agreed = prs_crypto_agree(dev->ceremony.key, secret, point, prs_written(&info));
	if (agreed == PRS_ERR_HOST) {
		r = pf_dev_no_memory(dev);
		goto out;
	}
	prs_read_require(&result, agreed == PRS_OK);
	dev->ceremony.open = (r = pf_dev_parsed(dev, &result)) == PF_OK;
	dev->ceremony.purpose = purpose;
	dev->ceremony.used = time(NULL);
	if (dev->keeps_pin)
		memcpy(dev->pin, pin, sizeof(pin));
out:
	dev->keeps_pin = false;
	prs_wipe(pin, sizeof(pin));
	prs_wipe(secret, sizeof(secret));
	return r;
}

enum prs_platform_result
pf_ceremony_keep(struct prs_dev *dev)
{
	struct prs_reader result;

	if (dev == NULL || !dev->ceremony.open || time(NULL) - dev->ceremony.used < KEEP_SECONDS)
		return PF_OK;
	pf_op(dev, PRS_OP_INFO, 0);
	return pf_op_call(&result, dev);
}

/*
 * If END does not reach the device, the ceremony's key is still wiped here, and the device times
 * out.
 */
void
pf_ceremony_end(struct prs_dev *dev)
{
	char error[PF_MESSAGE_SIZE];

	if (dev->ceremony.open && dev->status != FIDO_ERR_RX && dev->status != FIDO_ERR_TX) {
		memcpy(error, dev->platform->error, sizeof(error));
		pf_op(dev, PRS_OP_END, 0);
		pf_op_run(dev);
		memcpy(dev->platform->error, error, sizeof(error));
	}
	prs_wipe(&dev->ceremony, sizeof(dev->ceremony));
}

void
pf_ceremony_keep_unnoticed(struct prs_dev *dev)
{
	struct pf_op_state interrupted;

	pf_op_suspend(&interrupted, dev);
	(void)pf_ceremony_keep(dev);
	pf_op_resume(dev, &interrupted);
}
