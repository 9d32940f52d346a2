#ifndef PF_BASE_CONTEXT_H
#define PF_BASE_CONTEXT_H

#include <limits.h>

#include "prs/card.h"
#include "prs/platform.h"
#include "util/text.h"

#define PF_MESSAGE_SIZE 4096

/* Names and locations are escaped as they come from a device, and then used as strings. */
#define PF_NAME_SIZE	 PRS_ESCAPED_SIZE(PRS_MAX_NAME)
#define PF_LOCATION_SIZE PRS_ESCAPED_SIZE(PRS_MAX_SERVICE)

#define PF_OK PRS_PLATFORM_OK

#define PF_LOW_POOL 16 /* with fewer offers, the user is told to add more */

/* The warnings of a watch's last sync, and of this one. */
struct pf_warnings {
	char before[2 * PF_MESSAGE_SIZE], now[2 * PF_MESSAGE_SIZE];
};

struct prs_platform {
	struct prs_platform_ui ui;
	void *arg;
	prs_platform_ask_secret ask_secret; /* or NULL */
	/* These three are empty unless they were set. */
	char service[PF_LOCATION_SIZE], key_name[PF_NAME_SIZE], backup_name[PF_NAME_SIZE];
	char site[PRS_MAX_RP_ID + 1], out[PATH_MAX]; /* the same */
	struct pf_http *http;
	struct pf_holds *holds; /* the servers that have asked for a pause, or NULL */
	size_t pool;
	bool include_deleted, writes_off;
	size_t no_room;	 /* credentials for which the last recovery or transfer found no room */
	bool unattended; /* there is nobody to ask for a PIN */
	bool muted;
	bool hurried;  /* a site is waiting, so no call to a service is tried twice */
	long patience; /* and all of them may take only so many more milliseconds */
	struct pf_warnings *warnings; /* if set, one that still holds is not given again */
	struct prs_dev *devices;      /* those that are open */
	char error[PF_MESSAGE_SIZE];
};
/* Whether prs_platform_set_site() lets this site through. */
bool pf_site_is_wanted(const struct prs_platform *, const char *site);

#endif
