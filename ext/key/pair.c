/*
 * The key's turns in a pairing. It leads with PAIR_COMMIT, PAIR_REVEAL and PAIR_FINISH. The old key
 * of a transfer has a backup's turns instead: PAIR_ANSWER and PAIR_ACCEPT.
 */
#include "../common/seal.h"
#include "note.h"
#include "operations.h"

/* PAIR_COMMIT: draws a nonce, and gives the hash of the key's half. */
void
prs_op_pair_commit(struct prs_call *c, const struct prs_device *device, struct prs_pairing *pairing)
{
	uint8_t commitment[PRS_HASH_LEN];
	struct prs_half own;

	prs_pairing_start(&own, c, device, pairing);
	prs_hash_commitment(commitment, c, &own);
	prs_write_array(&c->reply, 1);
	prs_write_fixed(&c->reply, commitment, sizeof(commitment));
	prs_pairing_go_on(c, pairing, PAIRING_STARTED);
	WIPE(own); /* the nonce is a secret until PAIR_REVEAL */
}

/* PAIR_REVEAL: takes the peer's half, shows the code, and gives the key's half and the code. */
void
prs_op_pair_reveal(struct prs_call *c, const struct prs_device *device,
    struct prs_ceremony *ceremony, const struct prs_pair_reveal_args *args)
{
	struct prs_pairing *pairing = &ceremony->pairing;
	struct prs_half own;
	uint32_t code;

	prs_pairing_turn(c, pairing, PAIRING_STARTED);
	prs_pairing_take_half(c, device, ceremony, &args->peer);
	code = prs_pairing_code(pairing);
	if (prs_ok(c) && c->host->show_code != NULL)
		c->host->show_code(c->arg, code);

	prs_own_half(&own, device, pairing);
	prs_write_array(&c->reply, 3);
	prs_write_half(&c->reply, &own);
	prs_write_u32(&c->reply, code);
	prs_pairing_go_on(c, pairing, PAIRING_REVEALED);
}

/* From here on, the operations of the transfer may run. */
static void
keep_transfer_secret(
    struct prs_call *c, struct prs_ceremony *ceremony, const uint8_t secret[PRS_SECRET_LEN])
{
	if (!prs_ok(c))
		return;
	memcpy(ceremony->secret, secret, PRS_SECRET_LEN);
	ceremony->has_secret = true;
}

/* Shows the code with the backup's name and, after a touch, stores the backup. */
static void
keep_backup(struct prs_call *c, const struct prs_device *device,
    const struct prs_ceremony *ceremony, struct prs_journal *journal, struct prs_bytes descriptor)
{
	struct prs_note description = { .card = ceremony->peer_card };
	struct prs_reader r = prs_reader(descriptor);
	struct prs_paired_backup backup;

	prs_read_backup_descriptor(&description.descriptor, &r);
	prs_require_end(c, &r, PRS_ERR_MALFORMED);
	prs_paired_prepare(&backup, c, device, &description);
	prs_pairing_confirm(c, &ceremony->pairing, description.descriptor.backup_name);
	prs_description_save(c, backup.slot, &description);
	prs_paired_save(c, &backup);

	/* The backup has now met this key, so its note no longer needs a lineage. */
	if (backup.note != 0)
		prs_note_issue(c, journal, &backup, PRS_NOTHING);
	prs_notes_issue_if_several(c, journal);
	WIPE(description);
	WIPE(backup);
}

/*
 * PAIR_FINISH: opens the peer's descriptor, whose seal shows that the peer has the same transcript
 * and that its user has touched it. Then it shows the code, and asks for a touch.
 */
void
prs_op_pair_finish(struct prs_call *c, const struct prs_device *device,
    struct prs_ceremony *ceremony, struct prs_journal *journal,
    const struct prs_pair_finish_args *args)
{
	uint8_t secret[PRS_SECRET_LEN], buffer[MAX_UNSEALED];
	const struct prs_seal seal = { SEALED_DESCRIPTOR, secret,
		PRS_ARRAY(ceremony->pairing.transcript) };
	struct prs_writer content = PRS_WRITER(buffer);
	struct prs_bytes descriptor;

	prs_pairing_turn(c, &ceremony->pairing, PAIRING_REVEALED);
	prs_pairing_secret(secret, c, device, ceremony);
	descriptor = prs_unseal(&content, c, &seal, args->descriptor);
	if (ceremony->purpose == PRS_PURPOSE_TAKE) {
		prs_pairing_confirm(c, &ceremony->pairing, PRS_NOTHING);
		keep_transfer_secret(c, ceremony, secret);
	} else {
		keep_backup(c, device, ceremony, journal, descriptor);
	}
	WIPE(secret);
	WIPE(buffer);
}

/*
 * PAIR_ACCEPT on the old key of a transfer: checks the new key's half against its commitment, shows
 * the code, and asks for a touch. A key has no descriptor, so the seal in the result is of nothing.
 * Each backup gets a note here, since the transfer hands a backup on by its note.
 */
void
prs_op_pair_accept_new_key(struct prs_call *c, const struct prs_device *device,
    struct prs_ceremony *ceremony, struct prs_journal *journal,
    const struct prs_pair_accept_args *args)
{
	uint8_t secret[PRS_SECRET_LEN];

	prs_pairing_take_revealed(c, device, ceremony, &args->leader);
	prs_pairing_secret(secret, c, device, ceremony);
	prs_pairing_confirm(c, &ceremony->pairing, args->key_name);
	prs_notes_issue_missing(c, journal);
	prs_reply_seal(c,
	    &(struct prs_seal){
		SEALED_DESCRIPTOR, secret, PRS_ARRAY(ceremony->pairing.transcript) });
	keep_transfer_secret(c, ceremony, secret);
	WIPE(secret);
}
