#include <string.h>

#include "authenticator/ctap/token.h"
#include "prs/crypto.h"
#include "util/clock.h"

/* The standard's defaults for USB. */
#define FIRST_USE_MS 30000
#define LIFETIME_MS  600000

enum prs_result
token_issue(
    struct token *token, enum pin_protocol protocol, uint8_t permissions, struct field rp_id)
{
	struct prs_bytes site = field_bytes(rp_id);
	enum prs_result r;

	prs_wipe(token, sizeof(*token));
	if ((r = prs_crypto_random(token->value, sizeof(token->value))) != PRS_OK ||
	    (r = prs_crypto_sha256(token->rp_hash, &site, 1)) != PRS_OK)
		return r;
	token->protocol = protocol;
	token->permissions = permissions;
	token->bound = rp_id.present;
	token->issued_ms = prs_clock_ms();
	token->expires_ms = token->issued_ms + FIRST_USE_MS;
	return PRS_OK;
}

struct token_proof
token_proof(struct field root, unsigned int auth_key, unsigned int protocol_key)
{
	struct token_proof proof = { .auth = field_at(root, auth_key, PRS_TYPE_BYTES, OPTIONAL) };

	proof.protocol = field_at(root, protocol_key, PRS_TYPE_UINT, OPTIONAL);
	return proof;
}

ctap_status
token_check(struct token *token, const struct token_proof *proof, enum token_permission permission,
    const struct prs_bytes *message, size_t parts)
{
	enum pin_protocol protocol;
	ctap_status r;

	if (!proof->auth.present)
		return PRS_ERR_PIN_REQUIRED;
	if ((r = pin_protocol_select(&protocol, proof->protocol)) != PRS_OK)
		return r;
	if (prs_clock_ms() >= token->expires_ms || protocol != token->protocol ||
	    !pin_verify(protocol, token->value, message, parts, field_bytes(proof->auth)) ||
	    (token->permissions & permission) == 0)
		return CTAP_ERR_PIN_AUTH_INVALID;
	token->expires_ms = token->issued_ms + LIFETIME_MS;
	return PRS_OK;
}

bool
token_reaches(const struct token *token, const uint8_t *rp_hash)
{
	return !token->bound ||
	    (rp_hash != NULL && memcmp(token->rp_hash, rp_hash, PRS_HASH_LEN) == 0);
}

void
token_bind(struct token *token, const uint8_t rp_hash[PRS_HASH_LEN])
{
	memcpy(token->rp_hash, rp_hash, PRS_HASH_LEN);
	token->bound = true;
}

void
token_spend(struct token *token)
{
	token->permissions &= TOKEN_WRITE_BLOBS;
}
