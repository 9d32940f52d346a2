/* The append route: a key stores records for a backup. */
#include "service/request.h"

static enum prs_service_status
charge(struct prs_service_request *request, struct prs_usage added)
{
	struct prs_member *key = &request->caller;
	enum prs_service_status s;

	if (!request->verified) {
		key->spent.records += added.records;
		key->spent.bytes += added.bytes;
	}
	if ((s = prs_quota_add_records(key, request, added)) != PRS_SERVICE_OK)
		return s;
	if (key->spent.records > PRS_SERVICE_QUOTA_RECORDS ||
	    key->spent.bytes > PRS_SERVICE_QUOTA_BYTES)
		return prs_refuse(request, PRS_SERVICE_QUOTA,
		    "This key may store no more records until it logs in with its PIN.");
	return prs_quota_check_caller(request);
}

enum prs_service_status
prs_route_append(struct prs_service_request *request)
{
	struct prs_stored_record records[PRS_SERVICE_MAX_APPEND];
	uint8_t id[PRS_DEVICE_ID_LEN];
	struct prs_usage usage;
	struct prs_member backup;
	enum prs_service_status s;
	size_t count;

	prs_read_fixed(id, &request->args, sizeof(id));
	count = prs_read_array(&request->args, PRS_COUNT(records));
	for (size_t i = 0; i < count; i++)
		prs_read_stored_record(&records[i], &request->args);
	if (!prs_read_end(&request->args))
		return PRS_SERVICE_MALFORMED;
	if ((s = prs_member_find(&backup, request, PRS_ARRAY(id), PRS_ROLE_BACKUP)) !=
	    PRS_SERVICE_OK)
		return s;
	s = prs_store_records_add(&usage, request->store,
	    (struct prs_pair){ request->caller.number, backup.number }, records, count);
	return s == PRS_SERVICE_OK && usage.records > 0 ? charge(request, usage) : s;
}
