/* What a small key has had no room for. */
#include "platform/lib/device/room.h"
#include "platform/lib/base/message.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/operation.h"

enum prs_platform_result
pf_room_read(struct pf_room *room, struct prs_dev *key)
{
	enum prs_platform_result r;
	struct prs_reader result;

	*room = (struct pf_room){ 0 };
	pf_op(key, PRS_OP_ROOM, 0);
	if ((r = pf_op_tuple(&result, key, 2)) != PF_OK)
		return key->status == PRS_ERR_UNSUPPORTED ? PF_OK : r;
	room->small = true;
	room->shed = prs_read_u32(&result);
	room->missed = prs_read_u32(&result);
	return pf_dev_parsed(key, &result);
}

enum prs_platform_result
pf_room_check(struct prs_dev *key)
{
	enum prs_platform_result r;
	struct pf_room room;
	size_t pending;

	if ((r = pf_room_read(&room, key)) != PF_OK || room.missed == 0 ||
	    (r = prs_dev_pending(&pending, key)) != PF_OK)
		return r;
	return PF_FAIL(key->platform, PRS_PLATFORM_PARTIAL,
	    "The %s had no room to note %zu credential%s, which no backup covers. " PF_MISSED_ADVICE
	    "%s",
	    key->noun, PRS_PLURAL(room.missed), pending > 0 ? PF_PENDING_ADVICE : "");
}

enum prs_platform_result
pf_room_warn(struct prs_dev *key)
{
	enum prs_platform_result r = pf_room_check(key);

	if (r != PRS_PLATFORM_PARTIAL)
		return r;
	pf_say(key->platform, PRS_PLATFORM_WARNING, "%s", key->platform->error);
	return PF_OK;
}
