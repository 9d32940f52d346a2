/*
 * ROSTER and KIN tell about the backup's keys. They need no PIN, so that the wrong backup is
 * noticed before a PIN is tried on it.
 */
#include "operations.h"
#include "roster.h"

/* ROSTER: gives the next key by id, with its name, standing and successor. */
void
prs_op_roster(struct prs_call *c, const struct prs_roster_args *args)
{
	struct prs_roster_key key = { 0 };

	prs_require(c, prs_roster_next(&key, c, args->after), PRS_ERR_NOT_FOUND);
	prs_write_array(&c->reply, 4);
	prs_write_device_id(&c->reply, key.id);
	prs_write_text(&c->reply, prs_roster_name(&key));
	prs_write_u32(&c->reply, key.standing);
	prs_write_device_id(&c->reply, key.successor);
	WIPE(key);
}

/* KIN: gives a key's former identity, and whether it has been renewed or was adopted. */
void
prs_op_kin(struct prs_call *c, const struct prs_kin_args *args)
{
	struct prs_roster_key key;

	prs_roster_need(&key, c, args->key);
	prs_write_array(&c->reply, 3);
	prs_write_device_id(&c->reply, key.former);
	prs_write_bool(&c->reply, key.renewed);
	prs_write_bool(&c->reply, key.adopted);
	WIPE(key);
}
