/* What a small key has had no room for. */
#ifndef PF_DEVICE_ROOM_H
#define PF_DEVICE_ROOM_H

#include "platform/lib/base/message.h"
#include "platform/lib/device/dev.h"

/* All are zero on a key that is not small. */
struct pf_room {
	bool small;
	size_t shed, missed;
};

/* Needs no PIN. */
enum prs_platform_result pf_room_read(struct pf_room *, struct prs_dev *key);

/* Words what to do about missed credentials, and returns out. */
const char *pf_room_advice(
    char out[PF_MESSAGE_SIZE], const struct prs_platform *, bool has_pending);

/* PRS_PLATFORM_PARTIAL, with that advice, if the key has missed a credential. */
enum prs_platform_result pf_room_check(struct prs_dev *key);

/* The same, but a missed credential is a warning to the listener and no failure. */
enum prs_platform_result pf_room_warn(struct prs_dev *key, const struct pf_listener *);

#endif
