/* Reads and writes device ids, cards and descriptors. */
#include "prs/card.h"
#include "prs/chain.h"

#define DESCRIPTOR_FIELDS 5 /* before the custodian */

void
prs_read_device_id(uint8_t id[PRS_DEVICE_ID_LEN], struct prs_reader *r)
{
	prs_read_fixed(id, r, PRS_DEVICE_ID_LEN);
}

void
prs_write_device_id(struct prs_writer *w, const uint8_t id[PRS_DEVICE_ID_LEN])
{
	prs_write_fixed(w, id, PRS_DEVICE_ID_LEN);
}

void
prs_read_card(struct prs_card *card, struct prs_reader *r)
{
	prs_read_tuple(r, 3);
	card->role = (enum prs_role)prs_read_u8(r, PRS_ROLE_BACKUP);
	prs_read_require(r, card->role >= PRS_ROLE_KEY);
	prs_read_fixed(card->identity, r, PRS_POINT_LEN);
	prs_read_fixed(card->agreement, r, PRS_POINT_LEN);
}

void
prs_write_card(struct prs_writer *w, const struct prs_card *card)
{
	prs_write_array(w, 3);
	prs_write_u32(w, card->role);
	prs_write_fixed(w, card->identity, PRS_POINT_LEN);
	prs_write_fixed(w, card->agreement, PRS_POINT_LEN);
}

void
prs_write_card_preimage(struct prs_writer *w, const struct prs_card *card)
{
	prs_write_label(w, "prsRecovery device v1");
	prs_write_card(w, card);
}

bool
prs_same_id(const uint8_t a[PRS_DEVICE_ID_LEN], const uint8_t b[PRS_DEVICE_ID_LEN])
{
	return prs_same(a, b, PRS_DEVICE_ID_LEN);
}

void
prs_read_backup_descriptor(struct prs_descriptor *descriptor, struct prs_reader *r)
{
	size_t more = prs_read_open_tuple(r, DESCRIPTOR_FIELDS);

	prs_read_fixed(descriptor->offer_secret, r, PRS_SECRET_LEN);
	descriptor->backup_name = prs_read_text(r, PRS_MAX_NAME);
	descriptor->key_name = prs_read_text(r, PRS_MAX_NAME);
	descriptor->service = prs_read_bytes(r, PRS_MAX_SERVICE);
	prs_read_device_id(descriptor->account, r);
	descriptor->custodian = PRS_NOTHING;
	if (more > 0 && prs_read_peek(r) == PRS_TYPE_BYTES) {
		descriptor->custodian =
		    prs_read_bytes(r, PRS_MAX_SERVICE - descriptor->service.len);
		more--;
	}
	prs_read_skip(r, more);
}

void
prs_write_backup_descriptor(struct prs_writer *w, const struct prs_descriptor *descriptor)
{
	prs_write_array(w, DESCRIPTOR_FIELDS + (descriptor->custodian.len > 0));
	prs_write_fixed(w, descriptor->offer_secret, PRS_SECRET_LEN);
	prs_write_text(w, descriptor->backup_name);
	prs_write_text(w, descriptor->key_name);
	prs_write_bytes(w, descriptor->service);
	prs_write_device_id(w, descriptor->account);
	if (descriptor->custodian.len > 0)
		prs_write_bytes(w, descriptor->custodian);
}
