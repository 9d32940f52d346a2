#ifndef PF_DEVICE_ROOM_H
#define PF_DEVICE_ROOM_H

#include "platform/lib/device/dev.h"

#define PF_MISSED_ADVICE                                                                          \
	"After a sync has made room, log in once at each site where you registered while it was " \
	"full, and sync again."
#define PF_PENDING_ADVICE " Pending chains take room too: \"prsctl push\" settles them."

/* All are zero on a key that is not small. */
struct pf_room {
	bool small;
	size_t shed, missed;
};

enum prs_platform_result pf_room_read(struct pf_room *, struct prs_dev *key);
/* PRS_PLATFORM_PARTIAL if the key has missed a credential. */
enum prs_platform_result pf_room_check(struct prs_dev *key);
/* The same, as a warning. */
enum prs_platform_result pf_room_warn(struct prs_dev *key);

#endif
