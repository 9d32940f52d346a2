/* Makes and checks the objects that a device's identity key signs. */
#include "signed.h"

void
prs_sign_item(struct prs_writer *w, size_t mark, struct prs_call *c,
    const struct prs_device *signer, const char *label)
{
	uint8_t digest[PRS_HASH_LEN], sig[PRS_SIG_LEN];

	if (w->failed)
		return;
	prs_hash_joined(digest, c, prs_label(label), prs_written_since(w, mark));
	prs_device_sign(sig, c, signer, digest);
	prs_write_fixed(w, sig, PRS_SIG_LEN);
	prs_wrap_array(w, mark, 2);
}

bool
prs_signed_by(struct prs_call *c, const struct prs_signed *object,
    const uint8_t identity[PRS_POINT_LEN], const char *label)
{
	uint8_t digest[PRS_HASH_LEN];

	prs_hash_joined(digest, c, prs_label(label), object->body);
	return prs_verifies(c, object->sig, identity, digest);
}

bool
prs_signed_core_parse(
    struct prs_core *core, struct prs_signed *object, struct prs_bytes signed_core)
{
	const bool is_signed = prs_signed_parse(object, signed_core);

	return prs_core_parse(core, object->body) && is_signed;
}

void
prs_write_claim(struct prs_writer *w, struct prs_call *c, const struct prs_device *new_key,
    const uint8_t core_hash[PRS_HASH_LEN], const struct prs_target *credential)
{
	const size_t mark = w->len;

	prs_write_array(w, 3);
	prs_write_fixed(w, core_hash, PRS_HASH_LEN);
	prs_write_bytes(w, credential->id);
	prs_write_fixed(w, credential->point, PRS_POINT_LEN);
	prs_sign_item(w, mark, c, new_key, SIGNED_CLAIM);
}

void
prs_claim_open(struct prs_target *credential, struct prs_call *c, const struct prs_card *new_key,
    const uint8_t core_hash[PRS_HASH_LEN], struct prs_bytes signed_claim)
{
	uint8_t claimed_hash[PRS_HASH_LEN];
	struct prs_signed claim;
	struct prs_reader body;

	prs_require(c, prs_signed_parse(&claim, signed_claim), PRS_ERR_MALFORMED);
	body = prs_reader(claim.body);
	prs_read_tuple(&body, 3);
	prs_read_fixed(claimed_hash, &body, PRS_HASH_LEN);
	credential->id = prs_read_credential_id(&body);
	prs_read_fixed(credential->point, &body, PRS_POINT_LEN);
	prs_require_end(c, &body, PRS_ERR_FORGED);
	prs_require(c, prs_same(claimed_hash, core_hash, PRS_HASH_LEN), PRS_ERR_FORGED);
	prs_require(c, prs_signed_by(c, &claim, new_key->identity, SIGNED_CLAIM), PRS_ERR_FORGED);
}
