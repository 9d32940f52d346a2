/*
 * What the user should do next. The library words what happened, and names a piece of advice. How
 * to act on that depends on the program, so the commands bring their own wording, in
 * platform/ui/advice.c, which names their verbs and flags. Any other program gets the library's, in
 * platform/lib/base/advice.c.
 *
 * This header is not installed, and its function is not exported, so the list may change freely.
 */
#ifndef PRS_ADVICE_H
#define PRS_ADVICE_H

#include "prs/platform.h"

/* A comment names the arguments that the advice takes. */
enum prs_advice {
	/* Devices and their PINs. */
	ADVICE_CHECK_PLUGGED_IN,
	ADVICE_CHECK_READER,
	ADVICE_PAIR_ANOTHER_BACKUP,
	ADVICE_RECOVER_LOCKED_KEY,
	ADVICE_CHANGE_PIN,
	ADVICE_SET_PIN,

	/* Pairing, and filling the pool. */
	ADVICE_PLUG_IN_BACKUP,
	ADVICE_PLUG_IN_KEY,
	ADVICE_PAIR_UNMET_KEY,
	ADVICE_USE_PAIRED_BACKUP,
	ADVICE_FIND_OR_PAIR_BACKUP,
	ADVICE_CHOOSE_ANOTHER_NAME,
	ADVICE_AFTER_SETUP, /* name */
	ADVICE_REFILL_POOL,
	ADVICE_ADD_OFFERS,   /* name */
	ADVICE_ENLARGE_POOL, /* name */
	ADVICE_TOP_UP_POOL,

	/* The service. */
	ADVICE_NAME_ANOTHER_FILE,
	ADVICE_NAME_A_FILE,
	ADVICE_NAME_FILE_ELSEWHERE,
	ADVICE_NAME_THE_SERVICE,
	ADVICE_NAME_A_SERVICE,
	ADVICE_CHECK_CERTIFICATE,
	ADVICE_TRY_LATER,
	ADVICE_TRY_LATER_OR_CHECK,
	ADVICE_CHECK_FILE,
	ADVICE_USE_ORIGIN,
	ADVICE_RESTORE_FILE,
	ADVICE_NAME_RIGHT_SERVICE,
	ADVICE_RESET_BARRED_KEY,
	ADVICE_SYNC,
	ADVICE_PAIR_OR_RETIRE, /* name */
	ADVICE_MOVE_SERVICE,
	ADVICE_RESTORE_SERVICE,
	ADVICE_REPLACE_DAMAGED_VAULT,
	ADVICE_FIND_VAULT,
	ADVICE_CORRECT_SHEETS,

	/* Syncing. */
	ADVICE_SYNC_TO_COVER,  /* name, count */
	ADVICE_SYNC_TO_UPDATE, /* name */
	ADVICE_SYNC_THAT_KEY,  /* name */

	/* Small keys. */
	ADVICE_SYNC_SHED, /* name, count */
	ADVICE_SYNC_WITH_PIN,
	ADVICE_SYNC_WHEN_REACHABLE,
	ADVICE_LOG_IN_AT_UNLISTED,
	ADVICE_WRITE_OFF,
	ADVICE_SETTLE_FOR_ROOM,
	ADVICE_NAME_PUT_OFF_SITE,
	ADVICE_SETTLE_AND_GO_ON,
	ADVICE_SYNC_OR_LARGER_KEY,
	ADVICE_PUT_OFF_WITHOUT_FILES,

	/* Drills. */
	ADVICE_RECOVER_AGAIN_IF_LOST,
	ADVICE_MEND_DRILL_FAULTS,
	ADVICE_DRILL_WITH_KEY,
	ADVICE_DRILL_TO_ADOPT,
	ADVICE_DRILL_TO_CHECK,

	/* Recovery and transfer. */
	ADVICE_RECOVER_ELSEWHERE,
	ADVICE_FINISH_RECOVERY, /* name */
	ADVICE_PAIR_THAT_BACKUP,
	ADVICE_RECOVER_TRANSFERRED,
	ADVICE_INCLUDE_DELETED,
	ADVICE_AFTER_RECOVERY,
	ADVICE_PUSH_OLDEST_STEPS,
	ADVICE_RETIRE_ON_NEW_KEY,
	ADVICE_PAIR_IF_WANTED,
	ADVICE_SYNC_OLD_KEY,
	ADVICE_NAME_NEW_KEY,
	ADVICE_PAIR_EITHER_KEY,
	ADVICE_ONLY_AS_DELETED,
	ADVICE_AFTER_TRANSFER,
	ADVICE_SYNC_NEW_KEY_LATER,

	/* Pushing and revoking. */
	ADVICE_PUSH_PENDING, /* count */
	ADVICE_LIST_ITS_SITES,
	ADVICE_WRITE_CHAIN_TO_FILE,
	ADVICE_REVOKE_WITHOUT_SITE,
	ADVICE_EVEN_WITH_FILES,
	ADVICE_RECOVER_OR_FORCE,
	ADVICE_PUSH_ON_THAT_KEY,
	ADVICE_BEWARE_OF_LOCKOUT,

	/* Retiring and rotating. */
	ADVICE_ROTATE,	       /* count */
	ADVICE_PUSH_ROTATIONS, /* count */
	ADVICE_REGISTER_ANEW,
	ADVICE_AFTER_ROTATION,
	ADVICE_PAIR_NEW_BACKUP,
	ADVICE_LOOK_UP_BACKUP,
	ADVICE_RETIRE_ON_LARGER_KEY,
	ADVICE_ADD_BACKUP,
	ADVICE_LIST_KEY_SITES,

	/* Custodians. */
	ADVICE_REPLACE_BACKUP,
	ADVICE_FINISH_ENROLMENT,
	ADVICE_VETO_TO_LOCK,
	ADVICE_VETO_NOW,
	ADVICE_WATCH_FOR_REQUESTS,

	/* Exporting, importing and deleting. */
	ADVICE_EXPORT_AGAIN,
	ADVICE_UPGRADE,
	ADVICE_KEEP_OR_DELETE_ACCOUNT,
	ADVICE_AFTER_IMPORT,
	ADVICE_AFTER_DELETE,
	ADVICE_NAME_EXPORTED_SERVICE,

	PRS_ADVICE_COUNT
};

/*
 * Has the platform use this table, which must outlive it and have a text for each piece of advice.
 * In a text, {name} and {count} stand for the arguments, and {s} for the ending of a plural after
 * that count. Most texts are whole sentences. One that starts in lower case, or with a comma,
 * continues the library's sentence.
 */
void prs_platform_set_wording(struct prs_platform *, const char *const wording[PRS_ADVICE_COUNT]);

#endif
