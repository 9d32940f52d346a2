/* authenticatorReset: CTAP 2.1, section 6.6. */
#include <err.h>

#include "authenticator/ctap/device.h"
#include "util/clock.h"

#define WINDOW_MS 10000

ctap_status
ctap_reset(struct prs_writer *reply, struct device *device, struct prs_bytes parameters)
{
	const char *action = device->store->role == PRS_ROLE_BACKUP ?
	    "ERASE this backup, so that it can never recover a key" :
	    "ERASE this key, with its PIN and every credential";
	ctap_status r;

	(void)reply;
	(void)parameters;
	if (prs_clock_ms() - device->started_ms > WINDOW_MS) {
		warnx(
		    "refused a reset, and erased nothing. To reset, restart prs-key and ask within "
		    "%d seconds.",
		    WINDOW_MS / 1000);
		return CTAP_ERR_NOT_ALLOWED;
	}
	if ((r = presence_ask(device->presence, device->request, action)) != PRS_OK ||
	    (r = store_erase(device->store)) != PRS_OK ||
	    (r = store_commit(device->store)) != PRS_OK)
		return r;
	return device_forget(device);
}
