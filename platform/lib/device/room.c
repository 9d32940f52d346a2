/* Reads a small key's counts by the operation ROOM, and reports missed credentials. */
#include <stdio.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/message.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/operation.h"
#include "platform/lib/device/room.h"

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

const char *
pf_room_advice(char out[PF_MESSAGE_SIZE], const struct prs_platform *platform, bool has_pending)
{
	snprintf(out, PF_MESSAGE_SIZE,
	    "After a sync has made room, log in once at each site where you registered while it "
	    "was full, and sync again.%s%s",
	    has_pending ? " " : "", has_pending ? PF_ADVICE(platform, ADVICE_SETTLE_FOR_ROOM) : "");
	return out;
}

enum prs_platform_result
pf_room_check(struct prs_dev *key)
{
	enum prs_platform_result r;
	struct pf_room room;
	char advice[PF_MESSAGE_SIZE];
	size_t pending;

	if ((r = pf_room_read(&room, key)) != PF_OK || room.missed == 0 ||
	    (r = prs_dev_pending(&pending, key)) != PF_OK)
		return r;
	return PF_FAIL(key->platform, PRS_PLATFORM_PARTIAL,
	    "The %s had no room to note %zu credential%s, which no backup covers. %s", key->noun,
	    PRS_PLURAL(room.missed), pf_room_advice(advice, key->platform, pending > 0));
}

enum prs_platform_result
pf_room_warn(struct prs_dev *key, const struct pf_listener *listener)
{
	enum prs_platform_result r = pf_room_check(key);

	if (r != PRS_PLATFORM_PARTIAL)
		return r;
	pf_tell(listener, PRS_PLATFORM_WARNING, "%s", key->platform->error);
	return PF_OK;
}
