/*
 * The object behind the public API: the options, the user's callbacks and the last error.
 *
 * Throughout the library, a function that returns enum prs_platform_result has set that error if
 * the result is not PF_OK. Outputs come first among its arguments.
 */
#ifndef PF_BASE_CONTEXT_H
#define PF_BASE_CONTEXT_H

#include <limits.h>

#include "prs/card.h"
#include "prs/platform.h"
#include "util/text.h"

#define PF_MESSAGE_SIZE 4096

/* A name or location from a device is escaped as it is read, and is a plain string from then on. */
#define PF_NAME_SIZE	 PRS_ESCAPED_SIZE(PRS_MAX_NAME)
#define PF_LOCATION_SIZE PRS_ESCAPED_SIZE(PRS_MAX_SERVICE)

#define PF_OK PRS_PLATFORM_OK

#define PF_LOW_POOL 16 /* with fewer offers, the user is told to add more */

struct prs_platform {
	struct prs_platform_ui ui;
	void *arg;
	prs_platform_ask_secret ask_secret; /* or NULL */
	/* The options. A string is empty unless the caller has set it. */
	char service[PF_LOCATION_SIZE], key_name[PF_NAME_SIZE], backup_name[PF_NAME_SIZE];
	char site[PRS_MAX_RP_ID + 1], out[PATH_MAX];
	struct pf_http *http;
	struct pf_holds *holds; /* the servers that have asked for a pause, or NULL */
	size_t pool;
	bool include_deleted, writes_off;
	size_t no_room; /* credentials for which the last recovery or transfer found no room */
	const char *const *wording; /* of each piece of advice, or NULL for the library's own */
	struct prs_dev *devices;    /* those that are open */
	char error[PF_MESSAGE_SIZE];
};

/* Whether this is the site of prs_platform_set_site(). If none is set, every site is wanted. */
bool pf_site_is_wanted(const struct prs_platform *, const char *site);

#endif
