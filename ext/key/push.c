/* HOP and OUTCOME let the platform take a pending chain to its site, and report what came of it. */
#include "delete.h"
#include "operations.h"
#include "part.h"

/* As at a login, a chain leaves the key only once the entry's own record is stored. */
static void
load_pending(struct prs_entry *entry, struct prs_call *c, const struct prs_device *device,
    const struct prs_journal *journal, uint32_t number)
{
	prs_entry_as_recorded(entry, c, device, journal, number);
	prs_require(
	    c, entry->hops > 0 && !prs_entry_has(entry, PRS_TRAIT_DELETED), PRS_ERR_NOT_FOUND);
	prs_require(c, number < journal->stored, PRS_ERR_ORDER);
}

/*
 * HOP: gives one hop of a pending chain. A rotation is marked as sent until OUTCOME reports on it.
 * If its newest hop is asked for again before that, an earlier copy has left, for instance in a
 * file, and the outcome of this push says nothing about that copy.
 */
void
prs_op_hop(struct prs_call *c, const struct prs_device *device, const struct prs_journal *journal,
    const struct prs_hop_args *args)
{
	struct prs_entry entry;

	load_pending(&entry, c, device, journal, args->number);
	if (entry.replaced != 0)
		prs_entry_mark(c, &entry,
		    args->back == 0 && (entry.marks & MARK_SENT) ? MARK_RELEASED : MARK_SENT, 0);
	prs_reply_hop(c, &entry, args->back);
}

/* OUTCOME: settles a pending chain, puts it off, or marks what is now known about its site. */
void
prs_op_outcome(struct prs_call *c, const struct prs_device *device, struct prs_journal *journal,
    const struct prs_outcome_args *args)
{
	struct prs_entry entry;

	load_pending(&entry, c, device, journal, args->number);
	switch (args->outcome) {
	case PRS_OUTCOME_TAKEN:
		prs_entry_settle(c, journal, &entry);
		break;
	case PRS_OUTCOME_DECLINED:
		prs_entry_mark(c, &entry, 0, MARK_SENT | MARK_UNSUPPORTED);
		break;
	case PRS_OUTCOME_UNSUPPORTED:
		prs_entry_mark(c, &entry, MARK_UNSUPPORTED, MARK_SENT);
		break;
	case PRS_OUTCOME_TAKES_CHAINS:
		prs_entry_mark(c, &entry, MARK_KNOWN | MARK_SENT, MARK_SHOWN | MARK_REFUSED);
		break;
	case PRS_OUTCOME_REFUSED:
		prs_entry_mark(c, &entry, MARK_SHOWN | MARK_REFUSED, MARK_KNOWN);
		break;
	case PRS_OUTCOME_PUT_OFF:
		prs_require(c, SMALL_KEY, PRS_ERR_MALFORMED);
		prs_entries_delete(c, journal, entry.number, TO_REPLACED);
		break;
	default:
		prs_require(c, false, PRS_ERR_MALFORMED);
	}
}
