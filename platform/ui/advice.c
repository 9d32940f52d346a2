/* How the commands word the library's advice: with the verbs and flags that act on it. */
#include "platform/ui/advice.h"

const char *const ui_wording[PRS_ADVICE_COUNT] = {
	/* Devices and their PINs. */
	[ADVICE_CHECK_PLUGGED_IN] = "Check that it is plugged in; \"prs-token -L\" lists devices.",
	[ADVICE_CHECK_READER] = "Check that it is on the reader, and that \"prs-token -L\" lists "
				"it: libfido2 may have been built without this kind of reader.",
	[ADVICE_PAIR_ANOTHER_BACKUP] = "Pair your keys with another backup by \"prsctl setup\".",
	[ADVICE_RECOVER_LOCKED_KEY] =
	    "If it has a backup, \"prsctl recover\" moves its accounts to another key.",
	[ADVICE_CHANGE_PIN] = "Change it with \"prs-token -C\", and run the command again.",
	[ADVICE_SET_PIN] = "Set one with \"prsctl setup\" or \"prs-token -S\".",

	/* Pairing, and filling the pool. */
	[ADVICE_PLUG_IN_BACKUP] = "Plug in a backup and run \"prsctl setup\".",
	[ADVICE_PLUG_IN_KEY] = "Plug in a key and run \"prsctl setup\".",
	[ADVICE_PAIR_UNMET_KEY] = "If you have such a key, run \"prsctl setup\" with it.",
	[ADVICE_USE_PAIRED_BACKUP] = "Plug in the backup that you ran \"prsctl setup\" with.",
	[ADVICE_FIND_OR_PAIR_BACKUP] =
	    "Plug in the right backup, or pair the two with \"prsctl setup\".",
	[ADVICE_CHOOSE_ANOTHER_NAME] = "Choose another --name.",
	[ADVICE_AFTER_SETUP] = "Put the backup away. Run \"prsctl sync\" after you register at a "
			       "site; if you lose the key, recover it by its name, \"{name}\".",
	[ADVICE_REFILL_POOL] = "Plug in that backup and run \"prsctl setup\".",
	[ADVICE_ADD_OFFERS] = "Plug in \"{name}\" and run \"prsctl setup\" to add more.",
	[ADVICE_ENLARGE_POOL] = "Plug in \"{name}\" and run \"prsctl setup\".",
	[ADVICE_TOP_UP_POOL] = "With that backup and a key, run \"prsctl setup\".",

	/* The service. */
	[ADVICE_NAME_ANOTHER_FILE] = "Name another file with --service.",
	[ADVICE_NAME_A_FILE] = "Name a file with --service.",
	[ADVICE_NAME_FILE_ELSEWHERE] = "Name a file elsewhere with --service.",
	[ADVICE_NAME_THE_SERVICE] = "Name the service with --service.",
	[ADVICE_NAME_A_SERVICE] = "Name one with --service.",
	[ADVICE_CHECK_CERTIFICATE] =
	    "check --service, and name the certificate of a private CA with --service-ca.",
	[ADVICE_TRY_LATER] = "try again later.",
	[ADVICE_TRY_LATER_OR_CHECK] = "try again later, or check --service.",
	[ADVICE_CHECK_FILE] = "Check that file, or name a good copy with --service.",
	[ADVICE_USE_ORIGIN] = "A service takes logins only at the URL that is its --origin.",
	[ADVICE_RESTORE_FILE] =
	    "Put your copy of it back, or say where it is with --service. If it is gone for good, "
	    "\"prsctl setup --service FILE\" covers a key that you still have anew.",
	[ADVICE_NAME_RIGHT_SERVICE] =
	    "Name the right one with --service, or run \"prsctl setup\" to enrol it there.",
	[ADVICE_RESET_BARRED_KEY] =
	    "To use it again, log in at each site with the new key, then "
	    "reset this one and run \"prsctl setup\". Do not reset it before the new key works at "
	    "every site: an account that was never synced is only on this one.",
	[ADVICE_SYNC] = "Run \"prsctl sync\".",
	[ADVICE_PAIR_OR_RETIRE] =
	    "Plug in \"{name}\" and run \"prsctl setup\", or retire that backup.",
	[ADVICE_MOVE_SERVICE] = "move to another service with \"prsctl setup --service\".",
	[ADVICE_RESTORE_SERVICE] =
	    "Restore it from a good copy, or run \"prsctl setup\" with --service and a new one.",
	[ADVICE_REPLACE_DAMAGED_VAULT] =
	    "Name a good copy with --service. If there is none, \"prsctl setup --service\" with a "
	    "new file covers a key that you still have anew.",
	[ADVICE_FIND_VAULT] = "Name a current copy with --service. If there is none, \"prsctl "
			      "setup --service\" covers a key that you still have anew.",
	[ADVICE_CORRECT_SHEETS] = "If it has moved for good, write the new place on them, since "
				  "they will always need --service.",

	/* Syncing. */
	[ADVICE_SYNC_TO_COVER] =
	    "Run \"prsctl sync\", so that \"{name}\" covers {count} more credential{s}.",
	[ADVICE_SYNC_TO_UPDATE] =
	    "Run \"prsctl sync\", to bring the records for \"{name}\" up to date.",
	[ADVICE_SYNC_THAT_KEY] = "Run \"prsctl sync\" with the key \"{name}\".",

	/* Small keys. */
	[ADVICE_SYNC_SHED] = "Run \"prsctl sync\" and give the PIN: \"{name}\" lacks {count} "
			     "record{s} that the key has shed.",
	[ADVICE_SYNC_WITH_PIN] = "Run \"prsctl sync\", and give the key's PIN.",
	[ADVICE_SYNC_WHEN_REACHABLE] =
	    "Run \"prsctl sync\" when every service can be reached, and give the key's PIN.",
	[ADVICE_LOG_IN_AT_UNLISTED] = "Log in once at each site that \"prsctl status --sites\" "
				      "does not list, and sync: the key then covers it anew.",
	[ADVICE_WRITE_OFF] = "If that service is gone for good, run \"prsctl sync --write-off\".",
	[ADVICE_SETTLE_FOR_ROOM] = "Pending chains take room too: \"prsctl push\" settles them.",
	[ADVICE_NAME_PUT_OFF_SITE] = "These were put off or deleted on the new key, and are left "
				     "out unless --site names one:",
	[ADVICE_SETTLE_AND_GO_ON] =
	    "Settle its chains by \"prsctl push\" or by logging in twice, and run this command "
	    "again; --site chooses which goes first. \"prsctl push --put-off\" frees the room of "
	    "chains that their sites do not take.",
	[ADVICE_SYNC_OR_LARGER_KEY] =
	    "If \"prsctl sync\" finds a backup behind, mend that and run this command again. If "
	    "not, their chains are too long for this key: move them to one with more room.",
	[ADVICE_PUT_OFF_WITHOUT_FILES] = "so --put-off takes no --out.",

	/* Drills. */
	[ADVICE_RECOVER_AGAIN_IF_LOST] = "If that key is lost, run \"prsctl recover\" again.",
	[ADVICE_MEND_DRILL_FAULTS] =
	    "\"prsctl sync\" has a key fill the service's gaps; if faults remain, have the key "
	    "cover everything anew with \"prsctl setup --service\" and a new file.",
	[ADVICE_DRILL_WITH_KEY] = "Add --key to see also that a key's newest records are there.",
	[ADVICE_DRILL_TO_ADOPT] = "Run \"prsctl drill\", which checks those keys and learns their "
				  "names. A recovery or a revocation does the same.",
	[ADVICE_DRILL_TO_CHECK] = "and \"prsctl drill\" checks them.",

	/* Recovery and transfer. */
	[ADVICE_RECOVER_ELSEWHERE] = "You can also run \"prsctl recover\" with another backup, or "
				     "with --service and another copy of the service's file.",
	[ADVICE_FINISH_RECOVERY] = "Run \"prsctl recover\" for \"{name}\" again, to finish.",
	[ADVICE_PAIR_THAT_BACKUP] = "Run \"prsctl setup\" with it.",
	[ADVICE_RECOVER_TRANSFERRED] = "If that key is lost too, recover it. If it is not yours, "
				       "run this again with --include-deleted, and push.",
	[ADVICE_INCLUDE_DELETED] = "--include-deleted brings them back.",
	[ADVICE_AFTER_RECOVERY] = "Run \"prsctl push\", or log in at each site soon: the lost key "
				  "works there until you do. A site that does not run the verifier "
				  "refuses the new key. \"prsctl status --sites\" lists them.",
	[ADVICE_PUSH_OLDEST_STEPS] = "If you have not logged in there since those changes of key, "
				     "\"prsctl push\" delivers them.",
	[ADVICE_RETIRE_ON_NEW_KEY] = "If it is lost, run \"prsctl retire\" on that key too.",
	[ADVICE_PAIR_IF_WANTED] = "If it should, run \"prsctl setup\" with it.",
	[ADVICE_SYNC_OLD_KEY] = "Run \"prsctl sync\" on the old key, and then this command again.",
	[ADVICE_NAME_NEW_KEY] = "Give the new one another --name.",
	[ADVICE_PAIR_EITHER_KEY] = "Run \"prsctl setup\" for one of them first.",
	[ADVICE_ONLY_AS_DELETED] = "and only --include-deleted recovers them.",
	[ADVICE_AFTER_TRANSFER] =
	    "Keep it: a site that does not run the verifier takes only that key. At any other site "
	    "it works until the new key logs in there, or \"prsctl push\" has run.",
	[ADVICE_SYNC_NEW_KEY_LATER] = "Run \"prsctl sync\" on it later.",

	/* Pushing and revoking. */
	[ADVICE_PUSH_PENDING] =
	    "Run \"prsctl push\", or log in at {count} site{s}. Where this key is refused, get in "
	    "another way, register it, and remove the old one.",
	[ADVICE_LIST_ITS_SITES] = "\"prsctl status --sites\" lists its sites.",
	[ADVICE_WRITE_CHAIN_TO_FILE] = "--out writes its chain to a file",
	[ADVICE_REVOKE_WITHOUT_SITE] =
	    "Without --site, it lists the key's sites and asks before it sends anything.",
	[ADVICE_EVEN_WITH_FILES] = ", also with --out",
	[ADVICE_RECOVER_OR_FORCE] = "Recover the key and push, or give --even-if-last.",
	[ADVICE_PUSH_ON_THAT_KEY] =
	    "Run \"prsctl sync\" and \"prsctl push\" on that key, or revoke that key first.",
	[ADVICE_BEWARE_OF_LOCKOUT] =
	    "With --even-if-last, an account that has no other key is left with no way in, and no "
	    "recovery brings it back. To keep it, recover the key and push instead.",

	/* Retiring and rotating. */
	[ADVICE_ROTATE] = "Run \"prsctl rotate\": no rotation has begun for {count} credential{s}.",
	[ADVICE_PUSH_ROTATIONS] =
	    "Run \"prsctl push\", or log in at {count} site{s}, to finish the rotation. A site "
	    "that takes no chains stays on the list, but no backup has power there. If a site that "
	    "does take them stays listed, run \"prsctl rotate --site\" for it and log in again.",
	[ADVICE_REGISTER_ANEW] =
	    "Register anew at those sites; \"prsctl status --sites\" lists them.",
	[ADVICE_AFTER_ROTATION] =
	    "The retired backup keeps its power at a site until that site takes the rotation, at a "
	    "login or through \"prsctl push\". Logins go on working everywhere.",
	[ADVICE_PAIR_NEW_BACKUP] = "Run \"prsctl setup\" with a new backup.",
	[ADVICE_LOOK_UP_BACKUP] =
	    "\"prsctl status --json\" gives each one's name and id, and --lost takes either.",
	[ADVICE_RETIRE_ON_LARGER_KEY] =
	    "To end a backup's power, \"prsctl transfer\" to a key that can, such as prs-key, run "
	    "\"prsctl retire\" on that one, and push.",
	[ADVICE_ADD_BACKUP] = "\"prsctl setup\" adds one.",
	[ADVICE_LIST_KEY_SITES] = "\"prsctl status --sites\" lists the key's sites.",

	/* Custodians. */
	[ADVICE_REPLACE_BACKUP] =
	    "add another backup, and run \"prsctl retire\" and \"prsctl push\".",
	[ADVICE_FINISH_ENROLMENT] = "Run \"prsctl custodian\" again, to finish.",
	[ADVICE_VETO_TO_LOCK] = "\"prsctl veto\" locks it again.",
	[ADVICE_VETO_NOW] = "run \"prsctl veto\" now.",
	[ADVICE_WATCH_FOR_REQUESTS] = "Only \"prsctl sync\" and \"prsctl status\" tell you if "
				      "someone asks for the backup, so run one often.",

	/* Exporting, importing and deleting. */
	[ADVICE_EXPORT_AGAIN] = "Make another with \"prsctl export\".",
	[ADVICE_UPGRADE] = "Upgrade prsctl.",
	[ADVICE_KEEP_OR_DELETE_ACCOUNT] = "To go on with what is there, run \"prsctl setup\" with "
					  "that --service; to replace it, \"prsctl delete\" first.",
	[ADVICE_AFTER_IMPORT] = "Before you register anywhere, point each key there: run \"prsctl "
				"setup\" with that --service, once with each of its backups.",
	[ADVICE_AFTER_DELETE] =
	    "A key that still sends records there needs \"prsctl setup\" or \"prsctl retire\".",
	[ADVICE_NAME_EXPORTED_SERVICE] =
	    "Name the service that the export came from, with --service.",
};
