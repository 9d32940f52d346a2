/* Loads and saves the journal's head. */
#include "journal.h"
#include "../common/storage.h"

void
prs_journal_load(struct prs_journal *journal, struct prs_call *c)
{
	const struct prs_storage_name name = prs_name(STORED_JOURNAL);
	struct prs_reader value;

	*journal = (struct prs_journal){ .count = PRS_IDENTITY + 1 };
	if (!prs_load(&value, c, &name))
		return;
	journal->count = prs_read_u32(&value);
	journal->stored = prs_read_u32(&value);
	journal->pending = prs_read_u32(&value);
	if (prs_load_has_more(&value))
		journal->given = prs_read_u32(&value);
	if (prs_load_has_more(&value)) {
		journal->shed = prs_read_u32(&value);
		journal->missed = prs_read_u32(&value);
		journal->recalled = prs_read_u32(&value);
		journal->era = prs_read_u32(&value);
	}
	prs_load_end(c, &value);
}

void
prs_journal_save(
    struct prs_call *c, const struct prs_journal *journal, const struct prs_journal *as_loaded)
{
	struct prs_storage_name name;
	struct prs_writer value;

	if (memcmp(journal, as_loaded, sizeof(*journal)) == 0)
		return;
	name = prs_name(STORED_JOURNAL);
	value = prs_value_begin(c);
	prs_write_u32(&value, journal->count);
	prs_write_u32(&value, journal->stored);
	prs_write_u32(&value, journal->pending);
	prs_write_u32(&value, journal->given);
	prs_write_u32(&value, journal->shed);
	prs_write_u32(&value, journal->missed);
	prs_write_u32(&value, journal->recalled);
	prs_write_u32(&value, journal->era);
	prs_save(c, &name, &value);
}
