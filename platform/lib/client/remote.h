/* Calls to a service at a URL. */
#ifndef PF_CLIENT_REMOTE_H
#define PF_CLIENT_REMOTE_H

#include "platform/lib/client/session.h"

/*
 * Sends the session's request, and gives a body that starts as a service's reply does. Unless the
 * session is hurried, it tries again after trouble that may pass.
 */
enum prs_platform_result pf_remote_call(
    struct prs_writer *body, struct pf_session *, const char *route);

#endif
