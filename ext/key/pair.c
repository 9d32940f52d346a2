/* The key's turns in a pairing. */
#include "key.h"

void
prs_op_pair_commit(struct prs_call *c)
{
	prs_pairing_start(c);
	prs_write_own_half(c, prs_label(c, LABEL_COMMITMENT));
	prs_hash(c, c->digest, NULL);
	prs_write_copy(&c->out, c->digest, PRS_HASH_LEN);
	prs_wrap_result(c);
	prs_pairing_go_on(c, PAIRING_STARTED);
}

void
prs_op_pair_reveal(struct prs_call *c)
{
	prs_pairing_turn(c, PAIRING_STARTED);
	prs_pairing_meet(c);
	prs_pairing_code(c);
	if (prs_ok(c) && c->host->show_code != NULL)
		c->host->show_code(c->arg, c->prompt.code);
	prs_put_array(c, 3);
	prs_write_own_half(c, &c->out);
	prs_put_number(c, c->prompt.code);
	prs_pairing_go_on(c, PAIRING_REVEALED);
}

/* The old key of a transfer has no descriptor to give, and seals nothing but the transcript. */
void
prs_op_pair_accept_key(struct prs_call *c)
{
	struct prs_ceremony *ceremony = &c->ext->ceremony;

	prs_pairing_check_reveal(c);
	prs_pairing_secret(c, ceremony->secret);
	prs_pairing_confirm(c, &c->name);
	prs_notes_complete(c, true);
	prs_seal_result(c, SEALED_DESCRIPTOR, ceremony->secret);
	if (prs_ok(c))
		ceremony->has_secret = true;
}

/* The backup has now met this key, so the lineage in its note can go. */
static void
keep_backup(struct prs_call *c)
{
	c->note.card = c->ext->ceremony.pairing.peer;
	prs_descriptor_read(c, PRS_ERR_MALFORMED);
	prs_link_start(c);
	prs_pairing_confirm(c, &c->note.descriptor.backup_name);
	prs_descriptor_save(c);
	prs_link_save(c);
	if (c->link.note != 0)
		prs_note_issue(c, NULL);
	prs_notes_complete(c, false);
}

void
prs_op_pair_finish(struct prs_call *c)
{
	struct prs_ceremony *ceremony = &c->ext->ceremony;

	prs_pairing_turn(c, PAIRING_REVEALED);
	prs_pairing_secret(c, ceremony->secret);
	prs_unseal(c, SEALED_DESCRIPTOR, ceremony->secret);
	if (ceremony->purpose != PRS_PURPOSE_TAKE) {
		keep_backup(c);
		prs_wipe(ceremony->secret, sizeof(ceremony->secret));
	} else {
		prs_pairing_confirm(c, &c->name);
		if (prs_ok(c))
			ceremony->has_secret = true;
	}
	c->out.len = 0;
}
