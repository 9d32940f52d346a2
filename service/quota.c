/* How much a device, and an account, may store. */
#include <inttypes.h>

#include "service/request.h"

#define MIB	   1048576
#define ROW_WEIGHT 64 /* what a record costs beside its bytes */

enum prs_service_status
prs_quota_add_records(
    struct prs_member *key, struct prs_service_request *request, struct prs_usage added)
{
	key->stored.records += added.records;
	key->stored.bytes += added.bytes;
	if (key->stored.records > PRS_SERVICE_MAX_KEY_RECORDS ||
	    key->stored.bytes > PRS_SERVICE_MAX_KEY_BYTES)
		return prs_refuse(request, PRS_SERVICE_LIMIT,
		    "A key may store %d records and %d bytes in all. None of these was stored.",
		    PRS_SERVICE_MAX_KEY_RECORDS, PRS_SERVICE_MAX_KEY_BYTES);
	return prs_store_member_put(key, request->store);
}

enum prs_service_status
prs_quota_add_offers(struct prs_member *backup, struct prs_service_request *request, int64_t count)
{
	backup->pool.stored += count;
	if (backup->pool.stored > PRS_SERVICE_MAX_POOL)
		return prs_refuse(request, PRS_SERVICE_LIMIT,
		    "A backup may store %d offers in all. None of these was stored.",
		    PRS_SERVICE_MAX_POOL);
	return prs_store_member_put(backup, request->store);
}

static int64_t
weight(const struct prs_member *member)
{
	return member->stored.bytes + member->stored.records * ROW_WEIGHT +
	    member->pool.stored * PRS_SERVICE_MAX_OFFER;
}

static bool
add_weight(void *total, const struct prs_member *member)
{
	*(int64_t *)total += weight(member);
	return true;
}

enum prs_service_status
prs_quota_check_account(struct prs_service_request *request)
{
	enum prs_service_status s;
	int64_t total = 0;

	if (request->policy.quota == 0)
		return PRS_SERVICE_OK;
	s = prs_store_members(
	    request->store, PRS_ARRAY(request->caller.account), add_weight, &total);
	if (s == PRS_SERVICE_OK && total > request->policy.quota)
		return prs_refuse(request, PRS_SERVICE_LIMIT,
		    "An account may store %" PRId64 " MiB here. Ask the operator for more.",
		    request->policy.quota / MIB);
	return s;
}

enum prs_service_status
prs_quota_check_caller(struct prs_service_request *request)
{
	return weight(&request->caller) > PRS_SERVICE_DEVICE_RESERVE ?
	    prs_quota_check_account(request) :
	    PRS_SERVICE_OK;
}
