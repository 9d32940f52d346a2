/* The invitation that a service may require for a new account. */
#ifndef PF_CLIENT_INVITATION_H
#define PF_CLIENT_INVITATION_H

#include "platform/lib/client/session.h"

/*
 * Asks the user for it. An invitation is a secret, so it comes through ask_pin. Wipe it also after
 * a failure.
 */
enum prs_platform_result pf_invitation_ask(
    uint8_t out[PRS_SERVICE_INVITATION_LEN], const struct pf_session *);

#endif
