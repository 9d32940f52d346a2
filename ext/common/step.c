#include "common.h"

void
prs_aim_at_identity(
    struct prs_call *c, const uint8_t id[PRS_DEVICE_ID_LEN], const struct prs_card *card)
{
	c->target = (struct prs_target){ PRS_BYTES(id, PRS_DEVICE_ID_LEN), card->identity };
}

void
prs_hash_statement(struct prs_call *c, enum prs_kind kind, const struct prs_bytes *from,
    const struct prs_target *to)
{
	uint8_t buffer[PRS_COSE_ES256_LEN];
	struct prs_writer key = PRS_WRITER(buffer);
	const uint8_t *site = c->site;

	if (to->point != NULL)
		prs_write_cose_p256(&key, to->point, PRS_COSE_ES256);
	prs_write_statement(prs_message(c), kind, site, *from, to->id, PRS_BYTES(buffer, key.len));
	prs_hash(c, c->digest, NULL);
}

void
prs_hash_delegation(struct prs_call *c)
{
	const struct prs_target backup_key = { .point = c->entry.offer.point };

	prs_hash_statement(c, PRS_KIND_DELEGATE, &c->entry.id, &backup_key);
}

void
prs_put_key(struct prs_call *c, const uint8_t point[PRS_POINT_LEN])
{
	size_t mark = c->out.len;

	if (point != NULL)
		prs_write_cose_p256(&c->out, point, PRS_COSE_ES256);
	prs_wrap_bytes(&c->out, mark);
}

void
prs_put_signature(struct prs_call *c, const uint8_t sig[PRS_SIG_LEN])
{
	size_t mark = c->out.len;

	if (sig != NULL)
		prs_write_der_signature(&c->out, sig);
	prs_wrap_bytes(&c->out, mark);
}

void
prs_put_step_head(struct prs_call *c, enum prs_kind kind)
{
	prs_put_array(c, PRS_STEP_FIELDS(kind));
	prs_put_number(c, kind);
	prs_write_bytes(&c->out, c->target.id);
	prs_put_key(c, c->target.point);
}
