/* authenticatorGetNextAssertion: CTAP 2.1, section 6.3. */
#include "authenticator/ctap/device.h"
#include "util/clock.h"

ctap_status
ctap_get_next_assertion(
    struct prs_writer *reply, struct device *device, struct prs_bytes parameters)
{
	const struct assertions *a = &device->assertions;
	uint64_t now = prs_clock_ms();

	(void)parameters;
	/*
	 * Only the client that got the touch and gave the PIN may go on, and only for a short time.
	 */
	if (a->candidates.count == 0 || a->sender != device->request->sender ||
	    now - a->answered_ms > DEVICE_NEXT_MS || now >= a->token_expires_ms)
		return CTAP_ERR_NOT_ALLOWED;
	return assertions_answer(reply, device);
}
