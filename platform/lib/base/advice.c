/* The library's own wording of advice, which names no flags, and how any wording is filled in. */
#include <stdio.h>
#include <string.h>

#include "platform/lib/base/advice.h"
#include "platform/lib/base/context.h"

const char *const pf_library_wording[PRS_ADVICE_COUNT] = {
	/* Devices and their PINs. */
	[ADVICE_CHECK_PLUGGED_IN] = "Check that it is plugged in.",
	[ADVICE_CHECK_READER] =
	    "Check that it is on the reader, and that libfido2 was built with this kind of reader.",
	[ADVICE_PAIR_ANOTHER_BACKUP] = "Pair your keys with another backup.",
	[ADVICE_RECOVER_LOCKED_KEY] = "If it has a backup, recover its accounts onto another key.",
	[ADVICE_CHANGE_PIN] = "Change it, and try again.",
	[ADVICE_SET_PIN] = "Set one.",

	/* Pairing, and filling the pool. */
	[ADVICE_PLUG_IN_BACKUP] =
	    "Plug in a backup and pair the two, for example with \"prsctl setup\".",
	[ADVICE_PLUG_IN_KEY] = "Plug in a key and pair the two, for example with \"prsctl setup\".",
	[ADVICE_PAIR_UNMET_KEY] = "If you have such a key, pair it with this backup.",
	[ADVICE_USE_PAIRED_BACKUP] = "Plug in the backup that you paired your keys with.",
	[ADVICE_FIND_OR_PAIR_BACKUP] = "Plug in the right backup, or pair the two.",
	[ADVICE_CHOOSE_ANOTHER_NAME] = "Choose another name.",
	[ADVICE_AFTER_SETUP] = "Put the backup away. Sync the key after you register at a site; if "
			       "you lose it, recover it by its name, \"{name}\".",
	[ADVICE_REFILL_POOL] =
	    "Plug in that backup and pair it with the key again, which adds offers.",
	[ADVICE_ADD_OFFERS] = "Plug in \"{name}\" and pair it with the key again to add more.",
	[ADVICE_ENLARGE_POOL] =
	    "Plug in \"{name}\" and pair it with the key again, which adds offers.",
	[ADVICE_TOP_UP_POOL] = "Pair that backup with one of its keys again, which adds offers.",

	/* The service. */
	[ADVICE_NAME_ANOTHER_FILE] = "Choose another file for the service.",
	[ADVICE_NAME_A_FILE] = "Choose a file for it.",
	[ADVICE_NAME_FILE_ELSEWHERE] = "Choose a file elsewhere for the service.",
	[ADVICE_NAME_THE_SERVICE] = "Give the service as the sheets name it.",
	[ADVICE_NAME_A_SERVICE] = "Choose a service.",
	[ADVICE_CHECK_CERTIFICATE] =
	    "check the service's URL, and name the certificate of a private CA in PRS_SERVICE_CA.",
	[ADVICE_TRY_LATER] = "try again later.",
	[ADVICE_TRY_LATER_OR_CHECK] = "try again later, or check the service's URL.",
	[ADVICE_CHECK_FILE] = "Check that file, or use a good copy of it.",
	[ADVICE_USE_ORIGIN] =
	    "A service takes logins only at the URL that its operator has set as its origin.",
	[ADVICE_RESTORE_FILE] =
	    "Put your copy of it back, or use that copy as the service. If it is gone for good, "
	    "choose a new file and pair each key that you still have again.",
	[ADVICE_NAME_RIGHT_SERVICE] =
	    "Choose the right service, or pair the key and its backup again to enrol it there.",
	[ADVICE_RESET_BARRED_KEY] =
	    "To use it again, log in at each site with the new key, then "
	    "reset this one and pair it with a backup. Do not reset it before the new key works at "
	    "every site: an account that was never synced is only on this one.",
	[ADVICE_SYNC] = "Sync the key, and give its PIN if you are asked.",
	[ADVICE_PAIR_OR_RETIRE] =
	    "Plug in \"{name}\" and pair it with this key, or retire that backup.",
	[ADVICE_MOVE_SERVICE] = "choose another service, and pair the key and its backup again.",
	[ADVICE_RESTORE_SERVICE] = "Restore it from a good copy, or choose a new service and pair "
				   "the key and its backup again.",
	[ADVICE_REPLACE_DAMAGED_VAULT] = "Use a good copy of the service. If there is none, choose "
					 "a new file and pair each key that you still have again.",
	[ADVICE_FIND_VAULT] = "Use a current copy of the service. If there is none, choose a "
			      "service and pair each key that you still have again.",
	[ADVICE_CORRECT_SHEETS] = "If it has moved for good, write the new place on them, since it "
				  "will have to be given each time.",

	/* Syncing. */
	[ADVICE_SYNC_TO_COVER] =
	    "Sync the key, so that \"{name}\" covers {count} more credential{s}.",
	[ADVICE_SYNC_TO_UPDATE] = "Sync the key, to bring the records for \"{name}\" up to date.",
	[ADVICE_SYNC_THAT_KEY] = "Sync the key \"{name}\".",

	/* Small keys. */
	[ADVICE_SYNC_SHED] = "Sync the key and give its PIN: \"{name}\" lacks {count} record{s} "
			     "that the key has shed.",
	[ADVICE_SYNC_WITH_PIN] = "Sync the key, and give its PIN.",
	[ADVICE_SYNC_WHEN_REACHABLE] =
	    "Sync the key when every service can be reached, and give its PIN.",
	[ADVICE_LOG_IN_AT_UNLISTED] = "Log in once at each site that the key's status does not "
				      "list, and sync: the key then covers it anew.",
	[ADVICE_WRITE_OFF] =
	    "If that service is gone for good, sync with the choice to write those records off.",
	[ADVICE_SETTLE_FOR_ROOM] =
	    "Pending chains take room too: pushing them to their sites settles them.",
	[ADVICE_NAME_PUT_OFF_SITE] = "These were put off or deleted on the new key, and are left "
				     "out unless you choose one as the first site:",
	[ADVICE_SETTLE_AND_GO_ON] =
	    "Settle its chains by pushing them or by logging in twice, and then do this again. "
	    "Putting off the chains that their sites do not take frees their room.",
	[ADVICE_SYNC_OR_LARGER_KEY] =
	    "If a sync finds a backup behind, mend that and do this again. If not, their chains "
	    "are too long for this key: move them to one with more room.",
	[ADVICE_PUT_OFF_WITHOUT_FILES] = "so it cannot be written to a file.",

	/* Drills. */
	[ADVICE_RECOVER_AGAIN_IF_LOST] = "If that key is lost, recover it again.",
	[ADVICE_MEND_DRILL_FAULTS] =
	    "A sync has a key fill the service's gaps; if faults remain, choose a new file for the "
	    "service, and pair the key and its backup again.",
	[ADVICE_DRILL_WITH_KEY] =
	    "Drill with a key too, to see also that its newest records are there.",
	[ADVICE_DRILL_TO_ADOPT] = "Run a drill, which checks those keys and learns their names. A "
				  "recovery or a revocation does the same.",
	[ADVICE_DRILL_TO_CHECK] = "and a drill checks them.",

	/* Recovery and transfer. */
	[ADVICE_RECOVER_ELSEWHERE] =
	    "You can also recover with another backup, or from another copy of the service's file.",
	[ADVICE_FINISH_RECOVERY] = "Recover \"{name}\" again, to finish.",
	[ADVICE_PAIR_THAT_BACKUP] = "Pair it with the new key.",
	[ADVICE_RECOVER_TRANSFERRED] = "If that key is lost too, recover it. If it is not yours, "
				       "recover again with deleted credentials included, and push.",
	[ADVICE_INCLUDE_DELETED] = "a recovery that includes deleted credentials brings them back.",
	[ADVICE_AFTER_RECOVERY] = "Push the chains, or log in at each site soon: the lost key "
				  "works there until you do. A site that does not run the verifier "
				  "refuses the new key. The key's status lists the sites.",
	[ADVICE_PUSH_OLDEST_STEPS] =
	    "If you have not logged in there since those changes of key, a push delivers them.",
	[ADVICE_RETIRE_ON_NEW_KEY] = "If it is lost, retire it on that key too.",
	[ADVICE_PAIR_IF_WANTED] = "If it should, pair the two.",
	[ADVICE_SYNC_OLD_KEY] = "Sync the old key, and then transfer again.",
	[ADVICE_NAME_NEW_KEY] = "Give the new one another name.",
	[ADVICE_PAIR_EITHER_KEY] = "Pair one of them with a backup first.",
	[ADVICE_ONLY_AS_DELETED] =
	    "and only a recovery that includes deleted credentials brings them back.",
	[ADVICE_AFTER_TRANSFER] =
	    "Keep it: a site that does not run the verifier takes only that key. At any other site "
	    "it works until the new key logs in there, or pushes its chain.",
	[ADVICE_SYNC_NEW_KEY_LATER] = "Sync it later.",

	/* Pushing and revoking. */
	[ADVICE_PUSH_PENDING] = "Push the chains, or log in at {count} site{s}. Where this key is "
				"refused, get in another way, register it, and remove the old one.",
	[ADVICE_LIST_ITS_SITES] = "Its status lists its sites.",
	[ADVICE_WRITE_CHAIN_TO_FILE] = "its chain can be written to a file instead",
	[ADVICE_REVOKE_WITHOUT_SITE] =
	    "With no site chosen, it lists the key's sites and asks before it sends anything.",
	[ADVICE_EVEN_WITH_FILES] = ", also if the chains only go to files",
	[ADVICE_RECOVER_OR_FORCE] =
	    "Recover the key and push, or choose to revoke even a last credential.",
	[ADVICE_PUSH_ON_THAT_KEY] = "Sync that key and push its chains, or revoke that key first.",
	[ADVICE_BEWARE_OF_LOCKOUT] =
	    "If a last credential is revoked, an account that has no other key is left with no way "
	    "in, and no recovery brings it back. To keep it, recover the key and push instead.",

	/* Retiring and rotating. */
	[ADVICE_ROTATE] =
	    "Rotate the key's credentials: no rotation has begun for {count} credential{s}.",
	[ADVICE_PUSH_ROTATIONS] =
	    "Push the chains, or log in at {count} site{s}, to finish the rotation. A site that "
	    "takes no chains stays on the list, but no backup has power there. If a site that does "
	    "take them stays listed, rotate with that site chosen and log in again.",
	[ADVICE_REGISTER_ANEW] = "Register anew at those sites; the key's status lists them.",
	[ADVICE_AFTER_ROTATION] =
	    "The retired backup keeps its power at a site until that site takes the rotation, at a "
	    "login or through a push. Logins go on working everywhere.",
	[ADVICE_PAIR_NEW_BACKUP] = "Pair it with a new backup.",
	[ADVICE_LOOK_UP_BACKUP] =
	    "The key's status gives each one's name and id, and either will do.",
	[ADVICE_RETIRE_ON_LARGER_KEY] = "To end a backup's power, transfer to a key that can, "
					"retire the backup on that one, and push.",
	[ADVICE_ADD_BACKUP] = "you can pair it with one.",
	[ADVICE_LIST_KEY_SITES] = "The key's status lists its sites.",

	/* Custodians. */
	[ADVICE_REPLACE_BACKUP] = "add another backup, retire this one, and push.",
	[ADVICE_FINISH_ENROLMENT] = "Enrol with that custodian again, to finish.",
	[ADVICE_VETO_TO_LOCK] = "a veto locks it again.",
	[ADVICE_VETO_NOW] = "veto the request now.",
	[ADVICE_WATCH_FOR_REQUESTS] = "Only a sync and the key's status tell you if someone asks "
				      "for the backup, so use one often.",

	/* Exporting, importing and deleting. */
	[ADVICE_EXPORT_AGAIN] = "Export the account again.",
	[ADVICE_UPGRADE] = "Upgrade this program.",
	[ADVICE_KEEP_OR_DELETE_ACCOUNT] = "To go on with what is there, choose that service and "
					  "pair each key again; to replace it, delete it first.",
	[ADVICE_AFTER_IMPORT] = "Before you register anywhere, point each key there: choose that "
				"service, and pair the key again with each of its backups.",
	[ADVICE_AFTER_DELETE] =
	    "A key that still sends records there must pair with this backup again, or retire it.",
	[ADVICE_NAME_EXPORTED_SERVICE] = "Choose the service that the export came from.",
};

void
prs_platform_set_wording(struct prs_platform *platform, const char *const wording[PRS_ADVICE_COUNT])
{
	platform->wording = wording;
}

/* If the text starts with the field, moves past it. */
static bool
take_field(const char **text, const char *field)
{
	const bool found = strncmp(*text, field, strlen(field)) == 0;

	if (found)
		*text += strlen(field);
	return found;
}

const char *
pf_advice_text(
    char out[PF_ADVICE_SIZE], const struct prs_platform *platform, struct pf_advice_call call)
{
	const char *text =
	    (platform->wording != NULL ? platform->wording : pf_library_wording)[call.advice];

	out[0] = '\0';
	for (size_t len = 0; *text != '\0'; len += strlen(out + len))
		if (take_field(&text, "{name}"))
			snprintf(out + len, PF_ADVICE_SIZE - len, "%s",
			    call.name != NULL ? call.name : "");
		else if (take_field(&text, "{count}"))
			snprintf(out + len, PF_ADVICE_SIZE - len, "%zu", call.count);
		else if (take_field(&text, "{s}"))
			snprintf(out + len, PF_ADVICE_SIZE - len, "%s", call.count == 1 ? "" : "s");
		else
			snprintf(out + len, PF_ADVICE_SIZE - len, "%c", *text++);
	return out;
}
