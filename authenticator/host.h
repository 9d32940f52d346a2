#ifndef KEY_HOST_H
#define KEY_HOST_H

#include "prs/host.h"

/* What the key lends to the extension. The argument of each callback is a struct device. */
void host_set_callbacks(struct prs_host *);

#endif
