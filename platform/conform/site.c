/* The sites of the story, on libprs-rp. */
#include <stdio.h>

#include "conform.h"
#include "platform/lib/base/format.h"

#define LONGEST_DOMAIN 253
#define LABEL_LEN      50 /* of at most 63 */

/* No earlier run has used the site, in case a reset has left its credentials. */
void
account_start(struct account *account, bool longest)
{
	char nonce[2 * sizeof(uint32_t) + 1], suffix[sizeof(nonce) + sizeof(".conform.invalid")];
	uint8_t drawn[sizeof(uint32_t)] = { 0 };
	size_t len = 0;

	*account = (struct account){ .protect = PRS_PROTECT_NONE, .user = "user" };
	expect(prs_crypto_random(drawn, sizeof(drawn)) == PRS_OK, "OpenSSL failed.");
	snprintf(suffix, sizeof(suffix), "%s.conform.invalid", pf_hex(nonce, PRS_ARRAY(drawn)));
	for (; longest && len + strlen(suffix) < LONGEST_DOMAIN; len++)
		account->rp_id[len] = len % LABEL_LEN == LABEL_LEN - 1 ? '.' : 'a';
	prs_copy(&account->rp_id[len], prs_string(suffix));
	if (longest)
		memset(account->user, 'u', PRS_MAX_USER_ID);
	hash(account->rp_hash, prs_string(account->rp_id), PRS_NOTHING);
}

void
account_enrol(struct account *account, struct prs_bytes id, const uint8_t point[PRS_POINT_LEN])
{
	struct prs_writer key = PRS_WRITER(account->key.bytes);

	prs_write_cose_p256(&key, point, PRS_COSE_ES256);
	account->key.len = key.len;
	keep(&account->id, id);
	account->first_id = account->newest = account->id;
}

void
account_of_identity(struct account *account, const struct party *party)
{
	*account = (struct account){ .rp_id = PRS_RESERVED_RP_ID, .protect = PRS_PROTECT_NONE };
	hash(account->rp_hash, prs_string(account->rp_id), PRS_NOTHING);
	account_enrol(account, PRS_ARRAY(party->id), party->card.identity);
}

static enum prs_rp_owner
look_up(void *arg, const uint8_t *id, size_t len, prs_rp_cred_t *cred)
{
	const struct account *account = arg;

	if (!prs_equal(PRS_BYTES(id, len), VIEW(account->id)))
		return PRS_RP_OWNER_NONE;
	prs_rp_cred_set_key(cred, account->key.bytes, account->key.len);
	prs_rp_cred_set_flags(cred, PRS_RP_CRED_NOT_LAST);
	return PRS_RP_OWNER_THIS;
}

static bool
set_field(prs_rp_response_t *response, enum prs_rp_field field, struct prs_bytes value)
{
	return prs_rp_response_set(response, field, value.ptr, value.len) == PRS_RP_OK;
}

static void
apply(struct account *account, const prs_rp_outcome_t *outcome, enum prs_rp_kind wanted)
{
	const prs_rp_cred_t *cred = prs_rp_outcome_cred(outcome);
	enum prs_rp_kind kind = prs_rp_outcome_kind(outcome);

	expect(
	    kind != PRS_RP_KIND_REFUSED, "The site refuses: %s", prs_rp_outcome_message(outcome));
	if (!expect(kind == wanted, "The site takes it as \"%s\", not as \"%s\".",
		prs_rp_kind_name(kind), prs_rp_kind_name(wanted)) ||
	    cred == NULL)
		return;
	keep(&account->id, PRS_BYTES(prs_rp_cred_id_ptr(cred), prs_rp_cred_id_len(cred)));
	keep(&account->key, PRS_BYTES(prs_rp_cred_key_ptr(cred), prs_rp_cred_key_len(cred)));
	expect(prs_equal(VIEW(account->id), VIEW(account->newest)),
	    "The site ends up with another credential than the one that the key made.");
}

/* A login, or else a pushed chain. */
static void
verify(struct account *account, const struct login *login, struct prs_bytes chain,
    enum prs_rp_kind wanted)
{
	prs_rp_response_t *response = prs_rp_response_new();
	prs_rp_outcome_t *outcome = prs_rp_outcome_new();
	prs_rp_t *rp = prs_rp_new();

	if (expect(response != NULL && outcome != NULL && rp != NULL &&
		    prs_rp_set_id(rp, account->rp_id) == PRS_RP_OK &&
		    prs_rp_set_policy(rp, PRS_RP_CHALLENGE_IS_HASH) == PRS_RP_OK &&
		    (login == NULL ||
			(set_field(response, PRS_RP_FIELD_ID, login->id) &&
			    set_field(response, PRS_RP_FIELD_AUTH_DATA, login->auth_data) &&
			    set_field(response, PRS_RP_FIELD_SIGNATURE, login->signature))),
		"The site cannot take the response.")) {
		if (login != NULL)
			prs_rp_login_verify(
			    outcome, rp, response, login->hash, PRS_HASH_LEN, look_up, account);
		else
			prs_rp_push_verify(outcome, rp, chain.ptr, chain.len, look_up, account);
		apply(account, outcome, wanted);
	}
	prs_rp_free(&rp);
	prs_rp_outcome_free(&outcome);
	prs_rp_response_free(&response);
}

void
site_login(const struct account *account, const struct login *login, enum prs_rp_kind wanted)
{
	struct account copy = *account;

	verify(&copy, login, PRS_NOTHING, wanted);
}

void
site_push(struct account *account, struct prs_bytes chain, enum prs_rp_kind wanted)
{
	verify(account, NULL, chain, wanted);
}

void
site_push_hops(struct account *account, const struct record *record, enum prs_rp_kind wanted)
{
	uint8_t buffer[PRS_MAX_CHAIN];
	struct prs_writer chain = PRS_WRITER(buffer);
	struct prs_hop hop;

	expect(record->count > PRS_FIXED_PARTS, "There is no hop.");
	for (size_t i = PRS_FIXED_PARTS; i < record->count; i++) {
		if (!expect(prs_hop_parse(&hop, VIEW(record->part[i])), "A hop is malformed."))
			return;
		if (i == PRS_FIXED_PARTS)
			prs_write_chain_head(&chain, hop.from_id, record->count - i);
		prs_write_raw(&chain, hop.step);
	}
	site_push(account, prs_written(&chain), wanted);
}
