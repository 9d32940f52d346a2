#ifndef PF_CLIENT_ASSERTION_H
#define PF_CLIENT_ASSERTION_H

#include "platform/lib/device/dev.h"
#include "prs/service.h"

/* Has a device's identity answer a challenge. Writes client data, authData and signature. */
enum prs_platform_result pf_write_assertion(struct prs_writer *, struct prs_dev *,
    const char *origin, const uint8_t challenge[PRS_SERVICE_CHALLENGE_LEN]);

#endif
