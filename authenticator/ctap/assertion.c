/* One assertion: CTAP 2.1, section 6.2.2, steps 10 to 13. */
#include "authenticator/ctap/device.h"
#include "authenticator/ctap/entity.h"
#include "authenticator/ctap/extensions.h"
#include "prs/crypto.h"
#include "util/clock.h"

#define FRAMING	      144 /* more than a reply's CBOR heads, map keys and fixed fields together */
#define MAX_SECRETS   176 /* hmac-secret, credBlob and largeBlobKey, which a rotation keeps */
#define MAX_AUTH_DATA (PRS_MAX_LOGIN_CHAIN + MAX_SECRETS + FRAMING)

/*
 * A reply has both a chain and secrets only after a rotation. It then names one of this key's own
 * ids, which are short.
 */
_Static_assert(FRAMING + MAX_SECRETS + CREDENTIAL_ID_LEN + PRS_MAX_LOGIN_CHAIN + PRS_MAX_DER_SIG +
		PRS_MAX_USER_ID + 2 * PRS_MAX_USER_NAME <=
	    PRS_MAX_REPLY &&
	PRS_MAX_KEY_ID <= MAX_SECRETS + CREDENTIAL_ID_LEN,
    "the longest reply must have room for the user's names");

enum prs_result
assertion_load(struct assertion *out, struct device *device)
{
	const struct assertions *a = &device->assertions;
	const struct login_candidate *candidate = &a->candidates.items[a->next];
	struct prs_answer *pending = &out->pending;
	bool inherited = candidate->match.number != 0;
	enum prs_result r;

	if (inherited &&
	    (r = prs_ext_answer(pending, &device->ext, &candidate->match, &a->login)) != PRS_OK)
		return r;
	if ((r = credential_load(&out->signer, device->store, a->login.rp_hash,
		 inherited ? pending->credential.id : PRS_ARRAY(candidate->id))) != PRS_OK)
		return r;
	out->named_id = inherited ? pending->named_id : out->signer.info.id;
	out->chain = inherited ? pending->chain : PRS_NOTHING;
	out->has_user =
	    inherited ? pending->credential.discoverable : out->signer.info.discoverable;
	if (inherited)
		credential_describe(&out->signer, &pending->credential);
	/* A probe, which is a login without a touch, does not raise the counter. */
	return a->login.present ? credential_count_use(device->store, &out->signer) : PRS_OK;
}

static enum prs_result
write_auth_data(struct prs_writer *w, const struct assertion *assertion, const struct assertions *a)
{
	const struct credential *signer = &assertion->signer;
	const struct prs_login *login = &a->login;
	bool has_secret = a->hmac_secret.count > 0 && signer->has_hmac_secrets,
	     has_chain = login->input && assertion->chain.len > 0;
	size_t outputs = 0U + a->wants_blob + has_secret + has_chain;
	uint8_t flags = (login->present ? PRS_FLAG_UP : 0) | (login->verified ? PRS_FLAG_UV : 0) |
	    (outputs > 0 ? PRS_FLAG_ED : 0);
	enum prs_result r = PRS_OK;

	prs_write_auth_data(w, login->rp_hash, flags, signer->counter);
	if (outputs > 0)
		prs_write_map(w, outputs);
	if (a->wants_blob) {
		prs_write_string(w, EXTENSION_BLOB);
		prs_write_bytes(w, signer->blob);
	}
	if (has_secret) {
		prs_write_string(w, EXTENSION_HMAC_SECRET);
		r = hmac_secret_write(w, &a->hmac_secret, signer->hmac_secrets[login->verified]);
	}
	if (has_chain) {
		prs_write_string(w, PRS_EXTENSION);
		prs_write_bytes(w, assertion->chain);
	}
	return r;
}

/* Writes the signature, in the envelope if there is a chain that authData does not carry. */
static enum prs_result
sign(struct prs_writer *w, const struct assertion *assertion, const struct assertions *a,
    struct prs_bytes auth_data)
{
	const struct prs_bytes message[] = { auth_data, PRS_ARRAY(a->client_data_hash) };
	uint8_t buffer[PRS_MAX_DER_SIG];
	struct prs_writer sig = PRS_WRITER(buffer);
	enum prs_result r =
	    prs_crypto_sign_message(&sig, assertion->signer.secret, message, PRS_COUNT(message));

	if (assertion->chain.len > 0 && !a->login.input)
		prs_write_envelope(w, assertion->chain, prs_written(&sig));
	else
		prs_write_raw(w, prs_written(&sig));
	return r;
}

enum prs_result
assertion_write_u2f(
    struct prs_writer *w, const struct assertion *assertion, const struct assertions *a)
{
	uint8_t buffer[FRAMING];
	struct prs_writer auth_data = PRS_WRITER(buffer);
	enum prs_result r = write_auth_data(&auth_data, assertion, a);

	prs_write_raw(w, prs_written_since(&auth_data, PRS_HASH_LEN));
	return r == PRS_OK ? sign(w, assertion, a, prs_written(&auth_data)) : r;
}

static enum prs_result
write_reply(struct prs_writer *w, const struct assertion *assertion, const struct assertions *a)
{
	const struct credential *signer = &assertion->signer;
	uint8_t buffer[MAX_AUTH_DATA];
	struct prs_writer auth_data = PRS_WRITER(buffer);
	bool has_count = a->next == 0 && a->candidates.count > 1,
	     has_key = a->wants_large_blob_key && signer->has_large_blob_key;
	enum prs_result r = write_auth_data(&auth_data, assertion, a);
	size_t mark;

	prs_write_map(w, 3U + assertion->has_user + has_count + has_key);
	prs_write_uint(w, PRS_GA_REPLY_CREDENTIAL);
	prs_write_descriptor(w, assertion->named_id);
	prs_write_uint(w, PRS_GA_REPLY_AUTH_DATA);
	prs_write_bytes(w, prs_written(&auth_data));
	prs_write_uint(w, PRS_GA_REPLY_SIGNATURE);
	mark = w->len;
	if (r == PRS_OK)
		r = sign(w, assertion, a, prs_written(&auth_data));
	prs_wrap_bytes(w, mark);
	if (assertion->has_user) {
		prs_write_uint(w, PRS_GA_REPLY_USER);
		/* The user's names are sent only if the PIN was given. */
		entity_write_user(w, &signer->info, a->login.verified);
	}
	if (has_count) {
		prs_write_uint(w, PRS_GA_REPLY_COUNT);
		prs_write_uint(w, a->candidates.count);
	}
	if (has_key) {
		prs_write_uint(w, PRS_GA_REPLY_LARGE_BLOB_KEY);
		prs_write_bytes(w, PRS_ARRAY(signer->large_blob_key));
	}
	prs_wipe(buffer, sizeof(buffer));
	return r;
}

enum prs_result
assertions_answer(struct prs_writer *reply, struct device *device)
{
	struct assertions *a = &device->assertions;
	struct assertion assertion;
	enum prs_result r;

	if ((r = assertion_load(&assertion, device)) == PRS_OK &&
	    (r = write_reply(reply, &assertion, a)) == PRS_OK)
		r = store_commit(device->store);
	prs_wipe(&assertion, sizeof(assertion));
	a->answered_ms = prs_clock_ms();
	if (r != PRS_OK || ++a->next == a->candidates.count)
		assertions_clear(a);
	return r;
}
