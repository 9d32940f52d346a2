/* The enrol and request routes, for the holder of a recovery code. */
#include "custodian.h"

#define ENROLMENT_SECONDS 3600

/*
 * Limits how often one address may guess a code or enrol. A guess names no deposit, so nobody can
 * use the limit to lock another user out.
 *
 * It also drops each deposit whose time ran out before any key was admitted. No key relies on such
 * a deposit.
 */
static enum prs_service_status
admit_client(struct custodian_call *call)
{
	if (!prs_rate_allows(&call->custodian->guesses, call->client))
		return prs_refuse(&call->request, PRS_SERVICE_QUOTA,
		    "There were too many wrong codes or enrolments from your address. Try again in "
		    "an hour, or from another network.");
	return store_run(call, "DELETE FROM deposits WHERE NOT has_keys AND ends <= ?",
	    PRS_ARGS(PRS_INT(call->request.now)));
}

enum prs_service_status
route_enrol(struct custodian_call *call)
{
	uint8_t id[PRS_DEVICE_ID_LEN], ticket[PRS_HASH_LEN], token[PRS_HASH_LEN];
	struct prs_service_request *request = &call->request;
	enum prs_service_status s;
	struct prs_bytes sealed;
	int64_t count = 0;

	prs_read_fixed(id, &request->args, sizeof(id));
	read_hashed_secret(token, call);
	read_hashed_secret(ticket, call);
	sealed = prs_read_bytes(&request->args, PRS_CUSTODIAN_MAX_SEALED);
	if (!prs_read_end(&request->args) || sealed.len == 0)
		return PRS_SERVICE_MALFORMED;
	if ((s = admit_client(call)) != PRS_SERVICE_OK ||
	    (s = store_number(&count, call, "SELECT count(*) FROM deposits", NULL)) !=
		PRS_SERVICE_OK)
		return s;
	if (count >= call->custodian->max_deposits)
		return prs_refuse(request, PRS_SERVICE_LIMIT, "It takes no more users.");
	s = store_run(call,
	    "INSERT INTO deposits VALUES (?, ?, ?, ?, ?, ?, 0, 0, 0, 1, 0) ON CONFLICT DO NOTHING",
	    PRS_ARGS(FIXED(id), FIXED(ticket), FIXED(token), PRS_BLOB(sealed),
		PRS_INT(request->now), PRS_INT(request->now + ENROLMENT_SECONDS)));
	if (s != PRS_SERVICE_OK || prs_db_changes(call->db) > 0)
		return s;
	prs_rate_refund(&call->custodian->guesses, call->client);
	return prs_refuse(request, PRS_SERVICE_CONFLICT, "That backup or code is enrolled.");
}

static enum prs_service_status
find(struct deposit *deposit, struct prs_writer *sealed, struct custodian_call *call,
    const uint8_t ticket[PRS_HASH_LEN])
{
	const enum prs_db_result r = prs_db_query(call->db,
	    "SELECT id, sealed FROM deposits WHERE ticket = ? AND length(id) = 16",
	    PRS_ARGS(PRS_BLOB(PRS_BYTES(ticket, PRS_HASH_LEN))));

	if (r != PRS_DB_OK)
		return r == PRS_DB_NO_ROW ? PRS_SERVICE_NOT_ENROLLED : store_status(r);
	prs_rate_refund(&call->custodian->guesses, call->client);
	prs_copy(deposit->id, prs_db_blob(call->db, 0));
	prs_write_raw(sealed, prs_db_blob(call->db, 1));
	return deposit_load(deposit, call);
}

enum prs_service_status
route_request(struct custodian_call *call)
{
	uint8_t ticket[PRS_HASH_LEN], buffer[PRS_CUSTODIAN_MAX_SEALED];
	struct prs_writer sealed = PRS_WRITER(buffer);
	struct prs_service_request *request = &call->request;
	struct deposit deposit = { 0 };
	enum prs_service_status s;
	enum prs_custody state;
	bool starts;

	read_hashed_secret(ticket, call);
	starts = prs_read_bool(&request->args);
	if (!prs_read_end(&request->args))
		return PRS_SERVICE_MALFORMED;
	if ((s = admit_client(call)) != PRS_SERVICE_OK ||
	    (s = find(&deposit, &sealed, call, ticket)) != PRS_SERVICE_OK)
		return s;
	state = deposit_state(&deposit, call);
	if (starts && (state == PRS_CUSTODY_IDLE || state == PRS_CUSTODY_VETOED)) {
		deposit.ready = request->now + call->custodian->wait;
		deposit.ends = deposit.ready + call->custodian->window;
		deposit.vetoed = deposit.enrolling = false;
		s = deposit_save(call, &deposit);
	} else if (state == PRS_CUSTODY_OPEN) {
		deposit.released = request->now;
		deposit.vetoes = 0;
		s = deposit_save(call, &deposit);
	}
	deposit_write_request_state(call, &deposit);
	prs_write_bytes(request->results,
	    state == PRS_CUSTODY_OPEN || state == PRS_CUSTODY_ENROLLING ? prs_written(&sealed) :
									  PRS_NOTHING);
	return s;
}
