/* Formats and escapes messages, and hands them to the callbacks. */
#include <stdarg.h>
#include <stdio.h>

#include "platform/lib/base/message.h"
#include "util/text.h"

/* The whole message is escaped, so that no caller has to escape an argument. */
__attribute__((format(printf, 2, 0))) static void
compose(char out[PF_MESSAGE_SIZE], const char *format, va_list args)
{
	char raw[PF_MESSAGE_SIZE];

	vsnprintf(raw, sizeof(raw), format, args);
	prs_text_escape(out, PF_MESSAGE_SIZE, prs_string(raw));
}

void
pf_set_error(struct prs_platform *platform, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	compose(platform->error, format, args);
	va_end(args);
}

void
pf_tell(const struct pf_listener *listener, enum prs_platform_tone tone, const char *format, ...)
{
	char text[PF_MESSAGE_SIZE];
	va_list args;

	if (listener == NULL)
		return;
	va_start(args, format);
	compose(text, format, args);
	va_end(args);
	listener->say(listener->arg, tone, text);
}

void
pf_say(struct prs_platform *platform, enum prs_platform_tone tone, const char *format, ...)
{
	char text[PF_MESSAGE_SIZE];
	va_list args;

	va_start(args, format);
	compose(text, format, args);
	va_end(args);
	platform->ui.say(platform->arg, tone, text);
}

enum prs_platform_result
pf_confirm(struct prs_platform *platform, const char *format, ...)
{
	char question[PF_MESSAGE_SIZE];
	const char *refusal;
	va_list args;

	va_start(args, format);
	compose(question, format, args);
	va_end(args);
	if ((refusal = platform->ui.confirm(platform->arg, question)) != NULL)
		return PF_FAIL(
		    platform, PRS_PLATFORM_ERR_DECLINED, "%s Nothing was changed.", refusal);
	return PRS_PLATFORM_OK;
}

void
pf_progress(struct prs_platform *platform, const char *work, size_t done, size_t total)
{
	platform->ui.progress(platform->arg, work, done, total > done ? total : done);
}

bool
pf_is_backup_trouble(enum prs_platform_result r)
{
	return r == PRS_PLATFORM_PARTIAL || r == PRS_PLATFORM_ERR_SERVICE ||
	    r == PRS_PLATFORM_ERR_FULL;
}
