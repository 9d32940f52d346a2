/* How many offers a key may reserve without its PIN. */
#include "service/request.h"

struct pools {
	size_t count;
	struct {
		int64_t backup, free;
	} of[PRS_SERVICE_MAX_BACKUPS];
};

static int64_t
least(int64_t a, int64_t b)
{
	return a < b ? a : b;
}

/* A key has no stored allowance for a backup that joined after it, and gets the smallest. */
static enum prs_service_status
allowance(int64_t *offers, struct prs_store *store, struct prs_pair pair)
{
	*offers = PRS_SERVICE_MIN_ALLOWANCE;
	return prs_store_allowance_get(offers, store, pair);
}

static bool
note_pool(void *context, const struct prs_member *member)
{
	struct pools *pools = context;

	if (member->role == PRS_ROLE_BACKUP) {
		pools->of[pools->count].backup = member->number;
		pools->of[pools->count++].free = member->pool.free;
	}
	return pools->count < PRS_COUNT(pools->of);
}

enum prs_service_status
prs_allowance_renew(struct prs_member *key, struct prs_service_request *request)
{
	struct prs_store *store = request->store;
	struct pools pools = { 0 };
	enum prs_service_status s =
	    prs_store_members(store, PRS_ARRAY(key->account), note_pool, &pools);

	for (size_t i = 0; s == PRS_SERVICE_OK && i < pools.count; i++) {
		const struct prs_pair pair = { key->number, pools.of[i].backup };
		int64_t left, full = least(pools.of[i].free / 2, PRS_SERVICE_MAX_ALLOWANCE);

		if (full < PRS_SERVICE_MIN_ALLOWANCE)
			full = PRS_SERVICE_MIN_ALLOWANCE;
		if ((s = allowance(&left, store, pair)) == PRS_SERVICE_OK && left != full)
			s = prs_store_allowance_put(store, pair, full);
	}
	if (s != PRS_SERVICE_OK || key->spent.records == 0)
		return s;
	key->spent = (struct prs_usage){ 0 };
	return prs_store_member_put(key, store);
}

enum prs_service_status
prs_allowance_spend(
    int64_t *count, struct prs_service_request *request, const struct prs_member *backup)
{
	const struct prs_pair pair = { request->caller.number, backup->number };
	enum prs_service_status s;
	int64_t left;

	if (request->verified)
		return PRS_SERVICE_OK;
	if ((s = allowance(&left, request->store, pair)) != PRS_SERVICE_OK)
		return s;
	/*
	 * An allowance can exceed what the pool has left. The last free offer is held back, so that
	 * keys without their PINs cannot empty the pool.
	 */
	*count = least(*count, least(left, backup->pool.free - 1));
	if (*count <= 0) {
		*count = 0;
		return PRS_SERVICE_OK;
	}
	return prs_store_allowance_put(request->store, pair, left - *count);
}
