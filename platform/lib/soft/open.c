/* The paths "shares:..." and "custodian:URL", and what a new backup of either kind starts from. */
#include <string.h>

#include "../custodian/custodian.h"
#include "../shares/shares.h"
#include "prs/crypto.h"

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

bool
pf_seed_set_service(struct pf_seed *seed, struct prs_bytes service)
{
	if (service.len == 0 || service.len > PRS_MAX_SERVICE || !prs_text_is_plain(service))
		return false;
	seed->service[prs_copy(seed->service, service)] = '\0';
	return true;
}

/* As in setup, a file that the key remembers is never made anew. */
enum prs_platform_result
pf_seed_draw(struct pf_seed *seed, struct prs_dev *key)
{
	struct prs_platform *platform = key->platform;
	struct pf_session *session = NULL;
	char fallback[PF_LOCATION_SIZE];
	const char *service = fallback;
	enum prs_platform_result r;
	struct pf_links links;

	if ((r = pf_links_read(&links, key)) != PF_OK)
		return r;
	if (links.count == PRS_MAX_BACKUPS)
		return PF_FAIL(platform, PRS_PLATFORM_ERR_FULL,
		    "The key has %d backups, and has room for no more. Retire one first.",
		    PRS_MAX_BACKUPS);
	if (platform->service[0] != '\0')
		service = platform->service;
	else if (links.count > 0)
		service = links.link[0].home.service;
	else if ((r = pf_default_location(fallback, platform)) != PF_OK)
		return r;
	if (!pf_seed_set_service(seed, prs_string(service)))
		return PF_FAIL(platform, PRS_PLATFORM_ERR_SERVICE,
		    "The key's service has an unusable name. Name one with --service.");
	if (prs_crypto_random(seed->root, sizeof(seed->root)) != PRS_OK)
		return PF_FAIL(platform, PRS_PLATFORM_ERR_INTERNAL, "There are no random numbers.");
	r = pf_session_open(&session, key, service, service != links.link[0].home.service);
	pf_session_close(&session);
	return r;
}
