/* The routes that work on a vault, or on a whole account. */
#include "client.h"

enum prs_service_status
deposit(const struct test_device *caller, uint64_t version, struct prs_bytes sealed)
{
	struct prs_writer *w = request(caller, 2);

	prs_write_uint(w, version);
	prs_write_bytes(w, sealed);
	return submit(PRS_ROUTE_DEPOSIT);
}

enum prs_service_status
vault(const struct test_device *caller)
{
	request(caller, 0);
	return submit(PRS_ROUTE_VAULT);
}

void
assert_vault(const struct test_device *caller, uint32_t version, struct prs_bytes sealed)
{
	assert_ok(vault(caller));
	assert_int_equal(prs_read_u32(&results), version);
	assert_true(prs_equal(prs_read_bytes(&results, PRS_SERVICE_MAX_VAULT), sealed));
	assert_true(prs_read_end(&results));
}

enum prs_service_status
export_page(const struct test_device *caller, struct prs_bytes cursor)
{
	prs_write_bytes(request(caller, 1), cursor);
	return submit(PRS_ROUTE_EXPORT);
}

struct prs_bytes
export_all(const struct test_device *caller, struct prs_writer *pages)
{
	uint8_t cursor[PRS_SERVICE_MAX_CURSOR];
	const size_t mark = pages->len;
	size_t len = 0;

	do {
		assert_ok(export_page(caller, PRS_BYTES(cursor, len)));
		prs_write_raw(pages, prs_read_item(&results));
		len = prs_copy(cursor, prs_read_bytes(&results, sizeof(cursor)));
		assert_true(prs_read_end(&results) && !pages->failed);
	} while (len > 0);
	return prs_written_since(pages, mark);
}

enum prs_service_status
import_page(const struct test_device *caller, uint8_t name, struct prs_bytes items, bool last)
{
	const uint8_t digest[PRS_HASH_LEN] = { name };
	struct prs_writer *w = request(caller, 3);

	prs_write_bytes(w, PRS_ARRAY(digest));
	prs_write_raw(w, items);
	prs_write_bool(w, last);
	return submit(PRS_ROUTE_IMPORT);
}

enum prs_service_status
delete_own(const struct test_device *caller)
{
	request(caller, 0);
	return submit(PRS_ROUTE_DELETE);
}

enum prs_service_status
own_records(const struct test_device *caller, const struct test_device *to)
{
	struct prs_writer *w = request(caller, 2);

	prs_write_bytes(w, PRS_ARRAY(to->id));
	prs_write_uint(w, 0);
	return submit(PRS_ROUTE_OWN_RECORDS);
}

enum prs_service_status
authors(const struct test_device *caller)
{
	request(caller, 0);
	return submit(PRS_ROUTE_AUTHORS);
}

enum prs_service_status
inherit(const struct test_device *new_key, struct prs_bytes chain)
{
	struct prs_writer *w = request(NULL, 3);

	prs_write_bytes(w, PRS_ARRAY(new_key->account));
	prs_write_card(w, &new_key->card);
	prs_write_bytes(w, chain);
	return submit(PRS_ROUTE_INHERIT);
}
