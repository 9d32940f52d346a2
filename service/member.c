/* The devices of an account: finding them, and deciding whether they may call. */
#include "service/request.h"

enum prs_service_status
prs_member_from_card(struct prs_member *member, struct prs_service_request *request,
    struct prs_bytes account, const struct prs_card *card)
{
	uint8_t preimage[PRS_CARD_PREIMAGE_LEN], hash[PRS_HASH_LEN];
	struct prs_writer w = PRS_WRITER(preimage);
	enum prs_service_status s;

	*member = (struct prs_member){ .role = card->role };
	prs_write_card_preimage(&w, card);
	if ((s = prs_request_hash(hash, request, prs_written(&w))) != PRS_SERVICE_OK)
		return s;
	prs_copy(member->account, account);
	prs_copy(member->id, PRS_BYTES(hash, PRS_DEVICE_ID_LEN));
	prs_copy(member->identity, PRS_ARRAY(card->identity));
	member->has_agreement = prs_copy(member->agreement, PRS_ARRAY(card->agreement)) > 0;
	return PRS_SERVICE_OK;
}

enum prs_service_status
prs_member_find(struct prs_member *member, struct prs_service_request *request, struct prs_bytes id,
    enum prs_role role)
{
	enum prs_service_status s =
	    prs_store_member_get(member, request->store, PRS_ARRAY(request->caller.account), id);

	if (s == PRS_SERVICE_NO_DEVICE ||
	    (s == PRS_SERVICE_OK && (member->role != role || prs_member_has_left(member))))
		return prs_refuse(request, PRS_SERVICE_NO_DEVICE, "The account has no such %s.",
		    role == PRS_ROLE_KEY ? "key" : "backup");
	return s;
}

enum prs_service_status
prs_member_admit(struct prs_service_request *request, struct prs_bytes account, struct prs_bytes id)
{
	enum prs_service_status s =
	    prs_store_member_get(&request->caller, request->store, account, id);

	if (s == PRS_SERVICE_NO_DEVICE ||
	    (s == PRS_SERVICE_OK && prs_member_has_left(&request->caller)))
		return prs_refuse(request, PRS_SERVICE_NOT_ENROLLED,
		    "The service has no such account, or this device is not enrolled in it.");
	if (s == PRS_SERVICE_OK && request->caller.fate != PRS_FATE_NONE)
		return prs_refuse(request, PRS_SERVICE_RETIRED, "%s",
		    request->caller.fate == PRS_FATE_REVOKED ?
			"This key was revoked." :
			"This key was retired when its accounts were recovered to another.");
	return s;
}

bool
prs_member_has_left(const struct prs_member *member)
{
	return member->role == PRS_ROLE_BACKUP && member->fate != PRS_FATE_NONE;
}

bool
prs_member_is_founder(const struct prs_member *member)
{
	return member->role == PRS_ROLE_BACKUP && prs_same_id(member->account, member->id);
}

enum prs_service_status
prs_account_check_imported(struct prs_service_request *request)
{
	struct prs_import import;
	enum prs_service_status s =
	    prs_store_import_get(&import, request->store, PRS_ARRAY(request->caller.account));

	if (s == PRS_SERVICE_OK && import.state == PRS_IMPORT_OPEN)
		return prs_refuse(request, PRS_SERVICE_CONFLICT,
		    "The account is only partly imported. Run the import again to finish it.");
	return s;
}

struct prs_bytes
prs_member_key(uint8_t out[PRS_COSE_ES256_LEN], const struct prs_member *member)
{
	struct prs_writer w = prs_writer(out, PRS_COSE_ES256_LEN);

	prs_write_cose_p256(&w, member->identity, PRS_COSE_ES256);
	return prs_written(&w);
}
