/*
 * The vault and deposit routes: read and save the sealed state of a backup that has no storage of
 * its own.
 */
#include "service/request.h"

struct comparison {
	struct prs_bytes sealed;
	int64_t version;
	bool same;
};

static bool
write_vault(void *context, int64_t version, struct prs_bytes sealed)
{
	prs_write_int(context, version);
	prs_write_bytes(context, sealed);
	return false;
}

enum prs_service_status
prs_route_vault(struct prs_service_request *request)
{
	const size_t mark = request->results->len;
	enum prs_service_status s;

	if (!prs_read_end(&request->args))
		return PRS_SERVICE_MALFORMED;
	s = prs_store_vault_get(
	    request->store, request->caller.number, write_vault, request->results);
	if (request->results->len == mark)
		write_vault(request->results, 0, PRS_NOTHING);
	return s;
}

static bool
compare(void *context, int64_t version, struct prs_bytes sealed)
{
	struct comparison *stored = context;

	stored->version = version;
	stored->same = prs_equal(sealed, stored->sealed);
	return false;
}

enum prs_service_status
prs_route_deposit(struct prs_service_request *request)
{
	const int64_t version = prs_read_u32(&request->args);
	const struct prs_bytes sealed = prs_read_bytes(&request->args, PRS_SERVICE_MAX_VAULT);
	struct comparison stored = { .sealed = sealed };
	struct prs_store *store = request->store;
	enum prs_service_status s;

	if (!prs_read_end(&request->args) || version == 0 || sealed.len == 0)
		return PRS_SERVICE_MALFORMED;
	s = prs_store_vault_get(store, request->caller.number, compare, &stored);
	if (s != PRS_SERVICE_OK || (version == stored.version && stored.same))
		return s;
	if (version - 1 != stored.version)
		return prs_refuse(request, PRS_SERVICE_CONFLICT,
		    "The vault has changed since it was read. Nothing was stored.");
	return prs_store_vault_put(store, request->caller.number, (uint32_t)version, sealed);
}
