/* The challenge route: gives out a challenge for one login. */
#include "service/request.h"

enum prs_service_status
prs_route_challenge(struct prs_service_request *request)
{
	uint8_t challenge[PRS_SERVICE_CHALLENGE_LEN];
	enum prs_service_status s;

	if ((s = prs_request_random(challenge, request, sizeof(challenge))) != PRS_SERVICE_OK)
		return s;
	prs_write_bytes(request->results, PRS_ARRAY(challenge));
	return prs_store_challenge_add(
	    request->store, PRS_ARRAY(challenge), request->now + PRS_SERVICE_CHALLENGE_SECONDS);
}
