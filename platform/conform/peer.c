/* A key or backup in memory, which is always touched, and which can be made to sign wrongly. */
#include <stdlib.h>

#include "conform.h"
#include "platform/lib/soft/memory_store.h"

struct peer {
	struct pf_memory_store store;
	uint8_t before[PF_MEMORY_STORE_SIZE]; /* the values, while an operation may yet fail */
	struct prs_host host;
	struct prs_ext ext;
	uint8_t secret[PRS_SECRET_LEN]; /* with an id, gives that credential's private key */
	enum lie lie;
	uint8_t reply[PRS_MAX_REPLY - 1];
};

static enum prs_result
sign_as(const struct peer *peer, enum lie lie, uint8_t sig[PRS_SIG_LEN],
    const uint8_t secret[PRS_SECRET_LEN], const uint8_t digest[PRS_HASH_LEN])
{
	enum prs_result r = prs_crypto_sign(sig, secret, digest);

	sig[PRS_SIG_LEN - 1] ^= peer->lie == lie;
	return r;
}

static enum prs_result
sign(void *peer, uint8_t sig[PRS_SIG_LEN], const uint8_t secret[PRS_SECRET_LEN],
    const uint8_t digest[PRS_HASH_LEN])
{
	return sign_as(peer, BAD_SIGNATURE, sig, secret, digest);
}

static enum prs_result
credential_make(void *arg, struct prs_writer *id, uint8_t point[PRS_POINT_LEN],
    const uint8_t rp_hash[PRS_HASH_LEN], uint8_t protect)
{
	const struct peer *peer = arg;
	uint8_t drawn[PRS_MAX_KEY_ID], secret[PRS_SECRET_LEN];
	enum prs_result r;

	(void)rp_hash;
	(void)protect;
	if ((r = prs_crypto_random(drawn, sizeof(drawn))) != PRS_OK ||
	    (r = prs_crypto_hkdf(secret, PRS_ARRAY(peer->secret), PRS_ARRAY(drawn))) != PRS_OK)
		return r;
	prs_write_raw(id, PRS_ARRAY(drawn));
	return prs_crypto_public_key(point, secret);
}

static enum prs_result
credential_sign(void *arg, uint8_t sig[PRS_SIG_LEN], const uint8_t rp_hash[PRS_HASH_LEN],
    struct prs_bytes id, const uint8_t digest[PRS_HASH_LEN])
{
	const struct peer *peer = arg;
	uint8_t secret[PRS_SECRET_LEN];
	enum prs_result r = prs_crypto_hkdf(secret, PRS_ARRAY(peer->secret), id);

	(void)rp_hash;
	return r == PRS_OK ? sign_as(peer, BAD_DELEGATION, sig, secret, digest) : r;
}

static enum prs_result
credential_drop(void *peer, const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id)
{
	(void)peer;
	(void)rp_hash;
	(void)id;
	return PRS_OK;
}

static enum prs_result
confirm(void *peer, const struct prs_prompt *prompt)
{
	(void)peer;
	(void)prompt;
	return PRS_OK;
}

/* However slow the user is, a peer's ceremony stays open. */
static uint64_t
now_ms(void *peer)
{
	(void)peer;
	return 0;
}

/* No peer is told that a chain has settled, so none adopts a credential. */
struct peer *
peer_new(enum prs_role role)
{
	struct peer *peer = calloc(1, sizeof(*peer));

	if (peer == NULL)
		return NULL;
	peer->store.values = PRS_WRITER(peer->store.buffer);
	prs_crypto_set_callbacks(&peer->host);
	pf_memory_store_set_callbacks(&peer->host);
	peer->host.sign = sign;
	peer->host.credential_make = credential_make;
	peer->host.credential_sign = credential_sign;
	peer->host.credential_drop = credential_drop;
	peer->host.confirm = confirm;
	peer->host.now_ms = now_ms;
	prs_ext_init(&peer->ext, &peer->host, peer, role);
	expect(prs_crypto_random(peer->secret, PRS_SECRET_LEN) == PRS_OK, "OpenSSL failed.");
	return peer;
}

void
peer_free(struct peer *peer)
{
	if (peer != NULL)
		prs_wipe(peer, sizeof(*peer));
	free(peer);
}

int
peer_operate(struct prs_bytes *reply, struct party *party, struct prs_bytes input)
{
	struct peer *peer = party->peer;
	struct prs_writer w = PRS_WRITER(peer->reply);
	size_t len = prs_copy(peer->before, prs_written(&peer->store.values));
	enum prs_result r =
	    prs_ext_operate(&w, &peer->ext, party->hash, input, party->manner.verified);

	if (r != PRS_OK)
		pf_memory_store_restore(&peer->store, 0, PRS_BYTES(peer->before, len));
	*reply = prs_written(&w);
	return (int)r;
}

void
peer_lie(struct party *party, enum lie lie)
{
	party->peer->lie = lie;
}

void
peer_register(struct party *party, struct account *account)
{
	uint8_t buffer[PRS_MAX_KEY_ID];
	struct prs_writer id = PRS_WRITER(buffer), no_output = { 0 };
	struct prs_credential credential = {
		.id = PRS_ARRAY(buffer),
		.protect = account->protect,
		.discoverable = account->discoverable,
		.rp_id = prs_string(account->rp_id),
		.user_id = prs_string(account->user),
		.user_name = prs_string(account->user),
		.display_name = prs_string(account->user),
	};

	memcpy(credential.rp_hash, account->rp_hash, PRS_HASH_LEN);
	if (expect(credential_make(party->peer, &id, credential.point, NULL, 0) == PRS_OK &&
		    prs_ext_register(&no_output, &party->peer->ext, &credential, PRS_NOTHING) ==
			PRS_OK,
		"The program's key cannot make a credential."))
		account_enrol(account, credential.id, credential.point);
	account->number = entries(party) - 1;
}
