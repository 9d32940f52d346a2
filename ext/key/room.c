/* Sheds the entries of a small key, and counts the credentials that it missed. */
#include "room.h"
#include "delete.h"
#include "fingerprint.h"
#include "index.h"
#include "paired.h"

static void
shed(struct prs_call *c, struct prs_journal *journal, struct prs_entry *entry)
{
	uint8_t id_hash[PRS_HASH_LEN];

	prs_entry_strip(c, journal, entry);
	prs_entry_erase(c, entry->number);
	if (!prs_entry_has(entry, PRS_TRAIT_DELETED)) {
		prs_id_hash(id_hash, c, entry->rp_hash, prs_entry_id(entry));
		prs_fingerprint_set(c, id_hash, prs_fingerprint_covered(journal));
	}
	journal->shed++;
}

/* The service of every backup in use holds each record below the number that this returns. */
static uint32_t
stored_everywhere(struct prs_call *c, const struct prs_journal *journal)
{
	struct prs_paired_backup backup;
	uint32_t stored = journal->stored;

	for (uint8_t slot = 0; prs_paired_load(&backup, c, slot); slot++)
		if (!backup.retired && backup.stored < stored)
			stored = backup.stored;
	WIPE(backup);
	return stored;
}

/* The oldest goes first. Notes and pending credentials stay. */
bool
prs_room_make(struct prs_call *c, struct prs_journal *journal)
{
	uint32_t number = PRS_IDENTITY;
	struct prs_entry entry;

	while (SMALL_KEY && journal->count - journal->shed > c->host->room.entries) {
		if (!prs_entry_next(&number, c) || number >= stored_everywhere(c, journal))
			return false;
		if (prs_entry_find(&entry, c, number) && entry.hops == 0 &&
		    !prs_entry_has(&entry, PRS_TRAIT_NOTE))
			shed(c, journal, &entry);
	}
	return true;
}

void
prs_shed_recalled(struct prs_call *c, struct prs_journal *journal)
{
	struct prs_entry entry;

	if (SMALL_KEY && prs_entry_find(&entry, c, journal->recalled))
		shed(c, journal, &entry);
}

void
prs_missed_begin(
    struct prs_call *c, struct prs_journal *journal, const uint8_t id_hash[PRS_HASH_LEN])
{
	prs_fingerprint_set(c, id_hash, FINGERPRINT_MISSED);
	journal->missed++;
}

void
prs_missed_end(struct prs_call *c, struct prs_journal *journal, const uint8_t id_hash[PRS_HASH_LEN])
{
	prs_fingerprint_set(c, id_hash, FINGERPRINT_NONE);
	journal->missed--;
}
