/* Deletes and settles entries. */
#include "delete.h"
#include "credential.h"
#include "draft.h"
#include "index.h"
#include "offer.h"
#include "part.h"

bool
prs_entry_strip(struct prs_call *c, struct prs_journal *journal, struct prs_entry *entry)
{
	bool had_offer = false;

	prs_index_end_chain(c, journal, entry, false);
	prs_parts_erase(c, entry, PART_ABOUT);
	prs_index_remove(c, entry);
	for (uint8_t slot = 0; prs_slot_is_taken(c, slot); slot++) {
		if (prs_offer_exists(c, entry->number, slot)) {
			prs_offer_erase(c, entry->number, slot);
			had_offer = true;
		}
	}
	return had_offer;
}

/*
 * A service never changes a record. If one may be stored, a second deletion follows as a new entry.
 */
void
prs_entry_delete(struct prs_call *c, struct prs_journal *journal, struct prs_entry *entry)
{
	const uint32_t next = prs_reserve_number(c, journal);
	const bool recorded = prs_entry_strip(c, journal, entry);

	entry->traits = PRS_TRAIT_DELETED;
	entry->marks = 0;
	entry->replaced = entry->replacement = 0;
	prs_entry_save(c, entry);
	if (recorded) {
		entry->number = next;
		prs_entry_save(c, entry);
		journal->count++;
	}
}

void
prs_entries_delete(
    struct prs_call *c, struct prs_journal *journal, uint32_t number, enum prs_direction direction)
{
	struct prs_entry entry;

	while (number != 0 && prs_ok(c)) {
		prs_entry_need(&entry, c, number);
		number = direction == TO_REPLACED ? entry.replaced : entry.replacement;
		prs_credential_drop(c, &entry);
		prs_entry_delete(c, journal, &entry);
	}
}

void
prs_entry_settle(struct prs_call *c, struct prs_journal *journal, struct prs_entry *entry)
{
	prs_entries_delete(c, journal, entry->replaced, TO_REPLACED);
	prs_index_end_chain(c, journal, entry, true);
	entry->replaced = 0;
	entry->marks = MARK_SETTLED;
	prs_entry_save(c, entry);
	prs_credential_adopt(c, entry);
}
