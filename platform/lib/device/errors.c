/* Words each code with which a device or libfido2 can fail. */
#include <errno.h>
#include <string.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/transport.h"
#include "util/text.h"

#define MAX_QUOTED 512
#define AGAIN	   "run the command again"

static enum prs_platform_result
wrong_pin(struct prs_dev *dev)
{
	int tries = 0;

	if (fido_dev_get_retry_count(dev->fido, &tries) != FIDO_OK)
		return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_PIN,
		    "Wrong PIN for the %s. Check it, and " AGAIN ".", dev->noun);
	return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_PIN,
	    "Wrong PIN for the %s: %d %s left before it locks for good. Check that this is the "
	    "right device and PIN, and " AGAIN ".",
	    dev->noun, tries, tries == 1 ? "try is" : "tries are");
}

/*
 * libfido2's own transports do not say whether they have failed, so with one of those it may be so.
 */
static bool
may_be_cut_off(const struct prs_dev *dev)
{
	return dev->transport != NULL ? dev->transport->error != 0 : dev->fido != NULL;
}

static enum prs_platform_result
unreachable(struct prs_dev *dev)
{
	int error;

	if (dev->transport == NULL)
		return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_DEVICE,
		    "The %s at %s stopped answering. Nothing is lost: keep it on the reader, "
		    "and " AGAIN ".",
		    dev->noun, dev->path);
	error = dev->transport->error;
	if (error == EBUSY)
		return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_DEVICE,
		    "The %s at %s is busy with another program. Let that finish, and " AGAIN ".",
		    dev->noun, dev->path);
	return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_DEVICE,
	    "The %s at %s stopped answering (%s). Nothing is lost: connect it, and " AGAIN ".",
	    dev->noun, dev->path, strerror(error));
}

/*
 * The transport worked, so the failure is libfido2's own. It has no code for a lack of memory, and
 * gives those that it also gives for a malformed answer, so the message names both causes.
 */
static enum prs_platform_result
failed_in_libfido2(struct prs_dev *dev, int status)
{
	return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_DEVICE,
	    "The exchange with the %s at %s failed (%s): it gave a malformed answer, or this "
	    "computer ran out of memory. Nothing is lost: " AGAIN ".",
	    dev->noun, dev->path, fido_strerr(status));
}

enum prs_platform_result
pf_dev_no_memory(struct prs_dev *dev)
{
	dev->status = FIDO_ERR_INTERNAL;
	return PF_NO_MEMORY(dev->platform);
}

enum prs_platform_result
pf_dev_fail(struct prs_dev *dev, int status)
{
	struct prs_platform *platform = dev->platform;

	/*
	 * libfido2 gives this code for any failure to agree on a PIN secret, also if the device is
	 * gone.
	 */
	if (status == FIDO_ERR_INTERNAL && may_be_cut_off(dev))
		status = FIDO_ERR_RX;
	dev->status = status;
	if (status == FIDO_ERR_UNSUPPORTED_EXTENSION && pf_path_check(platform, dev->path) != PF_OK)
		return PRS_PLATFORM_ERR_DEVICE;
	switch (status) {
	case FIDO_ERR_TX:
	case FIDO_ERR_RX:
		return may_be_cut_off(dev) ? unreachable(dev) : failed_in_libfido2(dev, status);
	case FIDO_ERR_RX_NOT_CBOR:
	case FIDO_ERR_RX_INVALID_CBOR:
	case FIDO_ERR_INTERNAL:
		return failed_in_libfido2(dev, status);
	case FIDO_ERR_PIN_INVALID:
		return wrong_pin(dev);
	case FIDO_ERR_PIN_AUTH_BLOCKED:
		return PF_FAIL(platform, PRS_PLATFORM_ERR_PIN,
		    "The %s has had three wrong PINs in a row. Unplug it or restart prs-key, "
		    "and " AGAIN " with the right PIN.",
		    dev->noun);
	case FIDO_ERR_PIN_BLOCKED:
		return PF_FAIL(platform, PRS_PLATFORM_ERR_PIN,
		    "The %s has had too many wrong PINs, and is locked for good. %s", dev->noun,
		    dev->card.role == PRS_ROLE_BACKUP ?
			PF_ADVICE(platform, ADVICE_PAIR_ANOTHER_BACKUP) :
			PF_ADVICE(platform, ADVICE_RECOVER_LOCKED_KEY));
	case FIDO_ERR_PIN_POLICY_VIOLATION:
		return PF_FAIL(platform, PRS_PLATFORM_ERR_PIN, "The %s wants a new PIN first. %s",
		    dev->noun, PF_ADVICE(platform, ADVICE_CHANGE_PIN));
	case FIDO_ERR_OPERATION_DENIED:
	case FIDO_ERR_KEEPALIVE_CANCEL:
		return PF_FAIL(platform, PRS_PLATFORM_ERR_DECLINED,
		    "The request was declined on the %s. Nothing is lost.", dev->noun);
	case FIDO_ERR_USER_ACTION_TIMEOUT:
	case FIDO_ERR_ACTION_TIMEOUT:
		return PF_FAIL(platform, PRS_PLATFORM_ERR_DECLINED,
		    "The %s was not touched in time. Nothing is lost: " AGAIN ".", dev->noun);
	case FIDO_ERR_KEY_STORE_FULL:
		return PF_FAIL(platform, PRS_PLATFORM_ERR_FULL,
		    "The %s's storage is full. Nothing is lost: make room (for prs-key, on the "
		    "disk of its state), and " AGAIN ".",
		    dev->noun);
	case PRS_ERR_CEREMONY:
		dev->ceremony.open = false;
		return PF_FAIL(platform, PRS_PLATFORM_ERR_DEVICE,
		    "The %s has timed out or restarted, or another program took it over. Nothing "
		    "is lost: " AGAIN ".",
		    dev->noun);
	default:
		return PF_FAIL(platform, PRS_PLATFORM_ERR_DEVICE, "The %s at %s refused: %s.",
		    dev->noun, dev->path,
		    status == PRS_ERR_HOST || status >= PRS_ERR_MALFORMED ?
			prs_strerror((enum prs_result)status) :
			fido_strerr(status));
	}
}

enum prs_platform_result
pf_dev_parsed(struct prs_dev *dev, const struct prs_reader *result)
{
	if (prs_read_end(result))
		return PF_OK;
	dev->status = FIDO_ERR_RX_INVALID_CBOR;
	return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_DEVICE,
	    "The %s at %s gave an answer that is malformed or was changed on the way.", dev->noun,
	    dev->path);
}

/*
 * What a code means at a registration or login. In answer to an operation, it means something else.
 */
static const char *
refusal_at_site(int status)
{
	switch (status) {
	case FIDO_ERR_NO_CREDENTIALS:
		return "has no such credential for this site, or shows it only after its PIN. "
		       "Check the relying party id, and that this is the right key";
	case FIDO_ERR_CREDENTIAL_EXCLUDED:
		return "is registered at this site already";
	case FIDO_ERR_UNSUPPORTED_ALGORITHM:
		return "cannot make that type of credential. Every key can make es256";
	case FIDO_ERR_UNSUPPORTED_OPTION:
	case FIDO_ERR_INVALID_OPTION:
		return "does not support one of the options. Try with fewer";
	case FIDO_ERR_NOT_ALLOWED:
		return "does not allow this. Check that it is a key, and not a backup";
	case FIDO_ERR_PIN_REQUIRED:
		return "needs its PIN for this. Run the command again, and have it ask for the PIN";
	default:
		return NULL;
	}
}

enum prs_platform_result
prs_dev_explain(struct prs_dev *dev, int status)
{
	const char *refusal = refusal_at_site(status);
	if (status == FIDO_ERR_PIN_NOT_SET)
		return PF_FAIL(dev->platform, PRS_PLATFORM_ERR_PIN, "The %s at %s has no PIN. %s",
		    dev->noun, dev->path, PF_ADVICE(dev->platform, ADVICE_SET_PIN));
	if (refusal == NULL)
		return status == FIDO_OK ? PF_OK : pf_dev_fail(dev, status);
	return PF_FAIL(dev->platform,
	    status == FIDO_ERR_PIN_REQUIRED ? PRS_PLATFORM_ERR_PIN : PRS_PLATFORM_ERR_DEVICE,
	    "The %s at %s %s.", dev->noun, dev->path, refusal);
}

enum prs_platform_result
pf_path_check(struct prs_platform *platform, const char *path)
{
	char text[MAX_QUOTED];

	if (pf_bus_of(path) != PF_BUS_READER)
		return PF_OK;
	return PF_FAIL(platform, PRS_PLATFORM_ERR_DEVICE,
	    "The path %s is not supported: the " PRS_EXTENSION " extension cannot be used over NFC "
	    "or PC/SC. Nothing was done. Plug the device into USB.",
	    prs_text_escape(text, sizeof(text), prs_string(path)));
}
