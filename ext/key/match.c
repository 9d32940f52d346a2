/* The host's hook that finds the credentials with a pending chain that may answer a login. */
#include "index.h"
#include "part.h"

#define MARKER_MS (5ULL * 60 * 1000) /* a browser may ask for the PIN after its probe */

/* An entry that can answer for one of the ids in an allow list. */
struct candidate {
	struct prs_entry entry;
	int steps;    /* that its chain would have, from the listed id */
	int distance; /* from the listed id to the entry that it leads to, before any rotation */
};

/* Returns false unless the entry's record is stored, and this login may use the credential. */
static bool
load_usable(struct prs_entry *entry, struct prs_call *c, const struct prs_journal *journal,
    const struct prs_login *login, uint32_t number)
{
	const uint8_t without_pin =
	    login->allow_list.len > 0 ? PRS_PROTECT_LISTED : PRS_PROTECT_NONE;

	return number < journal->stored && prs_entry_find(entry, c, number) &&
	    prs_same(entry->rp_hash, login->rp_hash, PRS_HASH_LEN) &&
	    (entry->protect <= without_pin || login->verified);
}

/* Says whether a login has room for the candidate's steps. */
static bool
fits(struct prs_call *c, const struct candidate *candidate)
{
	return candidate->entry.hops - candidate->steps >= prs_hops_reach(c, &candidate->entry);
}

/*
 * A rotation must not break a login that works. So the newest replacement answers only if the site
 * is known to take chains, or if the login needs a chain anyway. It does so once: a site that lists
 * the old id after that has refused the rotation.
 */
static void
follow_rotation(struct candidate *candidate, struct prs_call *c, const struct prs_journal *journal,
    const struct prs_login *login, bool takes_chains)
{
	struct candidate newest = *candidate;

	for (; newest.entry.replacement != 0; newest.steps++)
		if (!load_usable(&newest.entry, c, journal, login, newest.entry.replacement))
			return;
	if ((newest.entry.marks & (MARK_SHOWN | MARK_REFUSED)) == 0 &&
	    (candidate->steps > 0 || takes_chains || (newest.entry.marks & MARK_KNOWN)) &&
	    fits(c, &newest))
		*candidate = newest;
}

/* For an id that is an entry's own. The host answers by itself unless a chain is involved. */
static bool
find_by_own_id(struct candidate *candidate, struct prs_call *c, const struct prs_journal *journal,
    const struct prs_login *login, const uint8_t id_hash[PRS_HASH_LEN])
{
	const struct prs_entry *entry = &candidate->entry;
	struct prs_place place;

	candidate->steps = candidate->distance = 0;
	return prs_index_find_own(&place, c, id_hash) &&
	    load_usable(&candidate->entry, c, journal, login, place.number) &&
	    (entry->hops > 0 || entry->replacement != 0);
}

/* For an id that a pending chain starts from, or passes through. */
static bool
find_by_old_id(struct candidate *candidate, struct prs_call *c, const struct prs_journal *journal,
    const struct prs_login *login, const uint8_t id_hash[PRS_HASH_LEN])
{
	struct prs_place place;

	if (!prs_index_find_old(&place, c, id_hash) ||
	    !load_usable(&candidate->entry, c, journal, login, place.number))
		return false;
	candidate->steps = candidate->distance = candidate->entry.hops - place.position;
	return candidate->entry.hops > 0;
}

/* Finds the entry that would answer for one id of an allow list. */
static bool
find_candidate(struct candidate *candidate, struct prs_call *c, const struct prs_journal *journal,
    const struct prs_login *login, bool takes_chains, struct prs_bytes id)
{
	uint8_t id_hash[PRS_HASH_LEN];

	if (id.len == 0 || id.len > PRS_MAX_KEY_ID)
		return false;
	prs_id_hash(id_hash, c, login->rp_hash, id);
	if (!find_by_own_id(candidate, c, journal, login, id_hash) &&
	    !find_by_old_id(candidate, c, journal, login, id_hash))
		return false;
	if (candidate->entry.replacement != 0)
		follow_rotation(candidate, c, journal, login, takes_chains);
	return fits(c, candidate);
}

/*
 * Says whether the login shows that its site takes chains. Browsers show the marker to a probe and
 * drop it from the login that follows, so a probe's marker is remembered for that login.
 */
static bool
site_takes_chains(struct prs_marker *marker, const struct prs_login *login, uint64_t now_ms)
{
	const bool remembered = marker->seen && now_ms - marker->seen_ms <= MARKER_MS &&
	    prs_same(marker->rp_hash, login->rp_hash, PRS_HASH_LEN);
	struct prs_reader list = prs_reader(login->allow_list);
	bool listed = false;

	for (size_t left = prs_read_array(&list, SIZE_MAX); left > 0 && !listed; left--)
		listed = prs_equal(prs_read_descriptor(&list), PRS_LITERAL(PRS_SITE_MARKER));
	if (login->present) {
		marker->seen = false;
	} else if (listed) {
		marker->seen = true;
		marker->seen_ms = now_ms;
		memcpy(marker->rp_hash, login->rp_hash, PRS_HASH_LEN);
	}
	return login->input || listed || remembered;
}

/* With an allow list there is one match at most: for the listed id that is nearest to its entry. */
static bool
match_list(struct prs_match *match, struct prs_call *c, const struct prs_journal *journal,
    const struct prs_login *login, struct prs_marker *marker)
{
	const bool takes_chains = site_takes_chains(marker, login, c->host->now_ms(c->arg));
	struct prs_reader list = prs_reader(login->allow_list);
	struct candidate candidate;
	int nearest = INT8_MAX;

	for (size_t left = prs_read_array(&list, SIZE_MAX); left > 0; left--) {
		if (!find_candidate(
			&candidate, c, journal, login, takes_chains, prs_read_descriptor(&list)) ||
		    candidate.distance >= nearest)
			continue;
		nearest = candidate.distance;
		match->number = candidate.entry.number;
		match->position = (uint8_t)(candidate.entry.hops - candidate.steps);
		match->yields = candidate.steps > 0 && !takes_chains &&
		    (candidate.entry.marks & MARK_KNOWN) == 0;
	}
	return match->number != 0;
}

/*
 * Sets the entry's place among the answers to a login with no allow list, or returns false to leave
 * it out. Nothing then shows which id the site has. So a rotation that the site may have taken is
 * never left out, nor is any chain on a key whose own credentials a transfer may have replaced.
 */
static bool
rank(struct prs_match *match, const struct prs_journal *journal, const struct prs_login *login,
    const struct prs_entry *entry)
{
	const bool may_be_taken = (entry->marks & (MARK_SHOWN | MARK_SENT | MARK_RELEASED)) != 0;
	const bool takes_chains = login->input || (entry->marks & (MARK_KNOWN | MARK_SHOWN)) != 0;

	match->yields = !takes_chains || (entry->marks & MARK_REFUSED) != 0;
	if (entry->replaced == 0) {
		match->follows = journal->given > 0;
		return true;
	}
	match->follows = may_be_taken;
	return may_be_taken || (!match->yields && entry->replacement == 0);
}

/* With no allow list, finds the site's next pending credential that is discoverable. */
static bool
match_site(struct prs_match *match, struct prs_call *c, const struct prs_journal *journal,
    const struct prs_login *login)
{
	struct prs_credential details;
	struct prs_entry entry;

	do {
		if (!prs_index_next_pending(&match->number, c, login->rp_hash, false))
			return false;
	} while (!load_usable(&entry, c, journal, login, match->number) ||
	    !rank(match, journal, login, &entry));
	match->position = prs_hops_reach(c, &entry);
	prs_require(c, prs_about_parse(&details, prs_part_load(c, entry.number, PART_ABOUT)),
	    PRS_ERR_CORRUPT);
	match->user_id_len = prs_copy(match->user_id, details.user_id);
	return true;
}

enum prs_result
prs_ext_match(struct prs_match *match, struct prs_ext *ext, const struct prs_login *login)
{
	struct prs_call call, *c = &call;
	struct prs_journal journal;
	bool found = false;

	prs_call_start(c, ext);
	prs_journal_load(&journal, c);
	if (journal.pending > 0 && login->allow_list.len == 0)
		found = match_site(match, c, &journal, login);
	else if (journal.pending > 0 && match->number == 0)
		found = match_list(match, c, &journal, login, &ext->marker);
	prs_require(c, found, PRS_ERR_NOT_FOUND);
	return prs_call_finish(c);
}
