/* The host's hooks for credential management, which lists pending credentials beside its own. */
#include "credential.h"
#include "index.h"

/*
 * Returns false for an entry that is not shown. One whose record is not stored answers no login
 * yet. Of a rotation, only the credential that it would replace is shown.
 */
static bool
describe(struct prs_description *out, struct prs_call *c, const struct prs_journal *journal,
    uint32_t number)
{
	struct prs_writer copies = PRS_WRITER(out->buffer);
	struct prs_entry entry;

	prs_entry_need(&entry, c, number);
	out->number = number;
	memcpy(out->credential.rp_hash, entry.rp_hash, PRS_HASH_LEN);
	if (number >= journal->stored || entry.hops == 0 || entry.replaced != 0 ||
	    !prs_entry_has(&entry, PRS_TRAIT_DISCOVERABLE))
		return false;
	prs_credential_describe(&out->credential, &copies, c, &entry);
	return true;
}

enum prs_result
prs_ext_describe(struct prs_description *out, struct prs_ext *ext,
    const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id)
{
	struct prs_call call, *c = &call;
	uint8_t id_hash[PRS_HASH_LEN];
	struct prs_journal journal;
	struct prs_place place;

	prs_call_start(c, ext);
	prs_journal_load(&journal, c);
	prs_id_hash(id_hash, c, rp_hash, id);
	prs_require(c,
	    prs_index_find_own(&place, c, id_hash) && describe(out, c, &journal, place.number),
	    PRS_ERR_NOT_FOUND);
	return prs_call_finish(c);
}

/* The walk goes on from the number and site in the description, which describe() keeps current. */
enum prs_result
prs_ext_next_pending(struct prs_description *out, struct prs_ext *ext, const uint8_t *rp_hash)
{
	const uint8_t *site = rp_hash != NULL ? rp_hash : out->credential.rp_hash;
	struct prs_call call, *c = &call;
	struct prs_journal journal;
	bool found = false;

	prs_call_start(c, ext);
	prs_journal_load(&journal, c);
	while (!found && prs_index_next_pending(&out->number, c, site, rp_hash == NULL))
		found = describe(out, c, &journal, out->number);
	prs_require(c, found, PRS_ERR_NOT_FOUND);
	return prs_call_finish(c);
}
