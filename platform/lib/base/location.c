/*
 * Checks a service's location. A file is stored by its absolute path, since devices remember it for
 * later commands.
 */
#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/location.h"
#include "platform/lib/base/message.h"
#include "util/text.h"
#include "util/url.h"

#define DEFAULT_FILE "prs-recovery/service.db"

static enum prs_platform_result
unusable(struct prs_platform *platform)
{
	return PF_FAIL(platform, PRS_PLATFORM_ERR_ARGUMENT,
	    "The service's full path must have at most %d bytes of UTF-8, with no control "
	    "characters. %s",
	    PRS_MAX_SERVICE, PF_ADVICE(platform, ADVICE_NAME_ANOTHER_FILE));
}

/* The file itself need not exist yet. */
static enum prs_platform_result
make_absolute(char out[PF_LOCATION_SIZE], struct prs_platform *platform, const char *path)
{
	char head[PATH_MAX], tail[PATH_MAX], directory[PATH_MAX], full[PRS_MAX_SERVICE + 1];
	int len;

	if (path[0] == '\0' || strlen(path) >= PATH_MAX)
		return unusable(platform);
	snprintf(head, sizeof(head), "%s", path);
	snprintf(tail, sizeof(tail), "%s", path);
	if (realpath(dirname(head), directory) == NULL)
		return PF_FAIL(platform, PRS_PLATFORM_ERR_SERVICE,
		    "Cannot reach the directory of the service file %s: %s.", path,
		    strerror(errno));
	len = snprintf(full, sizeof(full), "%s/%s", strcmp(directory, "/") == 0 ? "" : directory,
	    basename(tail));
	if (len < 0 || len > PRS_MAX_SERVICE || !prs_text_is_plain(prs_string(full)))
		return unusable(platform);
	memcpy(out, full, (size_t)len + 1);
	return PRS_PLATFORM_OK;
}

enum prs_platform_result
prs_platform_set_service(struct prs_platform *platform, const char *location)
{
	struct prs_url url;
	const char *fault;

	if (strstr(location, "://") == NULL)
		return make_absolute(platform->service, platform, location);
	/* The URL is not quoted, since it may hold a password. */
	if ((fault = prs_url_parse(&url, location)) != NULL)
		return PF_FAIL(platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "The service's URL is not usable: %s.", fault);
	snprintf(platform->service, sizeof(platform->service), "%s", url.text);
	return PRS_PLATFORM_OK;
}

const char *
pf_location(const struct prs_platform *platform, const char *remembered)
{
	return platform->service[0] != '\0' ? platform->service : remembered;
}

/* Follows the XDG Base Directory Specification, which ignores a relative path. */
enum prs_platform_result
pf_default_location(char out[PF_LOCATION_SIZE], struct prs_platform *platform)
{
	const char *data = getenv("XDG_DATA_HOME"), *home = getenv("HOME");
	char path[PRS_MAX_SERVICE + 1];
	int len;

	if (data != NULL && data[0] == '/')
		len = snprintf(path, sizeof(path), "%s/" DEFAULT_FILE, data);
	else if (home != NULL && home[0] == '/')
		len = snprintf(path, sizeof(path), "%s/.local/share/" DEFAULT_FILE, home);
	else
		return PF_FAIL(platform, PRS_PLATFORM_ERR_SERVICE,
		    "HOME is not set, so the service has no default place. %s",
		    PF_ADVICE(platform, ADVICE_NAME_A_FILE));
	if (len < 0 || len > PRS_MAX_SERVICE)
		return unusable(platform);
	for (char *slash = strchr(path + 1, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
		*slash = '\0';
		if (mkdir(path, 0700) != 0 && errno != EEXIST)
			return PF_FAIL(platform, PRS_PLATFORM_ERR_SERVICE,
			    "Cannot make the directory %s: %s. %s", path, strerror(errno),
			    PF_ADVICE(platform, ADVICE_NAME_FILE_ELSEWHERE));
		*slash = '/';
	}
	return make_absolute(out, platform, path);
}

void
pf_warn_of_file(const struct pf_listener *listener, const char *location)
{
	if (location[0] != '/')
		return;
	pf_tell(listener, PRS_PLATFORM_WARNING,
	    "Recovery needs the file %s. Keep a current copy of it somewhere safe, away from this "
	    "computer.",
	    location);
}
