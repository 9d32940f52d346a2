/* The enrol route: a member adds a device to its account. */
#include "service/request.h"

struct enrolment_counts {
	int64_t caller;
	size_t devices, backups, sponsored;
};

static bool
count_member(void *context, const struct prs_member *member)
{
	struct enrolment_counts *counts = context;

	counts->devices++;
	counts->backups += member->role == PRS_ROLE_BACKUP;
	counts->sponsored += member->sponsor == counts->caller;
	return true;
}

static enum prs_service_status
check_room(struct prs_service_request *request, enum prs_role role)
{
	struct enrolment_counts counts = { .caller = request->caller.number };
	enum prs_service_status s = prs_store_members(
	    request->store, PRS_ARRAY(request->caller.account), count_member, &counts);

	if (s != PRS_SERVICE_OK)
		return s;
	if (role == PRS_ROLE_BACKUP && counts.backups >= PRS_SERVICE_MAX_BACKUPS)
		return prs_refuse(request, PRS_SERVICE_LIMIT, "The account already has %d backups.",
		    PRS_SERVICE_MAX_BACKUPS);
	/*
	 * Each backup has a limit of its own, so that a thief who fills the account cannot keep it
	 * from enrolling the new key.
	 */
	if (request->caller.role == PRS_ROLE_BACKUP && counts.sponsored >= PRS_SERVICE_MAX_DEVICES)
		return prs_refuse(request, PRS_SERVICE_LIMIT,
		    "This backup has already enrolled %d devices.", PRS_SERVICE_MAX_DEVICES);
	if (request->caller.role == PRS_ROLE_KEY && counts.devices >= PRS_SERVICE_MAX_DEVICES)
		return prs_refuse(request, PRS_SERVICE_LIMIT,
		    "The account already has %d devices. Only a backup can enrol more.",
		    PRS_SERVICE_MAX_DEVICES);
	return PRS_SERVICE_OK;
}

enum prs_service_status
prs_member_add(struct prs_member *member, struct prs_service_request *request)
{
	enum prs_service_status s;

	member->sponsor = request->caller.number;
	if ((s = check_room(request, member->role)) != PRS_SERVICE_OK ||
	    (s = prs_store_member_put(member, request->store)) != PRS_SERVICE_OK)
		return s;
	return member->role == PRS_ROLE_KEY ? prs_allowance_renew(member, request) : PRS_SERVICE_OK;
}

enum prs_service_status
prs_route_enrol(struct prs_service_request *request)
{
	const struct prs_bytes account = PRS_ARRAY(request->caller.account);
	struct prs_store *store = request->store;
	struct prs_member member, known;
	struct prs_card card;
	enum prs_service_status s;

	prs_read_card(&card, &request->args);
	if (!prs_read_end(&request->args))
		return PRS_SERVICE_MALFORMED;
	if ((s = prs_member_from_card(&member, request, account, &card)) != PRS_SERVICE_OK)
		return s;
	s = prs_store_member_get(&known, store, account, PRS_ARRAY(member.id));
	if (s == PRS_SERVICE_OK && prs_member_has_left(&known)) {
		known.fate = PRS_FATE_NONE;
		return prs_store_member_put(&known, store);
	}
	if (s == PRS_SERVICE_OK && known.fate != PRS_FATE_NONE)
		return prs_refuse(request, PRS_SERVICE_RETIRED,
		    "That key was retired and cannot be enrolled again.");
	return s == PRS_SERVICE_NO_DEVICE ? prs_member_add(&member, request) : s;
}
