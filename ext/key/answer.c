/*
 * The host's hook that builds the chain for a login, and settles it once the site has the new id.
 */
#include "credential.h"
#include "delete.h"
#include "part.h"

/* Writes the entry's chain from the id at this position on, and returns a view of it. */
static struct prs_bytes
write_chain(struct prs_writer *w, struct prs_call *c, const struct prs_entry *entry, uint8_t first)
{
	const size_t mark = w->len;
	struct prs_hop hop;

	for (uint8_t position = first; position < entry->hops; position++) {
		prs_hop_load(&hop, c, entry, position);
		if (position == first)
			prs_write_chain_head(w, hop.from_id, (size_t)(entry->hops - first));
		prs_write_raw(w, hop.step);
	}
	prs_require(c, !w->failed, PRS_ERR_LIMIT);
	return prs_written_since(w, mark);
}

/* With an allow list the reply must name the listed id. A probe gets no chain. */
static void
add_chain(struct prs_answer *answer, struct prs_writer *copies, struct prs_call *c,
    const struct prs_entry *entry, uint8_t position, const struct prs_login *login)
{
	struct prs_hop hop;

	if (login->allow_list.len > 0) {
		prs_hop_load(&hop, c, entry, position);
		answer->named_id = prs_hold(copies, c, hop.from_id);
	}
	if (login->present)
		answer->chain = write_chain(copies, c, entry, position);
}

/*
 * A replacement has answered with its rotation. A client fetches every assertion of a login with no
 * allow list, so one that only followed the old credential may or may not have reached the site.
 */
static void
mark_shown(struct prs_call *c, struct prs_entry *replacement, bool followed)
{
	prs_entry_mark(c, replacement, followed ? MARK_RELEASED : MARK_SHOWN, 0);
}

/*
 * A site has listed an entry that is being replaced. If it has seen the rotation, it has refused
 * it.
 */
static void
mark_refused(struct prs_call *c, const struct prs_entry *listed)
{
	struct prs_entry newest = *listed;

	while (newest.replacement != 0)
		prs_entry_need(&newest, c, newest.replacement);
	if (newest.replaced != 0 && (newest.marks & MARK_SHOWN))
		prs_entry_mark(c, &newest, MARK_REFUSED, 0);
}

/* Stores what a login with a touch shows about the site. */
static void
learn_from_login(struct prs_call *c, struct prs_journal *journal, struct prs_entry *entry,
    const struct prs_match *match, bool listed)
{
	if (listed && entry->hops > 0 && match->position == entry->hops)
		prs_entry_settle(c, journal, entry);
	if (entry->replacement != 0 && listed)
		mark_refused(c, entry);
	else if (entry->replacement == 0 && entry->replaced != 0)
		mark_shown(c, entry, !listed && match->yields);
}

enum prs_result
prs_ext_answer(struct prs_answer *answer, struct prs_ext *ext, const struct prs_match *match,
    const struct prs_login *login)
{
	struct prs_writer copies = PRS_WRITER(answer->buffer);
	struct prs_journal journal, as_loaded;
	struct prs_call call, *c = &call;
	struct prs_entry entry;

	prs_call_start(c, ext);
	prs_journal_load(&journal, c);
	as_loaded = journal;
	prs_entry_need(&entry, c, match->number);
	prs_require(c, (entry.hops > 0 || entry.replacement != 0) && match->position <= entry.hops,
	    PRS_ERR_NOT_FOUND);

	prs_credential_describe(&answer->credential, &copies, c, &entry);
	answer->named_id = answer->credential.id;
	answer->chain = PRS_NOTHING;
	if (match->position < entry.hops)
		add_chain(answer, &copies, c, &entry, match->position, login);
	if (login->present)
		learn_from_login(c, &journal, &entry, match, login->allow_list.len > 0);
	prs_journal_save(c, &journal, &as_loaded);
	return prs_call_finish(c);
}
