/*
 * A fresh identity, after a transfer has signed the old one over, or when a backup that could
 * recover it is retired. Each backup then gets all records anew, under its new pair secret.
 */
#include "key.h"

void
prs_renew(struct prs_call *c)
{
	struct prs_device old = c->device;
	struct prs_bytes hop;

	prs_device_create(c);
	memcpy(c->id, c->device.id, PRS_DEVICE_ID_LEN);
	c->card = c->device.card;
	prs_aim_at_identity(c, c->id, &c->card);

	c->device = old;
	prs_wipe(&old, sizeof(old));
	prs_entry_current(c, PRS_IDENTITY);
	prs_put_transfer(c, &hop, &c->entry.id);

	prs_device_load(c);
	FOR_EACH_LINK (c) {
		if (c->link.retired)
			continue;
		c->link.stored = 0;
		prs_descriptor_load(c);
		prs_pair_secret(c, c->link.pair_secret, &c->note.card, true);
		prs_note_issue(c, &hop);
	}
	c->out.len = 0;
}

/*
 * The backup's offers stay with their entries, and show where it still has power. A small key could
 * neither read its records under a new identity, nor hold the rotations that must follow.
 */
void
prs_op_retire(struct prs_call *c)
{
	prs_link_find(c);
	prs_descriptor_load(c);
	c->prompt.subject = c->note.descriptor.backup_name;
	prs_confirm(c, PRS_ACTION_RETIRE);
	c->link.retired = true;
	prs_note_issue(c, NULL);
	prs_renew(c);
}
