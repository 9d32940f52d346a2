/* The options, and how every part of the library talks to the user. */
#ifndef PF_CONTEXT_H
#define PF_CONTEXT_H

#include <limits.h>

#include "prs/platform.h"
#include "prs/protocol.h"
#include "util/text.h"

#define PF_PRINTF(at)	__attribute__((format(printf, (at), (at) + 1)))
#define PF_MESSAGE_SIZE 4096

/* Names and locations are escaped as they come from a device, and then used as strings. */
#define PF_NAME_SIZE	 PRS_ESCAPED_SIZE(PRS_MAX_NAME)
#define PF_LOCATION_SIZE PRS_ESCAPED_SIZE(PRS_MAX_SERVICE)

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
	size_t waiting;	 /* credentials for which the last recovery or transfer found no room */
	bool unattended; /* there is nobody to ask for a PIN */
	bool muted;
	bool hurried;  /* a site is waiting, so no call to a service is tried twice */
	long patience; /* and all of them may take only so many more milliseconds */
	struct pf_warnings *warnings; /* if set, one that still holds is not given again */
	struct prs_dev *devices;      /* those that are open */
	char error[PF_MESSAGE_SIZE];
};

void pf_set_error(struct prs_platform *, const char *format, ...) PF_PRINTF(2);
/* Sets the error, which the arguments may quote, and has the value of the result. */
#define PF_FAIL(platform, result, ...) \
	(pf_set_error(platform, __VA_ARGS__), (enum prs_platform_result)(result))
#define PF_NO_MEMORY(platform) PF_FAIL(platform, PRS_PLATFORM_ERR_INTERNAL, "Out of memory.")

void pf_say(struct prs_platform *, enum prs_platform_tone, const char *format, ...) PF_PRINTF(3);
enum prs_platform_result pf_confirm(struct prs_platform *, const char *format, ...) PF_PRINTF(2);
void pf_progress(struct prs_platform *, const char *work, size_t done, size_t total);
/* Milliseconds on a clock that never goes back, and counts sleep. */
int64_t pf_clock_ms(void);
/* Writes 2 * len digits and a NUL. Returns out. */
char *pf_hex(char *out, struct prs_bytes);

/* location.c */

/* The service to use in place of the one that a device remembers. */
const char *pf_location(const struct prs_platform *, const char *remembered);
/* The file to use when nothing names a service. Makes its directory. */
enum prs_platform_result pf_default_location(char out[PF_LOCATION_SIZE], struct prs_platform *);
/* Says nothing of a URL. */
void pf_warn_of_file(struct prs_platform *, const char *location);

#endif
