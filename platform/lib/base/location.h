/* Where a service is: at a URL, or in a file. */
#ifndef PF_BASE_LOCATION_H
#define PF_BASE_LOCATION_H

#include "platform/lib/base/message.h"

/* The service to use: the one that the caller has set, or else the one that a device remembers. */
const char *pf_location(const struct prs_platform *, const char *remembered);

/*
 * Gives the file to use when neither the caller nor a device names a service, and makes its
 * directory.
 */
enum prs_platform_result pf_default_location(char out[PF_LOCATION_SIZE], struct prs_platform *);

/* If the service is a file, warns that recovery needs a copy of it. */
void pf_warn_of_file(const struct pf_listener *, const char *location);

#endif
