/* Requests and replies. */
#include <stdio.h>
#include <string.h>

#include "client.h"

#define OFFER_LEN (PRS_DEVICE_ID_LEN + 4)

struct prs_reader results;
char message[PRS_SERVICE_MAX_MESSAGE + 1];

static struct prs_writer pending;

struct prs_writer *
request(const struct test_device *device, size_t args)
{
	static uint8_t buffer[2 * (size_t)PRS_SERVICE_MAX_REQUEST];

	pending = PRS_WRITER(buffer);
	prs_write_array(&pending, 3);
	prs_write_uint(&pending, PRS_SERVICE_VERSION);
	prs_write_bytes(&pending, device == NULL ? PRS_NOTHING : PRS_ARRAY(device->session));
	prs_write_array(&pending, args);
	return &pending;
}

enum prs_service_status
submit_raw(const char *route, struct prs_bytes bytes, size_t room)
{
	static uint8_t buffer[2 * (size_t)PRS_SERVICE_MAX_REPLY];
	struct prs_writer reply = prs_writer(buffer, room > 0 ? room : sizeof(buffer));
	enum prs_service_status s;

	prs_service_call(&reply, service, route, bytes);
	assert_in_range(reply.len, 1, PRS_SERVICE_MAX_REPLY);
	results = prs_read_document(prs_written(&reply));
	prs_read_tuple(&results, 2);
	s = (enum prs_service_status)prs_read_u8(&results, UINT8_MAX);
	memset(message, 0, sizeof(message));
	if (s == PRS_SERVICE_OK)
		prs_read_array(&results, SIZE_MAX);
	else
		assert_true(prs_copy(message, prs_read_text(&results, sizeof(message) - 1)) > 0);
	assert_false(results.failed);
	return s;
}

enum prs_service_status
submit(const char *route)
{
	assert_false(pending.failed);
	return submit_raw(route, prs_written(&pending), 0);
}

enum prs_service_status
enrol(const struct test_device *caller, const struct test_device *device)
{
	prs_write_card(request(caller, 1), &device->card);
	return submit(PRS_ROUTE_ENROL);
}

enum prs_service_status
ask_standing(struct holdings *out, const struct test_device *caller,
    const struct test_device *of_key, const struct test_device *of_backup)
{
	struct prs_writer *w = request(caller, 2);
	enum prs_service_status s;

	*out = (struct holdings){ 0 };
	prs_write_bytes(w, of_key == NULL ? PRS_NOTHING : PRS_ARRAY(of_key->id));
	prs_write_bytes(w, PRS_ARRAY(of_backup->id));
	if ((s = submit(PRS_ROUTE_STANDING)) != PRS_SERVICE_OK)
		return s;
	out->state = prs_read_u32(&results);
	out->left = prs_read_u32(&results);
	out->highest = prs_read_u32(&results);
	out->count = prs_read_array(&results, PRS_SERVICE_MAX_RANGES);
	for (size_t i = 0; i < out->count; i++) {
		size_t len = strlen(out->ranges);
		uint32_t first;

		prs_read_tuple(&results, 2);
		first = prs_read_u32(&results);
		snprintf(&out->ranges[len], sizeof(out->ranges) - len, "%u-%u ", first,
		    prs_read_u32(&results));
	}
	assert_true(prs_read_end(&results));
	return s;
}

struct holdings
standing(const struct test_device *of_key, const struct test_device *of_backup)
{
	struct holdings out;

	assert_ok(ask_standing(&out, of_backup, of_key, of_backup));
	return out;
}

static struct prs_bytes
offer(uint8_t out[OFFER_LEN], const struct test_device *pool, uint32_t serial)
{
	struct prs_writer w = prs_writer(out, OFFER_LEN);

	prs_write_raw(&w, PRS_ARRAY(pool->id));
	prs_write_be(&w, serial, 4);
	return prs_written(&w);
}

enum prs_service_status
add_offers(const struct test_device *caller, uint32_t first, uint32_t count)
{
	enum prs_service_status s = PRS_SERVICE_OK;
	uint8_t sealed[OFFER_LEN];

	while (s == PRS_SERVICE_OK && count > 0) {
		uint32_t batch = count < PRS_SERVICE_MAX_OFFERS ? count : PRS_SERVICE_MAX_OFFERS;
		struct prs_writer *w = request(caller, 1);

		prs_write_array(w, batch);
		for (count -= batch; batch > 0; batch--, first++) {
			prs_write_array(w, 2);
			prs_write_uint(w, first);
			prs_write_bytes(w, offer(sealed, caller, first));
		}
		s = submit(PRS_ROUTE_OFFERS);
	}
	return s;
}

enum prs_service_status
take(struct taken *out, const struct test_device *caller, const struct test_device *pool,
    uint32_t after, size_t count)
{
	struct prs_writer *w = request(caller, 3);
	uint8_t sealed[OFFER_LEN];
	enum prs_service_status s;

	*out = (struct taken){ 0 };
	prs_write_bytes(w, PRS_ARRAY(pool->id));
	prs_write_uint(w, after);
	prs_write_uint(w, count);
	if ((s = submit(PRS_ROUTE_TAKE)) != PRS_SERVICE_OK)
		return s;
	out->count = prs_read_array(&results, count);
	for (size_t i = 0; i < out->count; i++) {
		prs_read_tuple(&results, 2);
		out->serials[i] = prs_read_u32(&results);
		assert_true(out->serials[i] > after);
		after = out->serials[i];
		assert_bytes_equal(prs_read_bytes(&results, OFFER_LEN), offer(sealed, pool, after));
	}
	assert_true(prs_read_end(&results));
	return s;
}

uint32_t
take_until_quota(uint32_t *after, const struct test_device *caller, const struct test_device *pool)
{
	enum prs_service_status s;
	struct taken taken;
	uint32_t count = 0;

	while ((s = take(&taken, caller, pool, *after, PRS_SERVICE_MAX_TAKE)) == PRS_SERVICE_OK) {
		assert_true(taken.count > 0);
		*after = taken.serials[taken.count - 1];
		count += (uint32_t)taken.count;
	}
	assert_refused(s, QUOTA);
	return count;
}

void
write_record(struct prs_writer *w, struct test_record record)
{
	uint8_t tag[PRS_SERVICE_TAG_LEN] = { 0 }, part[PRS_SERVICE_MAX_PART + 1];

	if (record.parts == 0) {
		record.parts = PRS_SERVICE_MIN_PARTS;
		record.part_len = 16;
	}
	memcpy(tag, &record.seed, sizeof(record.seed));
	prs_write_array(w, 4);
	prs_write_uint(w, record.number);
	prs_write_bytes(w, PRS_ARRAY(tag));
	prs_write_uint(w, record.serial);
	prs_write_array(w, record.parts);
	for (size_t i = 0; i < record.parts; i++) {
		memset(part, (uint8_t)(record.seed + i), record.part_len);
		prs_write_bytes(w, PRS_BYTES(part, record.part_len));
	}
}

enum prs_service_status
append_run(const struct test_device *caller, const struct test_device *to, struct test_record next,
    uint32_t count)
{
	const uint32_t most = next.parts == 0 ? PRS_SERVICE_MAX_APPEND :
						PRS_SERVICE_MAX_REQUEST / PRS_SERVICE_MAX_RECORD;
	enum prs_service_status s = PRS_SERVICE_OK;

	while (s == PRS_SERVICE_OK && count > 0) {
		uint32_t batch = count < most ? count : most;
		struct prs_writer *w = request(caller, 2);

		prs_write_bytes(w, PRS_ARRAY(to->id));
		prs_write_array(w, batch);
		for (count -= batch; batch > 0; batch--, next.number++, next.seed++) {
			write_record(w, next);
			next.serial += next.serial != 0;
		}
		s = submit(PRS_ROUTE_APPEND);
	}
	return s;
}

enum prs_service_status
append(const struct test_device *caller, const struct test_device *to, struct test_record record)
{
	return append_run(caller, to, record, 1);
}

enum prs_service_status
records(const struct test_device *caller, const struct test_device *of, uint32_t cursor)
{
	struct prs_writer *w = request(caller, 2);

	prs_write_bytes(w, PRS_ARRAY(of->id));
	prs_write_uint(w, cursor);
	return submit(PRS_ROUTE_RECORDS);
}

size_t
assert_records(const struct test_device *caller, const struct test_device *of,
    const struct test_record *list, size_t count)
{
	static uint8_t buffer[PRS_SERVICE_MAX_RECORD];
	size_t seen = 0, pages = 0;
	uint32_t cursor = 0;

	do {
		assert_ok(records(caller, of, cursor));
		for (size_t left = prs_read_array(&results, count - seen); left > 0; left--) {
			struct prs_writer w = PRS_WRITER(buffer);

			write_record(&w, list[seen++]);
			assert_false(w.failed);
			assert_bytes_equal(prs_read_item(&results), prs_written(&w));
		}
		cursor = prs_read_u32(&results);
		assert_true(prs_read_end(&results));
		pages++;
	} while (cursor != 0);
	assert_int_equal(seen, count);
	return pages;
}

enum prs_service_status
retire(const struct test_device *caller, struct prs_bytes chain)
{
	prs_write_bytes(request(caller, 1), chain);
	return submit(PRS_ROUTE_RETIRE);
}
