/*
 * Gives out the assertions of one login, across getAssertion and getNextAssertion. The leading
 * chains come first, then Solo's own credentials, and last the chains that yield to those. struct
 * prs_match says when a chain yields.
 */
#include "adapter.h"

#define NEXT_MS 30000 /* CTAP 2.1, section 6.3 */

void
prs_solo_listing_close(struct prs_solo *solo)
{
	prs_wipe(&solo->listing, sizeof(solo->listing));
}

/*
 * Moves to the next leading chain or, if "leading" is false, to the next that yields. A chain that
 * yields is skipped if Solo has a resident key of the same user, unless its match has "follows".
 */
static bool
next_chain(struct prs_solo *solo, bool leading)
{
	const struct prs_login *login = &solo->listing.login;
	struct prs_match *match = &solo->listing.match;

	while (FINISH(solo, prs_ext_match(match, &solo->ext, login)) == PRS_OK)
		if (match->yields != leading &&
		    (leading || match->follows ||
			!prs_solo_has_user(
			    login->rp_hash, PRS_BYTES(match->user_id, match->user_id_len))))
			return true;
	return false;
}

static uint32_t
count_chains(struct prs_solo *solo, bool leading)
{
	uint32_t count = 0;

	while (next_chain(solo, leading))
		count++;
	solo->listing.match.number = 0;
	return count;
}

/* Has Solo make an assertion, and tells the extension which credential logged in. */
static solo_result
ask_solo(struct solo_exchange *x, struct prs_solo *solo, const struct prs_match *match)
{
	const struct prs_solo_listing *l = &solo->listing;
	struct prs_credential credential = {
		.rp_id = PRS_BYTES(l->rp_id, l->rp_id_len),
		.has_secrets = l->has_secrets,
	};
	solo_result r = prs_solo_pass(x);

	if (r != PRS_OK)
		return r;
	memcpy(credential.rp_hash, l->login.rp_hash, PRS_HASH_LEN);
	credential.id = prs_solo_bytes(
	    prs_solo_named(prs_solo_field(prs_written(&x->reply), PRS_GA_REPLY_CREDENTIAL), "id"));
	prs_solo_logged_in(solo, match, &l->login, &credential);
	return PRS_OK;
}

/*
 * Moves Solo's first assertion from the reply to the listing, and counts Solo's assertions. Its
 * numberOfCredentials, which is the last pair, is cut off because it does not count the chains.
 */
static enum prs_result
keep_first(struct prs_solo_listing *l, struct prs_writer *reply)
{
	struct prs_reader count =
	    prs_reader(prs_solo_field(prs_written(reply), PRS_GA_REPLY_COUNT));

	l->own = 1;
	if (count.rest.len > 0) {
		prs_solo_recount(reply, -1);
		reply->len -= 1 + count.rest.len;
		l->own = prs_read_u32(&count);
	}
	if (reply->len > sizeof(l->held))
		return PRS_ERR_LIMIT;
	l->held_len = prs_copy(l->held, prs_written(reply));
	l->total += l->own;
	reply->len = 0;
	return PRS_OK;
}

/* Writes the listing's next assertion. */
static solo_result
answer(struct solo_exchange *x, struct prs_solo *solo)
{
	static const struct prs_match none;
	struct prs_solo_listing *l = &solo->listing;
	uint32_t index = l->next++, count = index == 0 ? l->total : 0;

	l->answered_ms = solo->host.now_ms(solo);
	if (index == l->leading)
		l->match.number = 0;
	if (index < l->leading || index >= l->leading + l->own) {
		if (!next_chain(solo, index < l->leading))
			return PRS_ERR_NOT_FOUND;
		return prs_solo_assert(
		    &x->reply, solo, &l->match, &l->login, l->client_data_hash, count);
	}
	if (index > l->leading)
		return ask_solo(x, solo, &none);
	prs_write_copy(&x->reply, l->held, l->held_len);
	if (count > 1) {
		prs_solo_recount(&x->reply, 1);
		prs_write_u32(&x->reply, PRS_GA_REPLY_COUNT);
		prs_write_u32(&x->reply, count);
	}
	return PRS_OK;
}

solo_result
prs_solo_listing_open(struct solo_exchange *x, struct prs_solo *solo)
{
	struct prs_solo_listing *l = &solo->listing;
	struct prs_match match = { 0 };
	solo_result r;

	if (l->login.allow_list.len == 0) {
		l->leading = count_chains(solo, true);
		l->total = l->leading + count_chains(solo, false);
	} else if (prs_solo_chain_answers(&match, solo, &l->login)) {
		if (l->login.present && (r = prs_solo_touch()) != PRS_OK)
			return r;
		return prs_solo_assert(&x->reply, solo, &match, &l->login, l->client_data_hash, 0);
	}
	/*
	 * Solo waits for the touch if it has a credential. If only chains answer, the adapter
	 * waits.
	 */
	if ((r = ask_solo(x, solo, &match)) == PRS_OK)
		r = keep_first(l, &x->reply);
	else if (r == PRS_ERR_NOT_FOUND && l->total > 0)
		r = l->login.present ? prs_solo_touch() : PRS_OK;
	l->login.allow_list = PRS_NOTHING;
	return r == PRS_OK ? answer(x, solo) : r;
}

solo_result
prs_solo_listing_next(struct solo_exchange *x, struct prs_solo *solo)
{
	const struct prs_solo_listing *l = &solo->listing;

	if (l->next >= l->total || solo->host.now_ms(solo) - l->answered_ms > NEXT_MS)
		return CTAP_ERR_NOT_ALLOWED;
	return answer(x, solo);
}
