#include <string.h>

#include "platform/lib/base/message.h"
#include "platform/lib/client/custodian_look.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/room.h"
#include "platform/lib/sync/sync.h"

/* No sync covers a missed credential, so a watch has no reason to try again. */
static enum prs_platform_result
check_room(struct prs_dev *key, enum prs_platform_result synced)
{
	struct prs_platform *platform = key->platform;
	enum prs_platform_result r;
	char error[PF_MESSAGE_SIZE];

	if (synced == PF_OK)
		return platform->unattended ? pf_room_warn(key) : pf_room_check(key);
	if (!pf_is_backup_trouble(synced))
		return synced;
	memcpy(error, platform->error, sizeof(error));
	return (r = pf_room_warn(key)) == PF_OK ? PF_FAIL(platform, synced, "%s", error) : r;
}

enum prs_platform_result
prs_platform_sync(struct prs_dev *key)
{
	enum prs_platform_result r = PF_OK;
	struct pf_notices_given given = { 0 };

	/* A watch asks the custodians by its own clock. */
	if (key->platform->unattended || (r = pf_custodians_warn(&given, key)) == PF_OK)
		r = check_room(key, pf_sync_backups(NULL, key));
	pf_ceremony_end(key);
	return r;
}
