/* Lists the credential ids in a response or a chain, so that a site can find the account. */
#include "assertion.h"

static void
visit_ids(const struct prs_chain *chain, prs_rp_visit_t *visit, void *arg)
{
	for (size_t left = prs_rp_chain_newest(chain) + 1; left > 0; left--) {
		struct prs_bytes id = prs_chain_id(chain, left - 1);

		visit(arg, id.ptr, id.len);
	}
}

enum prs_rp_result
prs_rp_response_ids(const prs_rp_response_t *response, prs_rp_visit_t *visit, void *arg)
{
	struct prs_bytes id = prs_rp_field(response, PRS_RP_FIELD_ID);
	struct prs_rp_assertion assertion;
	enum prs_rp_result r = PRS_RP_OK;
	const char *why;

	if (id.len > 0 && prs_rp_field(response, PRS_RP_FIELD_ATTESTATION).len > 0 &&
	    prs_rp_field(response, PRS_RP_FIELD_SIGNATURE).len == 0)
		visit(arg, id.ptr, id.len);
	else if ((r = prs_rp_assertion_parse(&assertion, response, &why)) == PRS_RP_OK)
		visit_ids(&assertion.chain, visit, arg);
	return r;
}

enum prs_rp_result
prs_rp_chain_ids(const uint8_t *chain, size_t len, prs_rp_visit_t *visit, void *arg)
{
	struct prs_chain parsed;
	enum prs_rp_result r;
	const char *why;

	if ((r = prs_rp_chain_parse(&parsed, PRS_BYTES(chain, len), &why)) == PRS_RP_OK)
		visit_ids(&parsed, visit, arg);
	return r;
}
