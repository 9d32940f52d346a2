/*
 * The delete route: a backup removes its offers, records and vault. The account is removed with its
 * last backup.
 */
#include "service/request.h"

static enum prs_service_status
clear(struct prs_member *backup, struct prs_store *store)
{
	enum prs_service_status s = prs_store_backup_clear(store, backup);

	backup->fate = PRS_FATE_REVOKED;
	backup->pool.stored = backup->pool.free = backup->pool.highest = 0;
	return s == PRS_SERVICE_OK ? prs_store_member_put(backup, store) : s;
}

static bool
next_backup(void *context, const struct prs_member *member)
{
	if (member->role != PRS_ROLE_BACKUP || prs_member_has_left(member))
		return true;
	*(struct prs_member *)context = *member;
	return false;
}

enum prs_service_status
prs_route_delete(struct prs_service_request *request)
{
	const struct prs_bytes account = PRS_ARRAY(request->caller.account);
	struct prs_member backup = request->caller;
	struct prs_store *store = request->store;
	struct prs_import import;
	enum prs_service_status s;

	if ((s = prs_store_import_get(&import, store, account)) != PRS_SERVICE_OK)
		return s;
	/*
	 * Deleting during an unfinished import clears every backup, because no other backup has
	 * been able to log in to the account.
	 */
	do {
		if ((s = clear(&backup, store)) != PRS_SERVICE_OK)
			return s;
		backup.number = PRS_NOBODY;
		if ((s = prs_store_members(store, account, next_backup, &backup)) != PRS_SERVICE_OK)
			return s;
	} while (backup.number != PRS_NOBODY && import.state == PRS_IMPORT_OPEN);
	prs_write_bool(request->results, backup.number == PRS_NOBODY);
	return backup.number == PRS_NOBODY ? prs_store_account_remove(store, account) :
					     PRS_SERVICE_OK;
}
