/* What the routes do with a request that is not of its form. */
#include <string.h>

#include "client.h"

/* Sends every truncation and extension of the last request, and each with one bit changed. */
static void
spoil(const char *route, const struct prs_writer *last)
{
	uint8_t copy[1024] = { 0 };
	const size_t len = last->len;

	assert_true(len < sizeof(copy));
	memcpy(copy, last->ptr, len);
	file_remember();
	for (size_t cut = 0; cut <= len + 1; cut++)
		if (cut != len)
			assert_refused(submit_raw(route, PRS_BYTES(copy, cut), 0), MALFORMED);
	assert_file_unchanged();
	/* PostgreSQL is slower, and gets one bit of each byte. */
	for (size_t bit = 0; bit < 8 * len; bit += on_postgres ? 7 : 1) {
		copy[bit / 8] ^= (uint8_t)(1 << bit % 8);
		assert_int_not_equal(
		    submit_raw(route, PRS_BYTES(copy, len), 0), PRS_SERVICE_FAILED);
		copy[bit / 8] ^= (uint8_t)(1 << bit % 8);
	}
}

TEST(test_a_spoiled_request_gets_a_well_formed_answer)
{
	const struct test_device *other = device_join(backup, PRS_ROLE_KEY, NO_PIN);
	struct test_device *new_key = device_new(PRS_ROLE_KEY);
	struct succession step = succession(key, new_key);
	const struct test_device *founder = device_found();
	const struct prs_writer *last = request(NULL, 0);
	uint8_t buffer[1024];
	struct prs_writer page = PRS_WRITER(buffer);
	struct taken taken;

	assert_ok(add_offers(backup, 1, 2));
	assert_ok(append(key, backup, (struct test_record){ 0 }));
	export_all(backup, &page);
	spoil(PRS_ROUTE_CHALLENGE, request(NULL, 0));
	assert_ok(login(key, NO_PIN));
	spoil(PRS_ROUTE_LOGIN, last);
	prs_copy(new_key->account, PRS_ARRAY(backup->account));
	step.kind = PRS_KIND_TRANSFER;
	assert_ok(inherit(new_key, succession_chain(step)));
	spoil(PRS_ROUTE_INHERIT, last);
	assert_ok(enrol(backup, key));
	spoil(PRS_ROUTE_ENROL, last);
	standing(key, backup);
	spoil(PRS_ROUTE_STANDING, last);
	assert_ok(take(&taken, key, backup, 0, 1));
	spoil(PRS_ROUTE_TAKE, last);
	assert_ok(add_offers(backup, 1, 2));
	spoil(PRS_ROUTE_OFFERS, last);
	assert_ok(append(key, backup, (struct test_record){ 0 }));
	spoil(PRS_ROUTE_APPEND, last);
	assert_ok(records(backup, key, 0));
	spoil(PRS_ROUTE_RECORDS, last);
	assert_ok(authors(backup));
	spoil(PRS_ROUTE_AUTHORS, last);
	assert_ok(vault(backup));
	spoil(PRS_ROUTE_VAULT, last);
	assert_ok(login(key, PIN));
	assert_ok(own_records(key, backup));
	spoil(PRS_ROUTE_OWN_RECORDS, last);
	assert_ok(retire(backup, succession_chain(succession(key, other))));
	spoil(PRS_ROUTE_RETIRE, last);
	assert_ok(deposit(backup, 1, PRS_LITERAL("one")));
	spoil(PRS_ROUTE_DEPOSIT, last);
	assert_ok(export_page(backup, PRS_LITERAL("\x03\x00\x01\x00")));
	spoil(PRS_ROUTE_EXPORT, last);
	assert_ok(import_page(founder, 1, prs_written(&page), false));
	spoil(PRS_ROUTE_IMPORT, last);
}

TEST(test_the_envelope_is_checked)
{
	const char *const route = PRS_ROUTE_CHALLENGE;

	assert_ok(submit_raw(route, PRS_LITERAL("\x83\x01\x40\x80"), 0));
	assert_refused(submit_raw("Challenge", PRS_LITERAL("\x83\x01\x40\x80"), 0), UNKNOWN_ROUTE);
	assert_refused(submit_raw(route, PRS_LITERAL("\x82\x02\xa0"), 0), UNSUPPORTED);
	assert_refused(submit_raw(route, PRS_LITERAL("\x83\x18\x01\x40\x80"), 0), MALFORMED);
	assert_refused(submit_raw(route, PRS_LITERAL("\x83\x01\x41\x00\x80"), 0), MALFORMED);
	assert_refused(submit_raw(route, PRS_LITERAL("\x83\x01\x40\x81\x00"), 0), MALFORMED);
	assert_refused(submit_raw(route, PRS_LITERAL("\x84\x01\x40\x80\x00"), 0), MALFORMED);
}

TEST(test_a_request_has_a_size_limit)
{
	static const uint8_t zeros[PRS_SERVICE_MAX_REQUEST + 1];

	assert_refused(submit_raw(PRS_ROUTE_APPEND, PRS_ARRAY(zeros), 0), LIMIT);
	assert_refused(
	    submit_raw(PRS_ROUTE_APPEND, PRS_BYTES(zeros, sizeof(zeros) - 1), 0), MALFORMED);
}

TEST(test_a_call_whose_reply_does_not_fit_has_no_effect)
{
	struct prs_writer *w;

	assert_ok(add_offers(backup, 1, 40));
	w = request(key, 3);
	prs_write_bytes(w, PRS_ARRAY(backup->id));
	prs_write_uint(w, 0);
	prs_write_uint(w, PRS_SERVICE_MAX_TAKE);
	file_remember();
	assert_refused(submit_raw(PRS_ROUTE_TAKE, prs_written(w), 300), LIMIT);
	assert_file_unchanged();
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		WORLD(test_a_spoiled_request_gets_a_well_formed_answer),
		WORLD(test_the_envelope_is_checked),
		WORLD(test_a_request_has_a_size_limit),
		WORLD(test_a_call_whose_reply_does_not_fit_has_no_effect),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
