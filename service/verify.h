/*
 * Signature checks. The service acts as a site whose RP id is the reserved one, and whose
 * credentials are the devices' identities.
 */
#ifndef PRS_SERVICE_VERIFY_H
#define PRS_SERVICE_VERIFY_H

#include "service/request.h"

struct prs_assertion {
	struct prs_bytes client_data, auth_data, signature;
};

/* Checks a device's assertion, or refuses with BAD_LOGIN. Sets request->verified. */
enum prs_service_status prs_verify_assertion(struct prs_service_request *,
    const struct prs_member *, const struct prs_assertion *, struct prs_bytes challenge);

/* Checks the signatures of a chain from a key's identity, or refuses with BAD_CHAIN. */
enum prs_service_status prs_verify_chain(
    struct prs_service_request *, const struct prs_member *from, struct prs_bytes chain);

#endif
