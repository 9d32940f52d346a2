/*
 * The table of the kinds of soft backup. A new kind adds a prefix, and a function that gets its
 * root.
 */
#include <string.h>

#include "platform/lib/base/message.h"
#include "platform/lib/soft/from_custodian.h"
#include "platform/lib/soft/from_shares.h"
#include "platform/lib/soft/kinds.h"
#include "platform/lib/soft/vault.h"

static const struct kind {
	const char *prefix;
	enum prs_platform_result (*open)(struct prs_dev **, struct prs_platform *, const char *);
} kinds[] = {
	{ "shares:", pf_shares_open },
	{ "custodian:", pf_custodian_open },
};

static const struct kind *
kind_of(const char *path)
{
	for (size_t i = 0; i < PRS_COUNT(kinds); i++)
		if (strncmp(path, kinds[i].prefix, strlen(kinds[i].prefix)) == 0)
			return &kinds[i];
	return NULL;
}

bool
pf_soft_named(const char *path)
{
	return kind_of(path) != NULL;
}

enum prs_platform_result
pf_soft_open(
    struct prs_dev **out, struct prs_platform *platform, const char *path, enum prs_dev_kind wanted)
{
	const struct kind *kind = kind_of(path);
	enum prs_platform_result r;

	if (wanted != PRS_DEV_BACKUP && wanted != PRS_DEV_KEY_OR_BACKUP)
		return PF_FAIL(platform, PRS_PLATFORM_ERR_ARGUMENT,
		    "\"%s\" names a backup, and cannot stand for a key.", kind->prefix);
	if ((r = kind->open(out, platform, &path[strlen(kind->prefix)])) != PF_OK ||
	    (r = pf_vault_open(*out, false)) != PF_OK)
		prs_dev_free(out);
	return r;
}
