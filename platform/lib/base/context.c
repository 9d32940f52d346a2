/* Checks and stores the options that need no other part of the library. */
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "platform/lib/base/context.h"
#include "platform/lib/base/message.h"
#include "util/text.h"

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
	return platform->no_room;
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

void
prs_platform_set_ask_secret(struct prs_platform *platform, prs_platform_ask_secret ask)
{
	platform->ask_secret = ask;
}

bool
pf_site_is_wanted(const struct prs_platform *platform, const char *site)
{
	return platform->site[0] == '\0' || strcasecmp(platform->site, site) == 0;
}
