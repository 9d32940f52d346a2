/* The backup's last turn in a pairing. */
#include "../common/seal.h"
#include "home.h"
#include "offers.h"
#include "operations.h"
#include "roster.h"

/* Writes what the key will keep about this backup. */
static void
write_descriptor(struct prs_writer *w, struct prs_call *c, const struct prs_device *device,
    struct prs_bytes key_name)
{
	struct prs_descriptor descriptor;
	struct prs_home home;

	prs_home_load(&home, c);
	prs_require(c, home.service.len > 0, PRS_ERR_ORDER);
	prs_offer_secret(descriptor.offer_secret, c, device);
	memcpy(descriptor.account, home.account, PRS_DEVICE_ID_LEN);
	descriptor.backup_name = home.backup_name;
	descriptor.key_name = key_name;
	descriptor.service = home.service;
	descriptor.custodian = home.custodian;
	prs_write_backup_descriptor(w, &descriptor);
	WIPE(descriptor);
}

/*
 * PAIR_ACCEPT: checks the key's half against its commitment, shows the code and, after a touch,
 * adds the key to the roster. The result is the backup's descriptor, sealed for that key and this
 * pairing. A key that pairs again may change its name, and keeps its standing.
 */
void
prs_op_pair_accept(struct prs_call *c, const struct prs_device *device,
    struct prs_ceremony *ceremony, const struct prs_pair_accept_args *args)
{
	struct prs_roster_key key;

	prs_pairing_take_revealed(c, device, ceremony, &args->leader);
	prs_roster_find(&key, c, ceremony->peer);
	key.card = ceremony->peer_card;
	key.adopted = false;
	prs_roster_set_name(&key, args->key_name);
	prs_roster_require_can_add(c, &key, PRS_MAX_ROSTER);
	prs_pairing_secret(key.pair_secret, c, device, ceremony);
	prs_pairing_confirm(c, &ceremony->pairing, args->key_name);
	prs_roster_save(c, &key);

	write_descriptor(&c->reply, c, device, args->key_name);
	prs_reply_seal(c,
	    &(struct prs_seal){
		SEALED_DESCRIPTOR, key.pair_secret, PRS_ARRAY(ceremony->pairing.transcript) });
	WIPE(key);
}
