/*
 * prs_platform_sync(): asks the key's custodians for news, and covers its credentials for every
 * backup.
 */
#include "platform/lib/sync/sync.h"
#include "platform/lib/client/custodian_look.h"
#include "platform/lib/device/ceremony.h"
#include "platform/lib/device/room.h"

enum prs_platform_result
prs_platform_sync(struct prs_dev *key)
{
	struct pf_notices_given given = { 0 };
	enum prs_platform_result r = pf_custodians_warn(&given, key, PF_PATIENT);

	if (r != PF_OK)
		return r;
	if ((r = pf_sync_aloud(key, NULL)) == PF_OK)
		r = pf_room_check(key);
	else
		r = pf_sync_warn_of_missed(key, r, PF_USER(key->platform));
	pf_ceremony_end(key);
	return r;
}
