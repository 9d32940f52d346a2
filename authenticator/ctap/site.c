#include "authenticator/ctap/site.h"
#include "prs/card.h"
#include "prs/crypto.h"

enum prs_result
site_classify(enum site_kind *kind, const uint8_t rp_hash[PRS_HASH_LEN])
{
	uint8_t reserved[PRS_HASH_LEN];
	enum prs_result r;

	if ((r = prs_crypto_sha256(reserved, &PRS_LITERAL(PRS_RESERVED_RP_ID), 1)) != PRS_OK)
		return r;
	if (prs_same(rp_hash, reserved, PRS_HASH_LEN))
		*kind = SITE_RESERVED;
	else
		*kind = prs_is_dummy_site(rp_hash) ? SITE_DUMMY : SITE_REAL;
	return PRS_OK;
}
