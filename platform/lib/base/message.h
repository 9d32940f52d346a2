/*
 * How the library talks to the user. Every text is escaped on its way out, so a message may quote
 * what a device, a server or a file gave.
 */
#ifndef PF_BASE_MESSAGE_H
#define PF_BASE_MESSAGE_H

#include "platform/lib/base/context.h"

#define PF_PRINTF(at) __attribute__((format(printf, (at), (at) + 1)))

/* Sets the text of prs_platform_error(). The arguments may include the present text. */
void pf_set_error(struct prs_platform *, const char *format, ...) PF_PRINTF(2);

/* Sets the error, and has the value of the result: return PF_FAIL(platform, result, "..."). */
#define PF_FAIL(platform, result, ...) \
	(pf_set_error(platform, __VA_ARGS__), (enum prs_platform_result)(result))
#define PF_NO_MEMORY(platform) PF_FAIL(platform, PRS_PLATFORM_ERR_INTERNAL, "Out of memory.")

/* Where a flow's reports and warnings go, if its caller decides that. NULL stands for nobody. */
struct pf_listener {
	void (*say)(void *arg, enum prs_platform_tone, const char *text);
	void *arg;
};

/* The listener that is the user. It lasts until the end of the enclosing block. */
#define PF_USER(platform) (&(const struct pf_listener){ (platform)->ui.say, (platform)->arg })

/* Gives a message to the listener, if there is one. */
void pf_tell(const struct pf_listener *, enum prs_platform_tone, const char *format, ...)
    PF_PRINTF(3);

/* Gives a message to the user. */
void pf_say(struct prs_platform *, enum prs_platform_tone, const char *format, ...) PF_PRINTF(3);

/* Asks a question. PRS_PLATFORM_ERR_DECLINED unless the user agrees. */
enum prs_platform_result pf_confirm(struct prs_platform *, const char *format, ...) PF_PRINTF(2);

/* Reports progress. The total is raised to done if it is lower, as a service's count may be. */
void pf_progress(struct prs_platform *, const char *work, size_t done, size_t total);

/*
 * Whether a failure concerns one backup's pool or service only, so that work on the others can go
 * on.
 */
bool pf_is_backup_trouble(enum prs_platform_result);

#endif
