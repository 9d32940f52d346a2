#ifndef PF_BASE_MESSAGE_H
#define PF_BASE_MESSAGE_H

#include "platform/lib/base/context.h"

#define PF_PRINTF(at) __attribute__((format(printf, (at), (at) + 1)))

void pf_set_error(struct prs_platform *, const char *format, ...) PF_PRINTF(2);
/* Sets the error, which the arguments may quote, and has the value of the result. */
#define PF_FAIL(platform, result, ...) \
	(pf_set_error(platform, __VA_ARGS__), (enum prs_platform_result)(result))
#define PF_NO_MEMORY(platform) PF_FAIL(platform, PRS_PLATFORM_ERR_INTERNAL, "Out of memory.")

void pf_say(struct prs_platform *, enum prs_platform_tone, const char *format, ...) PF_PRINTF(3);
enum prs_platform_result pf_confirm(struct prs_platform *, const char *format, ...) PF_PRINTF(2);
void pf_progress(struct prs_platform *, const char *work, size_t done, size_t total);
/* Whether the trouble was with a backup's pool or service, and not with the key. */
bool pf_is_backup_trouble(enum prs_platform_result);

#endif
