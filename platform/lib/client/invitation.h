#ifndef PF_CLIENT_INVITATION_H
#define PF_CLIENT_INVITATION_H

#include "platform/lib/client/session.h"

enum prs_platform_result pf_invitation_ask(
    uint8_t out[PRS_SERVICE_INVITATION_LEN], const struct pf_session *);

#endif
