/* The handle, and what every call goes through: envelope, session, permission, transaction. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "service/call.h"

enum access {
	ANYONE, /* with no session; the route runs its own transaction, if any */
	MEMBER,
	KEY,
	BACKUP,
	VERIFIED_MEMBER, /* this and the rest need the PIN */
	VERIFIED_KEY,
	VERIFIED_BACKUP,
	IMPORTER, /* a verified backup, even if its account is only partly imported */
};

static const struct route {
	const char *name;
	prs_route *run;
	size_t args, results;
	enum access access;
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
	struct prs_call call = { .now = time(NULL) };
	struct prs_store *store = service->store;
	uint8_t digest[PRS_HASH_LEN];
	enum prs_service_status s;

	if ((s = prs_call_random(invitation, &call, PRS_SERVICE_INVITATION_LEN)) ==
		PRS_SERVICE_OK &&
	    (s = prs_call_hash(digest, &call, PRS_BYTES(invitation, PRS_SERVICE_INVITATION_LEN))) ==
		PRS_SERVICE_OK &&
	    (s = prs_store_begin(store, true)) == PRS_SERVICE_OK &&
	    (s = prs_store_invitation_add(
		 store, PRS_ARRAY(digest), call.now + seconds, call.now)) == PRS_SERVICE_OK)
		return prs_store_commit(store);
	prs_store_rollback(store);
	return s;
}

static enum prs_service_status
authenticate(struct prs_call *call, struct prs_bytes token)
{
	struct prs_session session = { 0 };
	enum prs_service_status s;

	if ((s = prs_call_hash(session.digest, call, token)) == PRS_SERVICE_OK)
		s = prs_store_session_get(&session, call->store);
	if (s == PRS_SERVICE_NO_SESSION || (s == PRS_SERVICE_OK && session.expires <= call->now))
		return prs_refuse(call, PRS_SERVICE_NO_SESSION,
		    "The session is unknown or has expired. Log in again.");
	if (s != PRS_SERVICE_OK)
		return s;
	call->verified = session.verified;
	return prs_member_admit(call, PRS_ARRAY(session.account), PRS_ARRAY(session.device));
}

static enum prs_service_status
authorise(struct prs_call *call, enum access access)
{
	const bool for_backup = access == BACKUP || access == VERIFIED_BACKUP || access == IMPORTER;

	if ((access == KEY || access == VERIFIED_KEY) && call->caller.role != PRS_ROLE_KEY)
		return prs_refuse(call, PRS_SERVICE_FORBIDDEN, "Only a key may do this.");
	if (for_backup && call->caller.role != PRS_ROLE_BACKUP)
		return prs_refuse(call, PRS_SERVICE_FORBIDDEN, "Only a backup may do this.");
	if (access >= VERIFIED_MEMBER && !call->verified)
		return prs_refuse(
		    call, PRS_SERVICE_PIN_REQUIRED, "This needs a login with PIN and touch.");
	/* Until an import is whole, no other member can log in. */
	if (access != IMPORTER && prs_member_is_founder(&call->caller))
		return prs_account_whole(call);
	return PRS_SERVICE_OK;
}

static enum prs_service_status
run(struct prs_call *call, const struct route *route)
{
	enum prs_service_status s;

	prs_write_array(call->results, 2);
	prs_write_uint(call->results, PRS_SERVICE_OK);
	prs_write_array(call->results, route->results);
	if (!call->results->failed && (s = route->run(call)) != PRS_SERVICE_OK)
		return s;
	if (call->results->failed)
		return prs_refuse(call, PRS_SERVICE_LIMIT, "The reply does not fit its buffer.");
	return PRS_SERVICE_OK;
}

static enum prs_service_status
run_in_session(struct prs_call *call, const struct route *route, struct prs_bytes token)
{
	struct prs_store *store = call->store;
	enum prs_service_status s;

	if ((s = prs_store_begin(store, route->writes)) == PRS_SERVICE_OK &&
	    (s = authenticate(call, token)) == PRS_SERVICE_OK &&
	    (s = authorise(call, route->access)) == PRS_SERVICE_OK &&
	    (s = run(call, route)) == PRS_SERVICE_OK)
		return prs_store_commit(store);
	prs_store_rollback(store);
	return s;
}

static enum prs_service_status
dispatch(struct prs_call *call, const char *name, struct prs_bytes request)
{
	const struct route *route = NULL;
	struct prs_reader *r = &call->args;
	struct prs_bytes token;
	size_t fields;

	for (size_t i = 0; i < PRS_COUNT(routes); i++)
		if (strcmp(name, routes[i].name) == 0)
			route = &routes[i];
	if (route == NULL)
		return prs_refuse(
		    call, PRS_SERVICE_UNKNOWN_ROUTE, "The service has no such route.");
	if (request.len > PRS_SERVICE_MAX_REQUEST)
		return prs_refuse(call, PRS_SERVICE_LIMIT, "The request is longer than %d bytes.",
		    PRS_SERVICE_MAX_REQUEST);
	*r = prs_read_document(request);
	fields = prs_read_array(r, SIZE_MAX);
	if (prs_read_uint(r, UINT64_MAX) != PRS_SERVICE_VERSION && !r->failed)
		return prs_refuse(call, PRS_SERVICE_UNSUPPORTED,
		    "The service takes only requests of version %d.", PRS_SERVICE_VERSION);
	token = prs_read_bytes(r, route->access == ANYONE ? 0 : PRS_SERVICE_SESSION_LEN);
	prs_read_tuple(r, route->args);
	if (r->failed || fields != 3)
		return PRS_SERVICE_MALFORMED;
	return route->access == ANYONE ? run(call, route) : run_in_session(call, route, token);
}

void
prs_service_call(struct prs_writer *reply, struct prs_service *service, const char *route,
    struct prs_bytes request)
{
	struct prs_call call = { .now = time(NULL), .results = reply };
	enum prs_service_status s = PRS_SERVICE_FAILED;
	size_t mark = reply->len;

	if (reply->failed)
		return;
	if (service != NULL && service->open) {
		call.store = service->store;
		call.origin = service->origin;
		call.policy = service->policy;
		if ((s = dispatch(&call, route, request)) == PRS_SERVICE_OK)
			return;
	}
	if (s == PRS_SERVICE_MALFORMED && call.message[0] == '\0')
		prs_refuse(
		    &call, s, "The request is not canonical CBOR of this route's form and sizes.");
	else if (call.message[0] == '\0')
		prs_refuse(&call, s, "The service cannot use its store: %s. %s",
		    prs_service_error(service),
		    call.store != NULL && call.store->in_doubt ? "The call may have taken effect." :
								 "Nothing was changed.");
	prs_write_rewind(reply, mark);
	prs_write_array(reply, 2);
	prs_write_uint(reply, s);
	prs_write_string(reply, call.message);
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
