/* The take route: a key reserves offers from a backup's pool. */
#include "service/request.h"

struct offer_list {
	struct prs_writer *out;
	size_t count, most;
};

static bool
write_offer(void *context, int64_t serial, struct prs_bytes sealed)
{
	struct offer_list *list = context;

	if (list->count == list->most)
		return false;
	prs_write_array(list->out, 2);
	prs_write_int(list->out, serial);
	prs_write_bytes(list->out, sealed);
	list->count++;
	return true;
}

/*
 * Reserves free offers above a serial, until the caller holds as many as it wants or its allowance
 * is used up.
 */
static enum prs_service_status
reserve(
    struct prs_service_request *request, struct prs_member *backup, uint32_t after, int64_t wanted)
{
	const struct prs_pair own = { request->caller.number, backup->number };
	const struct prs_pair pool = { PRS_NOBODY, backup->number };
	struct prs_store *store = request->store;
	enum prs_service_status s;
	int64_t held, more;

	if ((s = prs_store_offers_count(&held, store, own, after, wanted)) != PRS_SERVICE_OK ||
	    (s = prs_store_offers_count(&more, store, pool, after, wanted - held)) !=
		PRS_SERVICE_OK)
		return s;
	if (more == 0)
		return PRS_SERVICE_OK;
	if ((s = prs_allowance_spend(&more, request, backup)) != PRS_SERVICE_OK)
		return s;
	if (held + more == 0)
		return prs_refuse(request, PRS_SERVICE_QUOTA,
		    "This key may take no more offers until it logs in with its PIN.");
	if (more == 0)
		return PRS_SERVICE_OK;
	if ((s = prs_store_offers_reserve(store, own, after, more)) != PRS_SERVICE_OK)
		return s;
	backup->pool.free -= more;
	return prs_store_member_put(backup, store);
}

enum prs_service_status
prs_route_take(struct prs_service_request *request)
{
	struct offer_list list = { .out = request->results };
	const size_t mark = list.out->len;
	uint8_t id[PRS_DEVICE_ID_LEN];
	struct prs_member backup;
	enum prs_service_status s;
	uint32_t after;

	prs_read_fixed(id, &request->args, sizeof(id));
	after = prs_read_u32(&request->args);
	list.most = prs_read_u8(&request->args, PRS_SERVICE_MAX_TAKE);
	if (!prs_read_end(&request->args))
		return PRS_SERVICE_MALFORMED;
	if ((s = prs_member_find(&backup, request, PRS_ARRAY(id), PRS_ROLE_BACKUP)) !=
		PRS_SERVICE_OK ||
	    (s = reserve(request, &backup, after, (int64_t)list.most)) != PRS_SERVICE_OK)
		return s;
	s = prs_store_offers(request->store,
	    (struct prs_pair){ request->caller.number, backup.number }, after, write_offer, &list);
	prs_wrap_array(list.out, mark, list.count);
	return s;
}
