/* Reads the journal page by page, and classifies its entries. */
#include <stdlib.h>

#include "platform/lib/base/message.h"
#include "platform/lib/device/errors.h"
#include "platform/lib/device/journal.h"
#include "platform/lib/device/operation.h"
#include "prs/record.h"
#include "prs/service.h"

/* Entries that are added between two pages are left for the next reading. */
enum prs_platform_result
pf_journal_read(
    struct pf_journal *journal, struct prs_dev *key, const uint8_t backup[PRS_DEVICE_ID_LEN])
{
	enum prs_platform_result r;
	struct prs_reader result;
	size_t done = 0;

	*journal = (struct pf_journal){ 0 };
	do {
		struct prs_writer *args = pf_op(key, PRS_OP_JOURNAL, 2);
		struct prs_bytes page;
		uint32_t count;

		prs_write_bytes(args, PRS_BYTES(backup, PRS_DEVICE_ID_LEN));
		prs_write_uint(args, done);
		if ((r = pf_op_tuple(&result, key, 2)) != PF_OK)
			return r;
		count = (uint32_t)prs_read_uint(&result, PRS_SERVICE_MAX_KEY_RECORDS);
		page = prs_read_bytes(&result, count);
		prs_read_require(&result, page.len > 0);
		if ((r = pf_dev_parsed(key, &result)) != PF_OK)
			return r;
		if (journal->traits == NULL) {
			if ((journal->traits = calloc((size_t)count + 1, 1)) == NULL)
				return PF_NO_MEMORY(key->platform);
			journal->count = count;
		}
		if (page.len > journal->count - done)
			page.len = journal->count - done;
		done += prs_copy(journal->traits + done, page);
	} while (done < journal->count);
	return PF_OK;
}

enum prs_platform_result
pf_journal_count(uint32_t *count, struct prs_dev *key)
{
	struct prs_writer *args = pf_op(key, PRS_OP_JOURNAL, 2);
	enum prs_platform_result r;
	struct prs_reader result;

	prs_write_bytes(args, PRS_ARRAY(key->id)); /* any id will do */
	prs_write_uint(args, UINT32_MAX);
	r = pf_op_tuple(&result, key, 2);
	*count = (uint32_t)prs_read_uint(&result, PRS_SERVICE_MAX_KEY_RECORDS);
	prs_read_require(&result, *count > 0);
	prs_read_bytes(&result, 0);
	return r == PF_OK ? pf_dev_parsed(key, &result) : r;
}

enum prs_platform_result
prs_dev_pending(size_t *count, struct prs_dev *key)
{
	struct pf_journal journal;
	enum prs_platform_result r = pf_journal_read(&journal, key, key->id);

	*count = r == PF_OK ? pf_journal_sites(&journal, PRS_TRAIT_PENDING) : 0;
	free(journal.traits);
	return r;
}

bool
pf_journal_is_note(const struct pf_journal *journal, uint32_t number)
{
	return (journal->traits[number] & PRS_TRAIT_NOTE) && !pf_journal_is_shed(journal, number);
}

bool
pf_journal_is_shed(const struct pf_journal *journal, uint32_t number)
{
	return number < journal->count &&
	    (journal->traits[number] & (PRS_TRAIT_SHED | PRS_TRAIT_DELETED)) == PRS_TRAIT_SHED;
}

size_t
pf_journal_shed(const struct pf_journal *journal)
{
	size_t count = 0;

	for (uint32_t n = 0; n < journal->count; n++)
		count += pf_journal_is_shed(journal, n);
	return count;
}

bool
pf_journal_is_site(const struct pf_journal *journal, uint32_t number)
{
	return number != PRS_IDENTITY &&
	    (journal->traits[number] &
		(PRS_TRAIT_DELETED | PRS_TRAIT_SUPERSEDED | PRS_TRAIT_SHED)) == 0;
}

bool
pf_journal_needs_offer(const struct pf_journal *journal, uint32_t number)
{
	return (journal->traits[number] &
		   (PRS_TRAIT_DELETED | PRS_TRAIT_HAS_OFFER | PRS_TRAIT_SHED)) == 0;
}

size_t
pf_journal_sites(const struct pf_journal *journal, uint8_t traits)
{
	size_t count = 0;

	for (uint32_t n = 0; n < journal->count; n++)
		count += pf_journal_is_site(journal, n) && (journal->traits[n] & traits) == traits;
	return count;
}

size_t
pf_journal_offers_needed(const struct pf_journal *journal)
{
	size_t count = 0;

	for (uint32_t n = 0; n < journal->count; n++)
		count += pf_journal_needs_offer(journal, n);
	return count;
}
