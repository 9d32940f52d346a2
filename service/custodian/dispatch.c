/* What every call to a custodian goes through: parsing, transaction and refusal. */
#include <err.h>
#include <string.h>
#include <time.h>

#include "custodian.h"
#include "service/message.h"

/* A request is [version, args]. */
#define REQUEST_FIELDS 2

static const struct custodian_route {
	const char *name;
	route *run;
	size_t args, results;
} routes[] = {
	{ PRS_CUSTODIAN_ENROL, route_enrol, 4, 0 },
	{ PRS_CUSTODIAN_REQUEST, route_request, 2, PRS_CUSTODIAN_STATE_ITEMS + 1 },
	{ PRS_CUSTODIAN_ADMIT, route_admit, 3, 0 },
	{ PRS_CUSTODIAN_DISMISS, route_dismiss, 3, 0 },
	{ PRS_CUSTODIAN_CLOSE, route_close, 2, 0 },
	{ PRS_CUSTODIAN_CHALLENGE, route_challenge, 0, 1 },
	{ PRS_CUSTODIAN_LOOK, route_look, 7, PRS_CUSTODIAN_STATE_ITEMS },
	{ PRS_CUSTODIAN_VETO, route_veto, 7, PRS_CUSTODIAN_STATE_ITEMS },
};

static enum prs_service_status
run(struct custodian_call *call, const struct custodian_route *found)
{
	enum prs_service_status s;

	prs_message_begin_reply(call->request.results, found->results);
	pthread_mutex_lock(&call->custodian->lock);
	call->request.now = time(NULL);
	if ((s = store_status(prs_db_begin(call->db, true))) == PRS_SERVICE_OK &&
	    (s = found->run(call)) == PRS_SERVICE_OK)
		s = store_status(prs_db_commit(call->db));
	if (prs_status_is_fault(s)) {
		warnx("%s failed: %s", found->name,
		    call->request.message[0] != '\0' ? call->request.message :
						       prs_db_error(call->db));
		prs_refuse(&call->request, s, "It is out of order. Nothing was changed.");
	}
	if (s != PRS_SERVICE_OK)
		prs_db_rollback(call->db);
	pthread_mutex_unlock(&call->custodian->lock);
	return s;
}

static enum prs_service_status
dispatch(struct custodian_call *call, const char *name, struct prs_bytes encoded)
{
	struct prs_reader *r = &call->request.args;

	if (!prs_message_open_request(r, encoded, PRS_CUSTODIAN_VERSION, REQUEST_FIELDS))
		return prs_refuse(&call->request, PRS_SERVICE_UNSUPPORTED,
		    "It takes only requests of version %d.", PRS_CUSTODIAN_VERSION);
	for (size_t i = 0; i < PRS_COUNT(routes); i++)
		if (strcmp(name, routes[i].name) == 0) {
			prs_read_tuple(r, routes[i].args);
			return r->failed ? PRS_SERVICE_MALFORMED : run(call, &routes[i]);
		}
	return prs_refuse(&call->request, PRS_SERVICE_UNKNOWN_ROUTE, "It has no such route.");
}

void
custodian_post(struct prs_http_call *http)
{
	struct custodian *custodian = http->arg;
	struct custodian_call call = {
		.request = { .origin = custodian->origin, .results = &http->reply },
		.custodian = custodian,
		.db = custodian->db,
		.client = &http->client,
	};
	const enum prs_service_status s = dispatch(&call, http->route, http->body);

	if (s == PRS_SERVICE_OK)
		return;
	/*
	 * Whatever was unknown, the message is the same, so that an outsider cannot learn who is
	 * enrolled.
	 */
	if (s == PRS_SERVICE_NOT_ENROLLED)
		prs_refuse(&call.request, s, "It knows no such backup, code or key.");
	else if (s == PRS_SERVICE_MALFORMED)
		prs_refuse(&call.request, s, "The request is not of this route's form and sizes.");
	prs_message_refuse(&http->reply, 0, s, call.request.message);
}
