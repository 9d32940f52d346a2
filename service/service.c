/*
 * The service's handle, and what every request goes through: parsing, session, permission and
 * transaction.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "service/message.h"
#include "service/request.h"

/* A request is [version, session, args]. */
#define REQUEST_FIELDS 3

enum route_access {
	ANYONE, /* with no session; the route runs its own transaction, if any */
	MEMBER,
	KEY,
	BACKUP,
	VERIFIED_MEMBER, /* this and the rest need the PIN */
	VERIFIED_KEY,
	VERIFIED_BACKUP,
	IMPORTER, /* a verified backup, even if its account is only partly imported */
};

static const struct service_route {
	const char *name;
	prs_route *run;
	size_t args, results;
	enum route_access access;
	bool writes;
} routes[] = {
	{ PRS_ROUTE_CHALLENGE, prs_route_challenge, 0, 1, ANYONE, false },
	{ PRS_ROUTE_LOGIN, prs_route_login, 5, 1, ANYONE, false },
	{ PRS_ROUTE_ENROL, prs_route_enrol, 1, 0, VERIFIED_MEMBER, true },
	{ PRS_ROUTE_STANDING, prs_route_standing, 2, 4, MEMBER, false },
	{ PRS_ROUTE_OFFERS, prs_route_offers, 1, 0, VERIFIED_BACKUP, true },
	{ PRS_ROUTE_TAKE, prs_route_take, 3, 1, KEY, true },
	{ PRS_ROUTE_APPEND, prs_route_append, 2, 0, KEY, true },
	{ PRS_ROUTE_RECORDS, prs_route_records, 2, 2, VERIFIED_BACKUP, false },
	{ PRS_ROUTE_RETIRE, prs_route_retire, 1, 0, VERIFIED_BACKUP, true },
	{ PRS_ROUTE_AUTHORS, prs_route_authors, 0, 1, BACKUP, false },
	{ PRS_ROUTE_INHERIT, prs_route_inherit, 3, 0, ANYONE, true },
	{ PRS_ROUTE_VAULT, prs_route_vault, 0, 2, IMPORTER, false },
	{ PRS_ROUTE_DEPOSIT, prs_route_deposit, 2, 0, IMPORTER, true },
	{ PRS_ROUTE_OWN_RECORDS, prs_route_own_records, 2, 2, VERIFIED_KEY, false },
	{ PRS_ROUTE_SIGN_UP, prs_route_sign_up, 6, 1, ANYONE, false },
	{ PRS_ROUTE_EXPORT, prs_route_export, 1, 2, VERIFIED_BACKUP, false },
	{ PRS_ROUTE_IMPORT, prs_route_import, 3, 1, IMPORTER, true },
	{ PRS_ROUTE_DELETE, prs_route_delete, 0, 1, IMPORTER, true },
};

enum prs_service_status
prs_service_open(struct prs_service **out, const char *path, const char *origin, bool create)
{
	return prs_service_open_on(out, prs_sqlite_open, path, origin, create);
}

enum prs_service_status
prs_service_open_on(struct prs_service **out, prs_store_opener *open, const char *name,
    const char *origin, bool create)
{
	struct prs_service *service;
	enum prs_service_status s;

	if ((*out = service = calloc(1, sizeof(*service))) == NULL ||
	    (service->origin = strdup(origin)) == NULL)
		return PRS_SERVICE_FAILED;
	s = open(&service->store, name, create);
	service->open = s == PRS_SERVICE_OK;
	return s;
}

const char *
prs_service_error(const struct prs_service *service)
{
	if (service == NULL || service->store == NULL)
		return strerror(ENOMEM);
	return prs_store_error(service->store);
}

void
prs_service_close(struct prs_service **handle)
{
	struct prs_service *service = *handle;

	if (service == NULL)
		return;
	if (service->store != NULL)
		prs_store_close(service->store);
	free(service->origin);
	free(service);
	*handle = NULL;
}

void
prs_service_set_policy(struct prs_service *service, struct prs_service_policy policy)
{
	service->policy = policy;
}

enum prs_service_status
prs_service_invite(
    uint8_t invitation[PRS_SERVICE_INVITATION_LEN], struct prs_service *service, int64_t seconds)
{
	struct prs_service_request request = { .now = time(NULL) };
	struct prs_store *store = service->store;
	uint8_t digest[PRS_HASH_LEN];
	enum prs_service_status s;

	if ((s = prs_request_random(invitation, &request, PRS_SERVICE_INVITATION_LEN)) ==
		PRS_SERVICE_OK &&
	    (s = prs_request_hash(digest, &request,
		 PRS_BYTES(invitation, PRS_SERVICE_INVITATION_LEN))) == PRS_SERVICE_OK &&
	    (s = prs_store_begin(store, true)) == PRS_SERVICE_OK &&
	    (s = prs_store_invitation_add(
		 store, PRS_ARRAY(digest), request.now + seconds, request.now)) == PRS_SERVICE_OK)
		return prs_store_commit(store);
	prs_store_rollback(store);
	return s;
}

static enum prs_service_status
authenticate(struct prs_service_request *request, struct prs_bytes token)
{
	struct prs_session session = { 0 };
	enum prs_service_status s;

	if ((s = prs_request_hash(session.digest, request, token)) == PRS_SERVICE_OK)
		s = prs_store_session_get(&session, request->store);
	if (s == PRS_SERVICE_NO_SESSION || (s == PRS_SERVICE_OK && session.expires <= request->now))
		return prs_refuse(request, PRS_SERVICE_NO_SESSION,
		    "The session is unknown or has expired. Log in again.");
	if (s != PRS_SERVICE_OK)
		return s;
	request->verified = session.verified;
	return prs_member_admit(request, PRS_ARRAY(session.account), PRS_ARRAY(session.device));
}

static enum prs_service_status
authorise(struct prs_service_request *request, enum route_access access)
{
	const bool for_backup = access == BACKUP || access == VERIFIED_BACKUP || access == IMPORTER;

	if ((access == KEY || access == VERIFIED_KEY) && request->caller.role != PRS_ROLE_KEY)
		return prs_refuse(request, PRS_SERVICE_FORBIDDEN, "Only a key may do this.");
	if (for_backup && request->caller.role != PRS_ROLE_BACKUP)
		return prs_refuse(request, PRS_SERVICE_FORBIDDEN, "Only a backup may do this.");
	if (access >= VERIFIED_MEMBER && !request->verified)
		return prs_refuse(
		    request, PRS_SERVICE_PIN_REQUIRED, "This needs a login with PIN and touch.");
	/*
	 * Only the founder needs this check, because no other member can log in until an import is
	 * complete.
	 */
	if (access != IMPORTER && prs_member_is_founder(&request->caller))
		return prs_account_check_imported(request);
	return PRS_SERVICE_OK;
}

static enum prs_service_status
run(struct prs_service_request *request, const struct service_route *route)
{
	enum prs_service_status s;

	prs_message_begin_reply(request->results, route->results);
	if (!request->results->failed && (s = route->run(request)) != PRS_SERVICE_OK)
		return s;
	if (request->results->failed)
		return prs_refuse(request, PRS_SERVICE_LIMIT, "The reply does not fit its buffer.");
	return PRS_SERVICE_OK;
}

static enum prs_service_status
run_in_session(
    struct prs_service_request *request, const struct service_route *route, struct prs_bytes token)
{
	struct prs_store *store = request->store;
	enum prs_service_status s;

	if ((s = prs_store_begin(store, route->writes)) == PRS_SERVICE_OK &&
	    (s = authenticate(request, token)) == PRS_SERVICE_OK &&
	    (s = authorise(request, route->access)) == PRS_SERVICE_OK &&
	    (s = run(request, route)) == PRS_SERVICE_OK)
		return prs_store_commit(store);
	prs_store_rollback(store);
	return s;
}

static enum prs_service_status
dispatch(struct prs_service_request *request, const char *name, struct prs_bytes encoded)
{
	const struct service_route *route = NULL;
	struct prs_reader *r = &request->args;
	struct prs_bytes token;

	for (size_t i = 0; i < PRS_COUNT(routes); i++)
		if (strcmp(name, routes[i].name) == 0)
			route = &routes[i];
	if (route == NULL)
		return prs_refuse(
		    request, PRS_SERVICE_UNKNOWN_ROUTE, "The service has no such route.");
	if (encoded.len > PRS_SERVICE_MAX_REQUEST)
		return prs_refuse(request, PRS_SERVICE_LIMIT,
		    "The request is longer than %d bytes.", PRS_SERVICE_MAX_REQUEST);
	if (!prs_message_open_request(r, encoded, PRS_SERVICE_VERSION, REQUEST_FIELDS))
		return prs_refuse(request, PRS_SERVICE_UNSUPPORTED,
		    "The service takes only requests of version %d.", PRS_SERVICE_VERSION);
	token = prs_read_bytes(r, route->access == ANYONE ? 0 : PRS_SERVICE_SESSION_LEN);
	prs_read_tuple(r, route->args);
	if (r->failed)
		return PRS_SERVICE_MALFORMED;
	return route->access == ANYONE ? run(request, route) :
					 run_in_session(request, route, token);
}

void
prs_service_call(struct prs_writer *reply, struct prs_service *service, const char *route,
    struct prs_bytes encoded)
{
	struct prs_service_request request = { .now = time(NULL), .results = reply };
	enum prs_service_status s = PRS_SERVICE_FAILED;
	size_t mark = reply->len;

	if (reply->failed)
		return;
	if (service != NULL && service->open) {
		request.store = service->store;
		request.origin = service->origin;
		request.policy = service->policy;
		if ((s = dispatch(&request, route, encoded)) == PRS_SERVICE_OK)
			return;
	}
	if (s == PRS_SERVICE_MALFORMED && request.message[0] == '\0')
		prs_refuse(&request, s,
		    "The request is not canonical CBOR of this route's form and sizes.");
	else if (request.message[0] == '\0')
		prs_refuse(&request, s, "The service cannot use its store: %s. %s",
		    prs_service_error(service),
		    request.store != NULL && request.store->in_doubt ?
			"The call may have taken effect." :
			"Nothing was changed.");
	prs_message_refuse(reply, mark, s, request.message);
}

enum prs_service_status
prs_service_check(struct prs_service *service)
{
	static const uint8_t nobody[PRS_DEVICE_ID_LEN];
	struct prs_store *store = service->store;
	struct prs_member member;
	enum prs_service_status s;

	if ((s = prs_store_begin(store, false)) == PRS_SERVICE_OK)
		s = prs_store_member_get(&member, store, PRS_ARRAY(nobody), PRS_ARRAY(nobody));
	prs_store_rollback(store);
	return s == PRS_SERVICE_NO_DEVICE ? PRS_SERVICE_OK : s;
}

enum prs_service_status
prs_service_checkpoint(struct prs_service *service)
{
	return prs_store_checkpoint(service->store);
}

const char *
prs_service_route(size_t index)
{
	return index < PRS_COUNT(routes) ? routes[index].name : NULL;
}
