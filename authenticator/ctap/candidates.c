/* Which credentials answer a login: CTAP 2.1, section 6.2.2, step 7, and prs_ext_match(). */
#include <stdlib.h>

#include "authenticator/array.h"
#include "authenticator/ctap/device.h"

void
assertions_clear(struct assertions *a)
{
	free(a->candidates.items);
	prs_wipe(a, sizeof(*a));
}

static enum prs_result
add(struct candidates *list, const struct login_candidate *candidate)
{
	struct login_candidate *items =
	    array_grow(list->items, &list->capacity, list->count, sizeof(*items));

	if (items == NULL)
		return PRS_ERR_HOST;
	list->items = items;
	list->items[list->count++] = *candidate;
	return PRS_OK;
}

static enum prs_result
add_own(struct device *device)
{
	struct assertions *a = &device->assertions;
	const struct prs_login *login = &a->login;
	struct login_candidate own = { 0 };
	int64_t cursor = INT64_MAX;
	enum prs_result r;

	if (login->allow_list.len > 0) {
		r = credential_find_listed(own.id, device->store, login->rp_hash, login->allow_list,
		    login->verified ? PRS_PROTECT_VERIFIED : PRS_PROTECT_LISTED);
		if (r == PRS_OK)
			r = add(&a->candidates, &own);
	} else {
		do
			r = credential_find_next(own.id, &cursor, device->store, login->rp_hash,
			    login->verified ? PRS_PROTECT_VERIFIED : PRS_PROTECT_NONE);
		while (r == PRS_OK && (r = add(&a->candidates, &own)) == PRS_OK);
	}
	return r == PRS_ERR_NOT_FOUND ? PRS_OK : r;
}

/*
 * Finds one of the key's own credentials that takes precedence over a pending match. One that needs
 * the PIN counts too.
 */
static enum prs_result
find_own_match(struct device *device, const struct prs_match *match)
{
	const struct prs_login *login = &device->assertions.login;
	uint8_t id[CREDENTIAL_ID_LEN];

	if (login->allow_list.len > 0)
		return credential_find_listed(
		    id, device->store, login->rp_hash, login->allow_list, PRS_PROTECT_VERIFIED);
	return credential_find_user(
	    id, device->store, login->rp_hash, PRS_BYTES(match->user_id, match->user_id_len));
}

/*
 * Adds the pending credentials that match the login. One that yields to the key's own credentials
 * goes to the list of those that answer last, or is left out; see struct prs_match.
 */
static enum prs_result
add_pending(struct candidates *yielding, struct device *device)
{
	struct assertions *a = &device->assertions;
	struct login_candidate pending = { 0 };
	enum prs_result r;

	while ((r = prs_ext_match(&pending.match, &device->ext, &a->login)) == PRS_OK) {
		if (!pending.match.yields)
			r = add(&a->candidates, &pending);
		else if (pending.match.follows ||
		    (r = find_own_match(device, &pending.match)) == PRS_ERR_NOT_FOUND)
			r = add(yielding, &pending);
		if (r != PRS_OK)
			return r;
	}
	return r == PRS_ERR_NOT_FOUND ? PRS_OK : r;
}

enum prs_result
assertions_find(struct device *device)
{
	struct candidates *list = &device->assertions.candidates, yielding = { 0 };
	enum prs_result r;

	if ((r = add_pending(&yielding, device)) == PRS_OK)
		r = add_own(device);
	/*
	 * These come last, so that a client that takes only the first assertion still gets a
	 * credential that the site accepts today.
	 */
	for (size_t i = 0; i < yielding.count && r == PRS_OK; i++)
		r = add(list, &yielding.items[i]);
	free(yielding.items);
	if (device->assertions.login.allow_list.len > 0 && list->count > 1)
		list->count = 1;
	return r == PRS_OK && list->count == 0 ? PRS_ERR_NOT_FOUND : r;
}
