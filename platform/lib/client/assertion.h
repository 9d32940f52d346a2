/* How a device proves its identity to a service or a custodian. */
#ifndef PF_CLIENT_ASSERTION_H
#define PF_CLIENT_ASSERTION_H

#include "platform/lib/device/dev.h"
#include "prs/service.h"

/*
 * Has the device's identity sign a challenge for an origin, as in a WebAuthn login. Appends three
 * byte strings: the client data, the authenticator data and the signature.
 */
enum prs_platform_result pf_write_assertion(struct prs_writer *, struct prs_dev *,
    const char *origin, const uint8_t challenge[PRS_SERVICE_CHALLENGE_LEN]);

#endif
