/* The host table that prs-key gives the extension: storage, credentials, prompts and time. */
#ifndef KEY_HOST_H
#define KEY_HOST_H

#include "prs/host.h"

/* Fills in the table. The argument of each callback is a struct device. */
void host_set_callbacks(struct prs_host *);

#endif
