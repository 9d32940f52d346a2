/* Draws a root, and chooses the service that will keep its vault. */
#include "platform/lib/soft/new_root.h"
#include "platform/lib/base/advice.h"
#include "platform/lib/base/location.h"
#include "platform/lib/base/message.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/backups.h"
#include "platform/lib/paper/backup_root.h"
#include "platform/lib/soft/soft.h"
#include "prs/crypto.h"

/*
 * As in setup, a missing file that the key remembers is not made again, since the user may have a
 * copy.
 */
enum prs_platform_result
pf_backup_root_draw(struct pf_backup_root *root, struct prs_dev *key)
{
	struct prs_platform *platform = key->platform;
	struct pf_session *session = NULL;
	char fallback[PF_LOCATION_SIZE];
	const char *service = fallback;
	enum prs_platform_result r;
	struct pf_backups backups;

	if ((r = pf_backups_read(&backups, key)) != PF_OK)
		return r;
	if (backups.count == PRS_MAX_BACKUPS)
		return PF_FAIL(platform, PRS_PLATFORM_ERR_FULL,
		    "The key has %d backups, and has room for no more. Retire one first.",
		    PRS_MAX_BACKUPS);
	if (platform->service[0] != '\0')
		service = platform->service;
	else if (backups.count > 0)
		service = backups.backup[0].home.service;
	else if ((r = pf_default_location(fallback, platform)) != PF_OK)
		return r;
	if (!pf_backup_root_set_service(root, prs_string(service)))
		return PF_FAIL(platform, PRS_PLATFORM_ERR_SERVICE,
		    "The key's service has an unusable name. %s",
		    PF_ADVICE(platform, ADVICE_NAME_A_SERVICE));
	if (prs_crypto_random(root->secret, sizeof(root->secret)) != PRS_OK)
		return PF_FAIL(platform, PRS_PLATFORM_ERR_INTERNAL, "There are no random numbers.");
	r = pf_session_open(&session, key, service, service != backups.backup[0].home.service);
	pf_session_close(&session);
	return r;
}

enum prs_platform_result
pf_backup_root_id(
    uint8_t id[PRS_DEVICE_ID_LEN], struct prs_platform *platform, const struct pf_backup_root *root)
{
	struct prs_dev *dev;
	enum prs_platform_result r = pf_soft_new(&dev, platform, "memory", root);

	if (r == PF_OK)
		prs_copy(id, PRS_ARRAY(dev->id));
	prs_dev_free(&dev);
	return r;
}
