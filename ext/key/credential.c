/* The host's credentials, and the transfer steps that they sign. */
#include "key.h"

void
prs_credential_make(struct prs_call *c)
{
	HOST(c, credential_make, &c->out, c->card.identity, c->entry.rp_hash, c->entry.protect);
	prs_require(c, c->out.len <= PRS_MAX_KEY_ID, PRS_ERR_LIMIT);
	prs_view_since(c, &c->target.id, 0);
	c->target.point = c->card.identity;
}

void
prs_credential_drop(struct prs_call *c)
{
	HOST(c, credential_drop, c->entry.rp_hash, c->entry.id);
}

void
prs_credential_sign(struct prs_call *c, const struct prs_bytes *id)
{
	if (prs_site_is_reserved(c))
		prs_device_sign(c);
	else
		HOST(c, credential_sign, c->object.sig, c->site, *id, c->digest);
}

void
prs_put_transfer(struct prs_call *c, struct prs_bytes *hop, const struct prs_bytes *id)
{
	size_t mark = c->out.len;

	prs_hash_statement(c, PRS_KIND_TRANSFER, id, &c->target);
	prs_credential_sign(c, id);
	prs_write_hop_head(&c->out, *id);
	prs_put_step_head(c, PRS_KIND_TRANSFER);
	prs_put_signature(c, c->object.sig);
	prs_view_since(c, hop, mark);
}
