/* A sentence for each of the extension's results. */
#include "prs/result.h"

const char *
prs_strerror(enum prs_result r)
{
	switch (r) {
	case PRS_OK:
		return "success";
	case PRS_ERR_DENIED:
		return "the request was declined on the device";
	case PRS_ERR_FULL:
		return "the device's storage is full";
	case PRS_ERR_CANCELLED:
		return "the request was cancelled";
	case PRS_ERR_NOT_FOUND:
		return "there is no such entry";
	case PRS_ERR_TIMEOUT:
		return "the device was not touched in time";
	case PRS_ERR_PIN_REQUIRED:
		return "the device's PIN is needed";
	case PRS_ERR_HOST:
		return "the device's storage or cryptography failed";
	case PRS_ERR_MALFORMED:
		return "the request is malformed";
	case PRS_ERR_UNSUPPORTED:
		return "the device has no such operation";
	case PRS_ERR_CEREMONY:
		return "the ceremony has ended, or does not allow this";
	case PRS_ERR_ORDER:
		return "the operation came out of turn";
	case PRS_ERR_NOT_PAIRED:
		return "the devices are not paired";
	case PRS_ERR_FORGED:
		return "a seal or signature is wrong";
	case PRS_ERR_NO_OFFER:
		return "the credential has no offer yet";
	case PRS_ERR_STALE_OFFER:
		return "the offer is not newer than the last one taken";
	case PRS_ERR_NAME_TAKEN:
		return "another key has that name";
	case PRS_ERR_LIMIT:
		return "the device has reached a limit";
	case PRS_ERR_CORRUPT:
		return "the device's state is damaged, or from a later version";
	case PRS_ERR_SHED:
		return "the key has kept nothing of this credential but its records";
	}
	return "unknown error";
}
