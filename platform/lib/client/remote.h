#ifndef PF_CLIENT_REMOTE_H
#define PF_CLIENT_REMOTE_H

#include "platform/lib/client/session.h"

/* Sends the request to the URL, and again if the trouble may pass. */
enum prs_platform_result pf_remote_call(
    struct prs_writer *body, struct pf_session *, const char *route);

#endif
