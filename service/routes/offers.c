/* The offers route: a backup adds sealed offers to its pool. */
#include "service/request.h"

static void
read_offer(struct prs_stored_offer *offer, struct prs_reader *r)
{
	prs_read_tuple(r, 2);
	offer->serial = prs_read_u32(r);
	offer->sealed = prs_read_bytes(r, PRS_SERVICE_MAX_OFFER);
	prs_read_require(r, offer->serial > 0 && offer->sealed.len > 0);
}

enum prs_service_status
prs_route_offers(struct prs_service_request *request)
{
	const size_t count = prs_read_array(&request->args, PRS_SERVICE_MAX_OFFERS);
	struct prs_stored_offer offers[PRS_SERVICE_MAX_OFFERS];
	struct prs_member *backup = &request->caller;
	struct prs_store *store = request->store;
	enum prs_service_status s;
	int64_t stored;

	for (size_t i = 0; i < count; i++)
		read_offer(&offers[i], &request->args);
	if (!prs_read_end(&request->args))
		return PRS_SERVICE_MALFORMED;
	s = prs_store_offers_add(
	    &stored, store, (struct prs_pair){ PRS_NOBODY, backup->number }, offers, count);
	if (s != PRS_SERVICE_OK || stored == 0)
		return s;
	for (size_t i = 0; i < count; i++)
		if (offers[i].serial > backup->pool.highest)
			backup->pool.highest = offers[i].serial;
	backup->pool.free += stored;
	s = prs_quota_add_offers(backup, request, stored);
	return s == PRS_SERVICE_OK ? prs_quota_check_caller(request) : s;
}
