/* Reads a service's holdings into a bitmap. */
#include <string.h>

#include "platform/lib/client/holdings.h"
#include "platform/lib/client/session.h"
#include "platform/lib/device/journal.h"

/* Ranges must rise, which also bounds the work. No honest key has numbers beyond the bitmap. */
static void
read_ranges(struct pf_holdings *holdings, struct prs_reader *r)
{
	uint64_t next = 0;

	for (size_t left = prs_read_array(r, PRS_SERVICE_MAX_RANGES); left > 0; left--) {
		uint32_t first, last;

		prs_read_tuple(r, 2);
		first = prs_read_u32(r);
		last = prs_read_u32(r);
		prs_read_require(r, next <= first && first <= last);
		if (r->failed)
			return;
		for (uint32_t n = first; n <= last && n < PRS_SERVICE_MAX_KEY_RECORDS; n++) {
			holdings->held[n / 8] |= (uint8_t)(1U << n % 8);
			holdings->records++;
		}
		next = (uint64_t)last + 1;
	}
}

enum prs_platform_result
pf_holdings_read(struct pf_holdings *holdings, struct pf_session *session,
    const uint8_t key[PRS_DEVICE_ID_LEN], const uint8_t backup[PRS_DEVICE_ID_LEN])
{
	struct prs_writer *args = pf_request(session, 2);
	enum prs_platform_result r;
	struct prs_reader results;

	memset(holdings, 0, sizeof(*holdings));
	prs_write_bytes(args, PRS_BYTES(key, key != NULL ? PRS_DEVICE_ID_LEN : 0));
	prs_write_bytes(args, PRS_BYTES(backup, PRS_DEVICE_ID_LEN));
	if ((r = pf_request_call(&results, session, PRS_ROUTE_STANDING, 4)) != PF_OK)
		return r;
	holdings->state = (enum prs_key_state)prs_read_uint(&results, PRS_KEY_RETIRED);
	holdings->offers = prs_read_u32(&results);
	holdings->serial = prs_read_u32(&results);
	read_ranges(holdings, &results);
	return pf_session_parsed(session, &results);
}

bool
pf_holdings_holds(const struct pf_holdings *holdings, uint32_t number)
{
	return number < PRS_SERVICE_MAX_KEY_RECORDS &&
	    (holdings->held[number / 8] >> number % 8 & 1);
}

size_t
pf_holdings_lacks_shed(const struct pf_holdings *holdings, const struct pf_journal *journal)
{
	size_t count = 0;

	for (uint32_t n = 0; n < journal->count; n++)
		count += pf_journal_is_shed(journal, n) && !pf_holdings_holds(holdings, n);
	return count;
}

size_t
pf_holdings_offers(const struct pf_holdings *holdings, uint32_t taken)
{
	size_t above = holdings->serial > taken ? holdings->serial - taken : 0;

	return holdings->offers < above ? holdings->offers : above;
}
