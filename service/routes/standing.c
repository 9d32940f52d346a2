/* The standing route: what the service holds for one key and one backup. */
#include "service/request.h"

struct range_list {
	struct prs_writer *out;
	size_t count;
};

static bool
write_range(void *context, uint32_t first, uint32_t last)
{
	struct range_list *list = context;

	prs_write_array(list->out, 2);
	prs_write_uint(list->out, first);
	prs_write_uint(list->out, last);
	return ++list->count < PRS_SERVICE_MAX_RANGES;
}

static enum prs_service_status
write_holdings(struct prs_service_request *request, const struct prs_member *key,
    const struct prs_member *backup)
{
	const struct prs_pair pair = { key->number, backup->number };
	struct prs_store *store = request->store;
	struct range_list list = { .out = request->results };
	enum prs_key_state state = PRS_KEY_UNKNOWN;
	enum prs_service_status s;
	int64_t held = 0;
	size_t mark;

	if (key->number != PRS_NOBODY) {
		state = key->fate != PRS_FATE_NONE ? PRS_KEY_RETIRED : PRS_KEY_ACTIVE;
		s = prs_store_offers_count(&held, store, pair, 0, PRS_SERVICE_MAX_POOL);
		if (s != PRS_SERVICE_OK)
			return s;
	}
	prs_write_uint(list.out, state);
	prs_write_int(list.out, backup->pool.free + held);
	prs_write_int(list.out, backup->pool.highest);
	mark = list.out->len;
	s = prs_store_ranges(store, pair, write_range, &list);
	prs_wrap_array(list.out, mark, list.count);
	return s;
}

enum prs_service_status
prs_route_standing(struct prs_service_request *request)
{
	const struct prs_bytes key_id = prs_read_bytes(&request->args, PRS_DEVICE_ID_LEN);
	uint8_t backup_id[PRS_DEVICE_ID_LEN];
	struct prs_member key, backup;
	enum prs_service_status s;

	prs_read_require(&request->args, key_id.len == 0 || key_id.len == PRS_DEVICE_ID_LEN);
	prs_read_fixed(backup_id, &request->args, sizeof(backup_id));
	if (!prs_read_end(&request->args))
		return PRS_SERVICE_MALFORMED;
	if (!prs_equal(PRS_ARRAY(request->caller.id),
		request->caller.role == PRS_ROLE_KEY ? key_id : PRS_ARRAY(backup_id)))
		return prs_refuse(
		    request, PRS_SERVICE_FORBIDDEN, "A device may ask only for its own standing.");
	s = prs_member_find(&backup, request, PRS_ARRAY(backup_id), PRS_ROLE_BACKUP);
	if (s != PRS_SERVICE_OK)
		return s;
	s = prs_store_member_get(&key, request->store, PRS_ARRAY(backup.account), key_id);
	if (s != PRS_SERVICE_OK && s != PRS_SERVICE_NO_DEVICE)
		return s;
	if (s == PRS_SERVICE_NO_DEVICE || key.role != PRS_ROLE_KEY)
		key.number = PRS_NOBODY;
	return write_holdings(request, &key, &backup);
}
