/* Checks the signature on a record's core, and signs steps with the recovery key in it. */
#include "core.h"
#include "../common/signed.h"
#include "offers.h"
#include "roster.h"

/* The walk ends, because only a key that is new to the roster is given a former identity. */
void
prs_lost_core_open(struct prs_lost_core *out, struct prs_call *c,
    const uint8_t lost[PRS_DEVICE_ID_LEN], struct prs_bytes signed_core)
{
	struct prs_roster_key signer;
	struct prs_signed object;

	prs_require(c, prs_signed_core_parse(&out->core, &object, signed_core), PRS_ERR_FORGED);
	prs_roster_need(&signer, c, lost);
	while (prs_ok(c) && !prs_signed_by(c, &object, signer.card.identity, SIGNED_RECORD))
		prs_require(c, prs_roster_find(&signer, c, signer.former), PRS_ERR_FORGED);
	memcpy(out->signer_id, signer.id, PRS_DEVICE_ID_LEN);
	out->signer = signer.card;
	WIPE(signer);
}

/*
 * The step is [kind, to_id, to_key, sig, backup_key, delegation], and sig is over S(kind, H(D),
 * to_id, to_key). H(D) names the site, the credential and the recovery key, so the signature serves
 * no other credential that delegates to the same recovery key.
 */
void
prs_write_recovery_key_step(struct prs_writer *w, struct prs_call *c,
    const struct prs_device *backup, enum prs_kind kind, const struct prs_core *from,
    const struct prs_target *to)
{
	uint8_t recovery_private[PRS_SECRET_LEN], delegation_hash[PRS_HASH_LEN],
	    digest[PRS_HASH_LEN], sig[PRS_SIG_LEN];

	prs_require(c, from->offer.serial != 0, PRS_ERR_NO_OFFER);
	prs_offer_unwrap(recovery_private, c, backup, &from->offer);
	prs_hash_delegation(delegation_hash, c, from->rp_hash, from->id, from->offer.point);
	prs_hash_step(digest, c, kind, from->rp_hash, PRS_ARRAY(delegation_hash), to);
	prs_sign(sig, c, recovery_private, digest);
	WIPE(recovery_private);

	prs_write_step_to(w, kind, to);
	prs_write_es256_signature(w, sig);
	prs_write_es256_key(w, from->offer.point);
	prs_write_es256_signature(w, from->delegation);
}
