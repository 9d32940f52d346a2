/* Assertions for pending chains, and what the extension learns from those that Solo makes. */
#include "adapter.h"

/* Whether the allow list has an id of Solo's own. */
static bool
lists_own(const struct prs_login *login)
{
	struct prs_reader list = prs_reader(login->allow_list);

	for (size_t left = prs_read_array(&list, SIZE_MAX); left > 0; left--)
		if (prs_solo_owns(login->rp_hash, prs_read_descriptor(&list)))
			return true;
	return false;
}

/* Asks how a match would be answered. It asks as a probe does, so that no chain settles. */
static bool
probe(struct prs_answer *answer, struct prs_solo *solo, const struct prs_match *match,
    struct prs_login login)
{
	login.present = false;
	return match->number != 0 &&
	    FINISH(solo, prs_ext_answer(answer, &solo->ext, match, &login)) == PRS_OK;
}

/*
 * If the login names the id at the end of a chain, Solo answers it. That id is one of Solo's own
 * and needs no chain, and only Solo can add hmac-secret.
 */
bool
prs_solo_chain_answers(
    struct prs_match *match, struct prs_solo *solo, const struct prs_login *login)
{
	struct prs_answer answer;

	memset(match, 0, sizeof(*match));
	if (FINISH(solo, prs_ext_match(match, &solo->ext, login)) != PRS_OK)
		match->number = 0;
	return probe(&answer, solo, match, *login) &&
	    !prs_equal(answer.named_id, answer.credential.id) &&
	    !(match->yields && lists_own(login));
}

/* Settles the match's chain if the id that logged in is at its end. Returns whether it did. */
static bool
settle(struct prs_solo *solo, const struct prs_match *match, const struct prs_login *login,
    struct prs_bytes id)
{
	struct prs_answer answer;

	return probe(&answer, solo, match, *login) && prs_equal(answer.named_id, id) &&
	    prs_equal(answer.credential.id, id) &&
	    FINISH(solo, prs_ext_answer(&answer, &solo->ext, match, login)) == PRS_OK;
}

/* Errors are ignored, so that the user still logs in. The next login tries again. */
void
prs_solo_logged_in(struct prs_solo *solo, const struct prs_match *match,
    const struct prs_login *login, const struct prs_credential *credential)
{
	struct prs_writer no_output = prs_writer(NULL, 0);

	if (login->present && prs_solo_owns(login->rp_hash, credential->id) &&
	    !settle(solo, match, login, credential->id) &&
	    FINISH(solo, prs_ext_recognise(&solo->ext, login->rp_hash, credential->id)) ==
		PRS_ERR_NOT_FOUND)
		prs_solo_register(&no_output, solo, *credential, PRS_NOTHING);
}

enum prs_result
prs_solo_sign(struct prs_writer *w, struct prs_solo *solo, const struct prs_answer *answer,
    const struct prs_login *login, struct prs_bytes auth_data, const uint8_t hash[PRS_HASH_LEN])
{
	const struct prs_bytes message[] = { auth_data, PRS_BYTES(hash, PRS_HASH_LEN) };
	uint8_t digest[PRS_HASH_LEN], sig[PRS_SIG_LEN], buffer[PRS_MAX_DER_SIG];
	struct prs_writer der = PRS_WRITER(buffer);
	enum prs_result r;

	if ((r = solo->host.sha256(solo, digest, message, PRS_COUNT(message))) != PRS_OK ||
	    (r = solo->host.credential_sign(
		 solo, sig, login->rp_hash, answer->credential.id, digest)) != PRS_OK)
		return r;
	prs_write_der_signature(&der, sig);
	if (answer->chain.len > 0 && !login->input)
		prs_write_envelope(w, answer->chain, prs_written(&der));
	else
		prs_write_raw(w, prs_written(&der));
	return PRS_OK;
}

/* Writes authData as a byte string, and returns its content for signing. */
static struct prs_bytes
write_auth_data(struct prs_writer *w, const struct prs_login *login, struct prs_bytes chain)
{
	bool extended = login->input && chain.len > 0;
	size_t mark = w->len, len;

	prs_write_auth_data(w, login->rp_hash,
	    (uint8_t)((login->present ? PRS_FLAG_UP : 0) | (login->verified ? PRS_FLAG_UV : 0) |
		(extended ? PRS_FLAG_ED : 0)),
	    ctap_atomic_count(0));
	if (extended) {
		prs_write_map(w, 1);
		prs_write_string(w, PRS_EXTENSION);
		prs_write_bytes(w, chain);
	}
	len = w->len - mark;
	prs_wrap_bytes(w, mark);
	return prs_written_since(w, w->len - len);
}

/* Writes the user's id. The names are added only if the login had the PIN. */
static void
write_user(struct prs_writer *w, const struct prs_credential *user, bool verified)
{
	bool named = verified && user->user_name.len > 0;

	prs_write_map(w, named ? 3 : 1);
	prs_write_string(w, "id");
	prs_write_bytes(w, user->user_id);
	if (named) {
		prs_write_string(w, "name");
		prs_write_text(w, user->user_name);
		prs_write_string(w, "displayName");
		prs_write_text(w, user->display_name);
	}
}

enum prs_result
prs_solo_assert(struct prs_writer *w, struct prs_solo *solo, const struct prs_match *match,
    const struct prs_login *login, const uint8_t hash[PRS_HASH_LEN], uint32_t count)
{
	struct prs_answer answer;
	struct prs_bytes auth_data;
	enum prs_result r;
	size_t mark;

	if ((r = FINISH(solo, prs_ext_answer(&answer, &solo->ext, match, login))) != PRS_OK)
		return r;
	prs_write_map(w, 3U + answer.credential.discoverable + (count > 1));
	prs_write_u32(w, PRS_GA_REPLY_CREDENTIAL);
	prs_write_descriptor(w, answer.named_id);
	prs_write_u32(w, PRS_GA_REPLY_AUTH_DATA);
	auth_data = write_auth_data(w, login, answer.chain);
	prs_write_u32(w, PRS_GA_REPLY_SIGNATURE);
	mark = w->len;
	r = prs_solo_sign(w, solo, &answer, login, auth_data, hash);
	prs_wrap_bytes(w, mark);
	if (answer.credential.discoverable) {
		prs_write_u32(w, PRS_GA_REPLY_USER);
		write_user(w, &answer.credential, login->verified);
	}
	if (count > 1) {
		prs_write_u32(w, PRS_GA_REPLY_COUNT);
		prs_write_u32(w, count);
	}
	return r;
}
