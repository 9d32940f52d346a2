#ifndef PF_BASE_LOCATION_H
#define PF_BASE_LOCATION_H

#include "platform/lib/base/context.h"

/* The service to use in place of the one that a device remembers. */
const char *pf_location(const struct prs_platform *, const char *remembered);
/* The file to use when nothing names a service. Makes its directory. */
enum prs_platform_result pf_default_location(char out[PF_LOCATION_SIZE], struct prs_platform *);
/* Says nothing of a URL. */
void pf_warn_of_file(struct prs_platform *, const char *location);

#endif
