/* The turns, transcript, code and secret of a pairing, and PAIR_ANSWER. */
#include "pairing.h"
#include "crypto.h"

#define HALF_LEN 168 /* CBOR(card) || CBOR(nonce) */

static bool
is_transfer(const struct prs_ceremony *ceremony)
{
	return ceremony->purpose == PRS_PURPOSE_GIVE || ceremony->purpose == PRS_PURPOSE_TAKE;
}

static bool
leads(const struct prs_device *device, const struct prs_ceremony *ceremony)
{
	return device->card.role == PRS_ROLE_KEY && ceremony->purpose != PRS_PURPOSE_GIVE;
}

void
prs_read_half(struct prs_half *half, struct prs_reader *r)
{
	prs_read_card(&half->card, r);
	prs_read_fixed(half->nonce, r, sizeof(half->nonce));
}

void
prs_write_half(struct prs_writer *w, const struct prs_half *half)
{
	prs_write_card(w, &half->card);
	prs_write_fixed(w, half->nonce, sizeof(half->nonce));
}

void
prs_own_half(
    struct prs_half *half, const struct prs_device *device, const struct prs_pairing *pairing)
{
	half->card = device->card;
	memcpy(half->nonce, pairing->nonce, sizeof(half->nonce));
}

/* H(label || first || second). The second half may be NULL. */
static void
hash_halves(uint8_t hash[PRS_HASH_LEN], struct prs_call *c, const char *label,
    const struct prs_half *first, const struct prs_half *second)
{
	uint8_t buffer[2 * HALF_LEN];
	struct prs_writer halves = PRS_WRITER(buffer);

	prs_write_half(&halves, first);
	if (second != NULL)
		prs_write_half(&halves, second);
	prs_require(c, !halves.failed, PRS_ERR_LIMIT);
	prs_hash_joined(hash, c, prs_label(label), prs_written(&halves));
	WIPE(buffer);
}

void
prs_hash_commitment(
    uint8_t commitment[PRS_HASH_LEN], struct prs_call *c, const struct prs_half *leader)
{
	hash_halves(commitment, c, LABEL("commitment"), leader, NULL);
}

/* A ceremony allows one attempt. Otherwise a client could try until the two codes agreed. */
void
prs_pairing_turn(struct prs_call *c, struct prs_pairing *pairing, enum prs_pairing_stage stage)
{
	prs_require(c, pairing->stage == stage, PRS_ERR_ORDER);
	pairing->stage = PAIRING_OVER;
}

void
prs_pairing_go_on(struct prs_call *c, struct prs_pairing *pairing, enum prs_pairing_stage stage)
{
	if (prs_ok(c))
		pairing->stage = (uint8_t)stage;
}

void
prs_pairing_start(struct prs_half *own, struct prs_call *c, const struct prs_device *device,
    struct prs_pairing *pairing)
{
	prs_pairing_turn(c, pairing, PAIRING_IDLE);
	if (prs_ok(c))
		prs_random(pairing->nonce, c, sizeof(pairing->nonce));
	prs_own_half(own, device, pairing);
}

/* A setup pairs with any device of the other role. Every other ceremony has named its peer. */
void
prs_pairing_take_half(struct prs_call *c, const struct prs_device *device,
    struct prs_ceremony *ceremony, const struct prs_half *peer)
{
	const bool own_first = leads(device, ceremony);
	uint8_t peer_id[PRS_DEVICE_ID_LEN];
	struct prs_half own;

	prs_require(
	    c, (peer->card.role == device->card.role) == is_transfer(ceremony), PRS_ERR_FORGED);
	prs_device_id(peer_id, c, &peer->card);
	if (!prs_require(c,
		ceremony->purpose == PRS_PURPOSE_SET_UP || prs_same_id(peer_id, ceremony->peer),
		PRS_ERR_CEREMONY))
		return;
	memcpy(ceremony->peer, peer_id, PRS_DEVICE_ID_LEN);
	ceremony->peer_card = peer->card;
	prs_own_half(&own, device, &ceremony->pairing);
	hash_halves(ceremony->pairing.transcript, c, LABEL("transcript"), own_first ? &own : peer,
	    own_first ? peer : &own);
}

void
prs_pairing_take_revealed(struct prs_call *c, const struct prs_device *device,
    struct prs_ceremony *ceremony, const struct prs_half *leader)
{
	uint8_t commitment[PRS_HASH_LEN];

	prs_pairing_turn(c, &ceremony->pairing, PAIRING_STARTED);
	prs_hash_commitment(commitment, c, leader);
	prs_require(
	    c, prs_same(commitment, ceremony->pairing.commitment, PRS_HASH_LEN), PRS_ERR_FORGED);
	prs_pairing_take_half(c, device, ceremony, leader);
}

/* A transfer secret also depends on the transcript, so it serves only this pairing. */
void
prs_pairing_secret(uint8_t out[PRS_SECRET_LEN], struct prs_call *c, const struct prs_device *device,
    const struct prs_ceremony *ceremony)
{
	uint8_t pair_secret[PRS_SECRET_LEN];

	prs_pair_secret(pair_secret, c, device, &ceremony->peer_card, leads(device, ceremony));
	if (is_transfer(ceremony))
		prs_derive(out, c, pair_secret, LABEL("transfer"),
		    PRS_ARRAY(ceremony->pairing.transcript));
	else
		memcpy(out, pair_secret, PRS_SECRET_LEN);
	WIPE(pair_secret);
}

uint32_t
prs_pairing_code(const struct prs_pairing *pairing)
{
	struct prs_reader transcript = prs_reader(PRS_ARRAY(pairing->transcript));

	return prs_read_be(&transcript, sizeof(uint32_t)) % PRS_CODE_RANGE;
}

void
prs_pairing_confirm(
    struct prs_call *c, const struct prs_pairing *pairing, struct prs_bytes peer_name)
{
	const struct prs_prompt prompt = {
		.action = PRS_ACTION_PAIR,
		.subject = peer_name,
		.code = prs_pairing_code(pairing),
	};

	prs_confirm(c, &prompt);
}

void
prs_read_pair_answer_args(struct prs_pair_answer_args *args, struct prs_reader *r)
{
	prs_read_tuple(r, 1);
	prs_read_fixed(args->commitment, r, PRS_HASH_LEN);
}

void
prs_read_pair_accept_args(struct prs_pair_accept_args *args, struct prs_reader *r)
{
	prs_read_tuple(r, 3);
	prs_read_half(&args->leader, r);
	args->key_name = prs_read_text(r, PRS_MAX_NAME);
}

/* PAIR_ANSWER: keeps the leader's commitment, and answers with this device's half. */
void
prs_op_pair_answer(struct prs_call *c, const struct prs_device *device, struct prs_pairing *pairing,
    const struct prs_pair_answer_args *args)
{
	struct prs_half own;

	prs_pairing_start(&own, c, device, pairing);
	if (prs_ok(c))
		memcpy(pairing->commitment, args->commitment, PRS_HASH_LEN);
	prs_write_array(&c->reply, 2);
	prs_write_half(&c->reply, &own);
	prs_pairing_go_on(c, pairing, PAIRING_STARTED);
}
