/* Checks and stores the offers of entries. */
#include "offer.h"
#include "../common/seal.h"
#include "../common/signed.h"
#include "../common/storage.h"

bool
prs_offer_find(struct prs_offer *offer, struct prs_call *c, uint32_t number, uint8_t slot)
{
	const struct prs_storage_name name = prs_name_numbered(STORED_OFFER, number, slot);
	struct prs_reader value;

	memset(offer, 0, sizeof(*offer));
	if (!prs_load(&value, c, &name))
		return false;
	prs_read_offer(offer, &value);
	return prs_load_end(c, &value);
}

bool
prs_offer_exists(struct prs_call *c, uint32_t number, uint8_t slot)
{
	struct prs_offer offer;

	return prs_offer_find(&offer, c, number, slot);
}

void
prs_offer_erase(struct prs_call *c, uint32_t number, uint8_t slot)
{
	const struct prs_storage_name name = prs_name_numbered(STORED_OFFER, number, slot);

	prs_erase(c, &name);
}

void
prs_offer_keep(struct prs_call *c, struct prs_paired_backup *backup, uint32_t number,
    const struct prs_offer *offer)
{
	const struct prs_storage_name name = prs_name_numbered(STORED_OFFER, number, backup->slot);
	struct prs_writer value = prs_value_begin(c);

	prs_write_offer(&value, offer);
	prs_save(c, &name, &value);
	if (offer->serial > backup->serial) {
		backup->serial = offer->serial;
		prs_paired_save(c, backup);
	}
}

/* Each key of the backup could make the seal, so the offer also needs the backup's signature. */
void
prs_offer_take(struct prs_offer *offer, struct prs_call *c, struct prs_paired_backup *backup,
    uint32_t number, struct prs_bytes sealed)
{
	const struct prs_seal seal = { .kind = SEALED_OFFER, .secret = backup->offer_secret };
	uint8_t buffer[MAX_UNSEALED];
	struct prs_writer content = PRS_WRITER(buffer);
	struct prs_signed object;
	struct prs_reader body;

	prs_require(
	    c, prs_signed_parse(&object, prs_unseal(&content, c, &seal, sealed)), PRS_ERR_FORGED);
	body = prs_reader(object.body);
	prs_read_offer(offer, &body);
	prs_require_end(c, &body, PRS_ERR_FORGED);
	prs_require(c, prs_signed_by(c, &object, backup->identity, SIGNED_OFFER), PRS_ERR_FORGED);
	prs_require(c, offer->serial > backup->serial, PRS_ERR_STALE_OFFER);
	prs_offer_keep(c, backup, number, offer);
	WIPE(buffer);
}
