#include <openssl/crypto.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "http.h"

const char *
prs_platform_strerror(enum prs_platform_result r)
{
	static const char *const texts[] = {
		[PRS_PLATFORM_OK] = "success",
		[PRS_PLATFORM_PARTIAL] = "partly done",
		[PRS_PLATFORM_ERR_ARGUMENT] = "invalid argument",
		[PRS_PLATFORM_ERR_DEVICE] = "the device failed or refused",
		[PRS_PLATFORM_ERR_PIN] = "the PIN is missing, wrong or blocked",
		[PRS_PLATFORM_ERR_DECLINED] = "the user declined",
		[PRS_PLATFORM_ERR_NOT_PAIRED] = "the devices are not paired",
		[PRS_PLATFORM_ERR_SERVICE] = "the service failed or refused",
		[PRS_PLATFORM_ERR_FULL] = "storage is full",
		[PRS_PLATFORM_ERR_INTERNAL] = "internal error",
	};

	return (size_t)r < PRS_COUNT(texts) ? texts[r] : "unknown error";
}

struct prs_platform *
prs_platform_new(const struct prs_platform_ui *ui, void *arg)
{
	struct prs_platform *platform = NULL;

	/* If OpenSSL 3.0 cannot make its context, its other calls crash. */
	if (OSSL_LIB_CTX_get0_global_default() != NULL &&
	    (platform = calloc(1, sizeof(*platform))) != NULL) {
		platform->ui = *ui;
		platform->arg = arg;
		platform->pool = PRS_PLATFORM_DEFAULT_POOL;
	}
	return platform;
}

void
prs_platform_free(struct prs_platform **platform)
{
	if (*platform != NULL) {
		pf_http_close(*platform);
		free((*platform)->holds);
	}
	free(*platform);
	*platform = NULL;
}

const char *
prs_platform_error(const struct prs_platform *platform)
{
	return platform->error;
}

static enum prs_platform_result
set_name(char out[PF_NAME_SIZE], struct prs_platform *platform, const char *name)
{
	size_t len = strlen(name);

	if (len == 0 || len > PRS_MAX_NAME || !prs_text_is_plain(prs_string(name)) ||
	    name[0] == ' ' || name[len - 1] == ' ')
		return PF_FAIL(platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "A name has 1 to %d bytes of UTF-8, with no control characters and no space at "
		    "either end.",
		    PRS_MAX_NAME);
	memcpy(out, name, len + 1);
	return PRS_PLATFORM_OK;
}

enum prs_platform_result
prs_platform_set_key_name(struct prs_platform *platform, const char *name)
{
	return set_name(platform->key_name, platform, name);
}

enum prs_platform_result
prs_platform_set_backup_name(struct prs_platform *platform, const char *name)
{
	return set_name(platform->backup_name, platform, name);
}

enum prs_platform_result
prs_platform_set_pool(struct prs_platform *platform, size_t offers)
{
	if (offers > PRS_PLATFORM_MAX_POOL)
		return PF_FAIL(platform, PRS_PLATFORM_ERR_ARGUMENT, "A pool has at most %d offers.",
		    PRS_PLATFORM_MAX_POOL);
	platform->pool = offers;
	return PRS_PLATFORM_OK;
}

void
prs_platform_set_include_deleted(struct prs_platform *platform, bool include)
{
	platform->include_deleted = include;
}

void
prs_platform_set_write_off(struct prs_platform *platform, bool write_off)
{
	platform->writes_off = write_off;
}

size_t
prs_platform_waiting(const struct prs_platform *platform)
{
	return platform->waiting;
}

enum prs_platform_result
prs_platform_set_site(struct prs_platform *platform, const char *rp_id)
{
	if (rp_id != NULL && (rp_id[0] == '\0' || strlen(rp_id) >= sizeof(platform->site)))
		return PF_FAIL(platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "A site's name has 1 to %d bytes.", PRS_MAX_RP_ID);
	snprintf(platform->site, sizeof(platform->site), "%s", rp_id != NULL ? rp_id : "");
	return PRS_PLATFORM_OK;
}

enum prs_platform_result
prs_platform_set_out(struct prs_platform *platform, const char *directory)
{
	if (directory[0] == '\0' || strlen(directory) >= sizeof(platform->out))
		return PF_FAIL(platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "A directory's path has 1 to %d bytes.", PATH_MAX - 1);
	snprintf(platform->out, sizeof(platform->out), "%s", directory);
	return PRS_PLATFORM_OK;
}

char *
pf_hex(char *out, struct prs_bytes bytes)
{
	out[0] = '\0';
	for (size_t i = 0; i < bytes.len; i++)
		snprintf(out + 2 * i, sizeof("ff"), "%02x", bytes.ptr[i]);
	return out;
}

/* Escaping the whole message covers whatever went into it. */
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

static bool
is_repeated(struct pf_warnings *warnings, const char *text)
{
	size_t len = strlen(warnings->now);

	snprintf(warnings->now + len, sizeof(warnings->now) - len, "%s\n", text);
	return strstr(warnings->before, text) != NULL;
}

void
pf_say(struct prs_platform *platform, enum prs_platform_tone tone, const char *format, ...)
{
	char text[PF_MESSAGE_SIZE];
	va_list args;

	va_start(args, format);
	compose(text, format, args);
	va_end(args);
	if (tone == PRS_PLATFORM_WARNING && platform->warnings != NULL &&
	    is_repeated(platform->warnings, text))
		return;
	if (!platform->muted)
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

int64_t
pf_clock_ms(void)
{
	struct timespec clock = { 0 };

	clock_gettime(CLOCK_BOOTTIME, &clock);
	return (int64_t)clock.tv_sec * 1000 + clock.tv_nsec / 1000000;
}
