/*
 * The import route: fills a new account from an export. The service cannot verify the items, so
 * only the founder may send them, and only before any other device has been enrolled. An item that
 * is there already changes nothing.
 */
#include "service/request.h"

/* The most members that the limits on enrolment allow. */
#define MAX_MEMBERS ((size_t)(PRS_SERVICE_MAX_BACKUPS + 1) * PRS_SERVICE_MAX_DEVICES)

struct member_counts {
	size_t members, backups;
};

static bool
count_member(void *context, const struct prs_member *member)
{
	struct member_counts *counts = context;

	counts->members++;
	counts->backups += member->role == PRS_ROLE_BACKUP;
	return true;
}

static enum prs_service_status
count_members(struct member_counts *counts, struct prs_service_request *request)
{
	*counts = (struct member_counts){ 0 };
	return prs_store_members(
	    request->store, PRS_ARRAY(request->caller.account), count_member, counts);
}

/* If the account has no such member, this succeeds and sets the number to PRS_NOBODY. */
static enum prs_service_status
look_up(struct prs_member *member, struct prs_service_request *request, struct prs_bytes id)
{
	enum prs_service_status s =
	    prs_store_member_get(member, request->store, PRS_ARRAY(request->caller.account), id);

	if (s != PRS_SERVICE_NO_DEVICE)
		return s;
	*member = (struct prs_member){ .number = PRS_NOBODY };
	return PRS_SERVICE_OK;
}

static enum prs_service_status
add_member(struct prs_member *member, struct prs_service_request *request, struct prs_reader *r)
{
	struct prs_bytes agreement, sponsor_id;
	struct prs_member sponsor;
	enum prs_service_status s;

	prs_copy(member->account, PRS_ARRAY(request->caller.account));
	member->role = (enum prs_role)prs_read_u8(r, PRS_ROLE_BACKUP);
	prs_read_fixed(member->identity, r, sizeof(member->identity));
	agreement = prs_read_bytes(r, sizeof(member->agreement));
	member->has_agreement = prs_copy(member->agreement, agreement) == sizeof(member->agreement);
	sponsor_id = prs_read_bytes(r, PRS_DEVICE_ID_LEN);
	if (!prs_read_end(r) || member->role < PRS_ROLE_KEY)
		return PRS_SERVICE_MALFORMED;
	if (member->number != PRS_NOBODY)
		return PRS_SERVICE_OK;
	if ((s = look_up(&sponsor, request, sponsor_id)) != PRS_SERVICE_OK)
		return s;
	member->sponsor = sponsor.number;
	return prs_store_member_put(member, request->store);
}

/*
 * No item undoes a retirement. As in the retire route, a recovered key stays recovered even if it
 * is also revoked.
 */
static enum prs_service_status
add_fate(struct prs_member *member, struct prs_service_request *request, struct prs_reader *r)
{
	const enum prs_fate fate = (enum prs_fate)prs_read_u8(r, PRS_FATE_REVOKED);

	if (!prs_read_end(r) || fate == PRS_FATE_NONE)
		return PRS_SERVICE_MALFORMED;
	if (member->number == PRS_NOBODY || member->number == request->caller.number ||
	    member->fate == PRS_FATE_RECOVERED)
		return PRS_SERVICE_OK;
	member->fate = fate;
	return prs_store_member_put(member, request->store);
}

static bool
note_version(void *context, int64_t version, struct prs_bytes sealed)
{
	(void)sealed;
	*(int64_t *)context = version;
	return false;
}

static enum prs_service_status
add_vault(struct prs_member *backup, struct prs_service_request *request, struct prs_reader *r)
{
	const uint32_t version = prs_read_u32(r);
	const struct prs_bytes sealed = prs_read_bytes(r, PRS_SERVICE_MAX_VAULT);
	struct prs_store *store = request->store;
	enum prs_service_status s;
	int64_t stored = 0;

	if (!prs_read_end(r) || version == 0 || sealed.len == 0)
		return PRS_SERVICE_MALFORMED;
	s = prs_store_vault_get(store, backup->number, note_version, &stored);
	if (s != PRS_SERVICE_OK || version <= stored)
		return s;
	return prs_store_vault_put(store, backup->number, version, sealed);
}

static enum prs_service_status
add_offer(struct prs_member *backup, struct prs_service_request *request, struct prs_reader *r)
{
	const uint32_t serial = prs_read_u32(r);
	const struct prs_bytes holder_id = prs_read_bytes(r, PRS_DEVICE_ID_LEN);
	struct prs_bytes sealed = prs_read_bytes(r, PRS_SERVICE_MAX_OFFER);
	struct prs_member holder = { .number = PRS_NOBODY };
	enum prs_service_status s;
	int64_t added;

	if (!prs_read_end(r) || serial == 0)
		return PRS_SERVICE_MALFORMED;
	if (holder_id.len > 0 && (s = look_up(&holder, request, holder_id)) != PRS_SERVICE_OK)
		return s;
	/*
	 * A holder that the export does not list was enrolled while the export ran. That key may be
	 * using the offer, so the offer is stored as active.
	 */
	if (holder_id.len > 0 && holder.role != PRS_ROLE_KEY)
		sealed = PRS_NOTHING;
	/* An active offer is given a holder, so that it is not counted as free. */
	if (sealed.len == 0)
		holder.number = backup->number;
	s = prs_store_offers_add(&added, request->store,
	    (struct prs_pair){ holder.number, backup->number },
	    &(struct prs_stored_offer){ serial, sealed }, 1);
	if (s != PRS_SERVICE_OK || added == 0)
		return s;
	backup->pool.free += holder.number == PRS_NOBODY;
	if (serial > backup->pool.highest)
		backup->pool.highest = serial;
	return prs_quota_add_offers(backup, request, 1);
}

/*
 * A record is skipped if its key is not a member, as when the key was enrolled while the export
 * ran. The key sends its records again at its next sync.
 */
static enum prs_service_status
add_record(struct prs_member *backup, struct prs_service_request *request, struct prs_reader *r)
{
	struct prs_stored_record record;
	uint8_t id[PRS_DEVICE_ID_LEN];
	enum prs_service_status s;
	struct prs_member key;
	struct prs_usage added;

	prs_read_fixed(id, r, sizeof(id));
	prs_read_stored_record(&record, r);
	if (!prs_read_end(r))
		return PRS_SERVICE_MALFORMED;
	if ((s = look_up(&key, request, PRS_ARRAY(id))) != PRS_SERVICE_OK ||
	    key.role != PRS_ROLE_KEY)
		return s;
	s = prs_store_records_add(
	    &added, request->store, (struct prs_pair){ key.number, backup->number }, &record, 1);
	if (s != PRS_SERVICE_OK || added.records == 0)
		return s;
	return prs_quota_add_records(&key, request, added);
}

static enum prs_service_status
add_item(struct prs_service_request *request, struct prs_reader r)
{
	static enum prs_service_status (*const adders[])(
	    struct prs_member *, struct prs_service_request *, struct prs_reader *) = {
		[PRS_ITEM_MEMBER] = add_member,
		[PRS_ITEM_FATE] = add_fate,
		[PRS_ITEM_VAULT] = add_vault,
		[PRS_ITEM_OFFER] = add_offer,
		[PRS_ITEM_RECORD] = add_record,
	};
	uint8_t id[PRS_DEVICE_ID_LEN];
	struct prs_member member;
	enum prs_service_status s;
	uint32_t kind;

	prs_read_open_tuple(&r, 2);
	kind = prs_read_u32(&r);
	prs_read_fixed(id, &r, sizeof(id));
	if (r.failed || kind < PRS_ITEM_MEMBER)
		return PRS_SERVICE_MALFORMED;
	if (kind >= PRS_COUNT(adders))
		return prs_refuse(request, PRS_SERVICE_UNSUPPORTED,
		    "The export is from a later version of the service.");
	if ((s = look_up(&member, request, PRS_ARRAY(id))) != PRS_SERVICE_OK)
		return s;
	if (kind >= PRS_ITEM_VAULT &&
	    (member.role != PRS_ROLE_BACKUP || prs_member_has_left(&member)))
		return prs_refuse(request, PRS_SERVICE_NO_DEVICE,
		    "The export has data of a backup that it does not list.");
	prs_copy(member.id, PRS_ARRAY(id));
	return adders[kind](&member, request, &r);
}

static enum prs_service_status
add_items(struct prs_service_request *request, struct prs_reader items)
{
	enum prs_service_status s = PRS_SERVICE_OK;
	size_t left = prs_read_array(&items, PRS_SERVICE_MAX_ITEMS);
	struct member_counts counts;

	if (items.failed)
		return PRS_SERVICE_MALFORMED;
	for (; s == PRS_SERVICE_OK && left > 0; left--)
		s = add_item(request, prs_reader(prs_read_item(&items)));
	if (s != PRS_SERVICE_OK || (s = count_members(&counts, request)) != PRS_SERVICE_OK)
		return s;
	if (counts.members > MAX_MEMBERS || counts.backups > PRS_SERVICE_MAX_BACKUPS)
		return prs_refuse(
		    request, PRS_SERVICE_LIMIT, "The export has more devices than an account may.");
	return prs_quota_check_account(request);
}

static enum prs_service_status
admit(struct prs_import *import, struct prs_service_request *request, struct prs_bytes digest)
{
	enum prs_service_status s =
	    prs_store_import_get(import, request->store, PRS_ARRAY(request->caller.account));
	struct member_counts counts;

	if (s != PRS_SERVICE_OK ||
	    (import->state != PRS_IMPORT_NONE && prs_equal(digest, PRS_ARRAY(import->digest))) ||
	    (s = count_members(&counts, request)) != PRS_SERVICE_OK)
		return s;
	if (import->state != PRS_IMPORT_NONE || counts.members > 1)
		return prs_refuse(request, PRS_SERVICE_CONFLICT,
		    "The service has this account already, and an import overwrites nothing.");
	prs_copy(import->digest, digest);
	return PRS_SERVICE_OK;
}

enum prs_service_status
prs_route_import(struct prs_service_request *request)
{
	uint8_t digest[PRS_HASH_LEN];
	struct prs_import import;
	enum prs_service_status s;
	struct prs_bytes items;
	bool last;

	prs_read_fixed(digest, &request->args, sizeof(digest));
	items = prs_read_item(&request->args);
	last = prs_read_bool(&request->args);
	if (!prs_read_end(&request->args))
		return PRS_SERVICE_MALFORMED;
	if ((s = admit(&import, request, PRS_ARRAY(digest))) != PRS_SERVICE_OK)
		return s;
	prs_write_bool(request->results, import.state == PRS_IMPORT_DONE);
	if (import.state == PRS_IMPORT_DONE)
		return PRS_SERVICE_OK;
	if (!prs_member_is_founder(&request->caller))
		return prs_refuse(request, PRS_SERVICE_FORBIDDEN, "Only the founder may do this.");
	if ((s = add_items(request, prs_reader(items))) != PRS_SERVICE_OK)
		return s;
	import.state = last ? PRS_IMPORT_DONE : PRS_IMPORT_OPEN;
	return prs_store_import_put(request->store, PRS_ARRAY(request->caller.account), &import);
}
