/*
 * Seeded random values are read as they were written, by our reader and by libcbor, and none has a
 * second encoding nearby.
 */
#include <string.h>

#include "../change.h"
#include "../libcbor.h"
#include "prs/ctap.h"
#include "prs/ext.h"
#include "prs/protocol.h"
#include "prs/record.h"
#include "random.h"

#define ROUNDS	       2000
#define CHANGED_ROUNDS 3
#define MAX_DEPTH      4
#define MAX_STRING     300

#define FILL(array)		       prs_copy(array, some_bytes(sizeof(array), sizeof(array)))
#define assert_libcbor_reads(w)	       assert_true(libcbor_reads(prs_written(w)))
#define assert_same(a, b, member)      assert_memory_equal(&(a).member, &(b).member, sizeof((a).member))
#define assert_same_view(a, b, member) assert_bytes_equal((a).member, (b).member)

/* The ways to write an item. Those from WRITE_ARRAY on have others inside. */
enum writing {
	WRITE_UINT,
	WRITE_U32,
	WRITE_INT,
	WRITE_BYTES,
	WRITE_FIXED,
	WRITE_TEXT,
	WRITE_STRING,
	WRITE_BOOL,
	WRITE_NULL,
	WRITE_ARRAY,
	WRITE_MAP,
	WRAP_ARRAY,
	WRAP_BYTES,
	REWIND,
};

static uint8_t noise[2 * PRS_MAX_CHAIN], buffer[1 << 20];

static struct prs_bytes
some_bytes(uint32_t least, uint32_t most)
{
	const uint32_t lengths[] = { least, most, between(least, most) };

	return PRS_BYTES(&noise[between(0, PRS_MAX_CHAIN)], lengths[between(0, 2)]);
}

/* UTF-8, with characters of each length. It lasts for the next two calls. */
static const char *
some_text(uint32_t most)
{
	static const char *const characters[] = { "a", "\xc3\xa9", "\xe2\x82\xac",
		"\xf0\x9f\x94\x91" };
	static char texts[3][MAX_STRING + 1];
	static size_t turn;
	char *text = texts[turn++ % PRS_COUNT(texts)];
	const size_t len = some_bytes(0, most).len;

	for (size_t at = 0; at < len;) {
		const uint32_t room = len - at < 4 ? (uint32_t)(len - at) : 4;

		at += prs_copy(&text[at], prs_string(characters[between(1, room) - 1]));
	}
	text[len] = '\0';
	return text;
}

static int
make_noise(void **state)
{
	(void)state;
	for (size_t i = 0; i < sizeof(noise); i++)
		noise[i] = (uint8_t)between(0, UINT8_MAX);
	return 0;
}

/* Writes a random value. Given a reader and the same seed, it also expects that value. */
static void
some_leaf(struct prs_writer *w, struct prs_reader *r, enum writing writing)
{
	const uint64_t number = some_number(writing == WRITE_U32 ? 32 : 64);
	const int64_t half = (int64_t)(number / 2), integer = between(0, 1) ? half : -1 - half;
	const struct prs_bytes bytes = some_bytes(0, MAX_STRING);
	const char *text = some_text(MAX_STRING);

	switch (writing) {
	case WRITE_UINT:
		prs_write_uint(w, number);
		assert_true(r == NULL || prs_read_uint(r, UINT64_MAX) == number);
		break;
	case WRITE_U32:
		prs_write_u32(w, (uint32_t)number);
		assert_true(r == NULL || prs_read_u32(r) == number);
		break;
	case WRITE_INT:
		prs_write_int(w, integer);
		assert_true(r == NULL || prs_read_int(r) == integer);
		break;
	case WRITE_BYTES:
	case WRITE_FIXED:
		if (writing == WRITE_BYTES)
			prs_write_bytes(w, bytes);
		else
			prs_write_fixed(w, bytes.ptr, bytes.len);
		assert_true(r == NULL || prs_equal(prs_read_bytes(r, bytes.len), bytes));
		break;
	case WRITE_TEXT:
	case WRITE_STRING:
		if (writing == WRITE_TEXT)
			prs_write_text(w, prs_string(text));
		else
			prs_write_string(w, text);
		assert_true(
		    r == NULL || prs_equal(prs_read_text(r, strlen(text)), prs_string(text)));
		break;
	case WRITE_BOOL:
		prs_write_bool(w, integer < 0);
		assert_true(r == NULL || prs_read_bool(r) == (integer < 0));
		break;
	default:
		prs_write_null(w);
		assert_true(r == NULL || prs_read_null(r));
	}
}

/* The same, for an item that may have others inside. */
static void
some_item(struct prs_writer *w, struct prs_reader *r, size_t depth) /* NOLINT(misc-no-recursion) */
{
	const enum writing writing = between(0, depth < MAX_DEPTH ? REWIND : WRITE_NULL);
	const uint32_t count = between(0, 4);
	const size_t mark = w->len;
	struct prs_reader inside;

	switch (writing) {
	case WRITE_ARRAY:
	case WRAP_ARRAY:
		assert_true(r == NULL || prs_read_array(r, count) == count);
		if (writing == WRITE_ARRAY)
			prs_write_array(w, count);
		for (uint32_t i = 0; i < count; i++)
			some_item(w, r, depth + 1);
		if (writing == WRAP_ARRAY)
			prs_wrap_array(w, mark, count);
		break;
	case WRITE_MAP:
		prs_write_map(w, count);
		assert_true(r == NULL || prs_read_map(r, count) == count);
		for (uint32_t i = 0, key = 0; i < count; i++) {
			prs_write_u32(w, key += between(1, 200));
			assert_true(r == NULL || prs_read_u32(r) == key);
			some_item(w, r, depth + 1);
		}
		break;
	case WRAP_BYTES:
		if (r != NULL)
			inside = prs_read_document(prs_read_bytes(r, SIZE_MAX));
		some_item(w, r != NULL ? &inside : NULL, depth + 1);
		prs_wrap_bytes(w, mark);
		assert_true(r == NULL || prs_read_end(&inside));
		break;
	case REWIND:
		some_item(w, NULL, depth + 1);
		prs_write_rewind(w, mark);
		some_item(w, r, depth + 1);
		break;
	default:
		some_leaf(w, r, writing);
	}
}

TEST(cbor_items_round_trip)
{
	for (size_t i = 0; i < ROUNDS; i++) {
		struct prs_writer w = PRS_WRITER(buffer);
		unsigned short start[3];
		struct prs_reader r;

		memcpy(start, seed, sizeof(seed));
		some_item(&w, NULL, 0);
		assert_libcbor_reads(&w);
		memcpy(seed, start, sizeof(seed));
		r = prs_read_document(prs_written(&w));
		some_item(&w, &r, 0);
		assert_true(prs_read_end(&r));
	}
}

static void
write_zeros(struct prs_writer *w, size_t count)
{
	for (size_t i = 0; i < count; i++)
		prs_write_uint(w, 0);
}

TEST(sizes_round_trip_at_each_width_of_a_head)
{
	static const size_t sizes[] = { 0, 23, 24, UINT8_MAX, UINT8_MAX + 1, UINT16_MAX,
		UINT16_MAX + 1 };
	static const uint8_t zeros[UINT16_MAX + 1];

	for (size_t i = 0; i < PRS_COUNT(sizes); i++) {
		const size_t size = sizes[i];
		struct prs_writer w = PRS_WRITER(buffer);
		struct prs_reader r;
		size_t mark;

		prs_write_fixed(&w, zeros, size);
		prs_write_text(&w, PRS_BYTES(zeros, size));
		mark = w.len;
		prs_write_copy(&w, zeros, size);
		prs_wrap_bytes(&w, mark);
		prs_write_array(&w, size);
		write_zeros(&w, size);
		mark = w.len;
		write_zeros(&w, size);
		prs_wrap_array(&w, mark, size);
		prs_write_map(&w, size);
		write_zeros(&w, 2 * size);
		prs_wrap_array(&w, 0, 6);
		assert_libcbor_reads(&w);

		r = prs_reader(prs_written(&w));
		prs_read_tuple(&r, 6);
		assert_int_equal(prs_read_bytes(&r, size).len, size);
		assert_int_equal(prs_read_text(&r, size).len, size);
		assert_int_equal(prs_read_bytes(&r, size).len, size);
		for (size_t array = 0; array < 2; array++) {
			prs_read_tuple(&r, size);
			prs_read_skip(&r, size);
		}
		assert_int_equal(prs_read_map(&r, size), size);
		prs_read_skip(&r, 2 * size);
		assert_true(prs_read_end(&r));
	}
}

static void
write_chain(struct prs_writer *w, const struct prs_chain *chain)
{
	prs_write_chain_head(w, chain->first_id, chain->count);
	for (size_t i = 0; i < chain->count; i++)
		prs_write_step(w, &chain->steps[i]);
}

/* No two ids are alike, since their lengths differ. */
static struct prs_chain
some_chain(uint32_t most_steps)
{
	static uint8_t keys[2 * PRS_MAX_STEPS][PRS_COSE_ES256_LEN];
	struct prs_chain chain = { some_bytes(1, 20), between(1, most_steps), { { 0 } } };

	for (uint32_t i = 0; i < chain.count; i++) {
		struct prs_step *step = &chain.steps[i];
		struct prs_writer to = PRS_WRITER(keys[i]),
				  by = PRS_WRITER(keys[PRS_MAX_STEPS + i]);

		step->kind = (enum prs_kind)between(PRS_KIND_TRANSFER,
		    i + 1 < chain.count ? PRS_KIND_RECOVER : PRS_KIND_REVOKE_LAST);
		step->sig = some_bytes(0, PRS_MAX_DER_SIG);
		if (!prs_step_revokes(step)) {
			step->to_id = some_bytes(21 + 30 * i, 50 + 30 * i);
			prs_write_cose_p256(&to, some_bytes(0, 0).ptr, PRS_COSE_ES256);
			step->to_key = prs_written(&to);
		}
		if (step->kind != PRS_KIND_TRANSFER) {
			prs_write_cose_p256(&by, some_bytes(0, 0).ptr, PRS_COSE_ES256);
			step->backup_key = prs_written(&by);
			step->delegation = some_bytes(0, PRS_MAX_DER_SIG);
		}
	}
	return chain;
}

TEST(chains_round_trip_in_their_envelopes)
{
	for (size_t i = 0; i < ROUNDS; i++) {
		const struct prs_chain chain = some_chain(PRS_MAX_STEPS);
		const struct prs_bytes sig = some_bytes(0, 512);
		struct prs_writer w = PRS_WRITER(buffer);
		struct prs_bytes chain_read, sig_read;
		struct prs_chain read;
		size_t mark;

		write_chain(&w, &chain);
		assert_libcbor_reads(&w);
		mark = w.len;
		prs_write_envelope(&w, prs_written(&w), sig);
		assert_true(libcbor_reads(prs_written_since(&w, mark + sizeof(PRS_EXTENSION))));
		assert_true(
		    prs_envelope_parse(&chain_read, &sig_read, prs_written_since(&w, mark)));
		assert_bytes_equal(sig_read, sig);
		assert_null(prs_chain_parse(&read, chain_read));
		assert_same_view(read, chain, first_id);
		assert_same(read, chain, count);
		for (size_t step = 0; step < chain.count; step++) {
			assert_same(read, chain, steps[step].kind);
			assert_same_view(read, chain, steps[step].to_id);
			assert_same_view(read, chain, steps[step].to_key);
			assert_same_view(read, chain, steps[step].sig);
			assert_same_view(read, chain, steps[step].backup_key);
			assert_same_view(read, chain, steps[step].delegation);
		}
	}
}

static struct prs_core
some_core(void)
{
	static const uint8_t traits[] = { 0, PRS_TRAIT_DISCOVERABLE, PRS_TRAIT_SECRETS,
		PRS_TRAIT_DISCOVERABLE | PRS_TRAIT_SECRETS, PRS_TRAIT_DELETED,
		PRS_TRAIT_DELETED | PRS_TRAIT_NOTE };
	struct prs_core core = { .traits = traits[between(0, sizeof(traits) - 1)] };

	core.protect = (uint8_t)between(PRS_PROTECT_NONE, PRS_PROTECT_VERIFIED);
	core.hops = (uint8_t)between(0, PRS_MAX_HOPS);
	core.number = (uint32_t)some_number(32);
	core.id = some_bytes(1, PRS_MAX_KEY_ID);
	FILL(core.rp_hash);
	FILL(core.point);
	FILL(core.rest);
	if ((core.traits & PRS_TRAIT_DELETED) == 0 &&
	    (core.offer.serial = (uint32_t)some_number(32)) != 0) {
		FILL(core.offer.point);
		FILL(core.offer.wrapped);
		FILL(core.delegation);
	}
	return core;
}

TEST(cores_and_their_offers_round_trip)
{
	for (size_t i = 0; i < ROUNDS; i++) {
		const struct prs_core core = some_core();
		struct prs_writer w = PRS_WRITER(buffer);
		struct prs_core read;

		prs_write_core(&w, &core);
		assert_libcbor_reads(&w);
		assert_true(prs_core_parse(&read, prs_written(&w)));
		assert_same(read, core, traits);
		assert_same(read, core, protect);
		assert_same(read, core, hops);
		assert_same(read, core, number);
		assert_same_view(read, core, id);
		assert_same(read, core, rp_hash);
		assert_same(read, core, point);
		assert_same(read, core, rest);
		assert_same(read, core, offer);
		assert_same(read, core, delegation);
	}
}

TEST(abouts_and_hops_round_trip)
{
	for (size_t i = 0; i < ROUNDS; i++) {
		struct prs_credential about = { .rp_id = some_bytes(0, PRS_MAX_RP_ID) }, read;
		const struct prs_chain chain = some_chain(1);
		struct prs_writer w = PRS_WRITER(buffer);
		struct prs_hop hop;
		size_t mark;

		about.user_id = some_bytes(0, PRS_MAX_USER_ID);
		about.user_name = some_bytes(0, PRS_MAX_USER_NAME);
		about.display_name = some_bytes(0, PRS_MAX_USER_NAME);
		prs_write_about(&w, &about);
		assert_libcbor_reads(&w);
		assert_true(prs_about_parse(&read, prs_written(&w)));
		assert_same_view(read, about, rp_id);
		assert_same_view(read, about, user_id);
		assert_same_view(read, about, user_name);
		assert_same_view(read, about, display_name);

		prs_write_rewind(&w, 0);
		prs_write_hop_head(&w, chain.first_id);
		mark = w.len;
		prs_write_step(&w, &chain.steps[0]);
		assert_libcbor_reads(&w);
		assert_true(prs_hop_parse(&hop, prs_written(&w)));
		assert_bytes_equal(hop.from_id, chain.first_id);
		assert_bytes_equal(hop.step, prs_written_since(&w, mark));
	}
}

TEST(notes_round_trip_with_their_cards_and_descriptors)
{
	for (size_t i = 0; i < ROUNDS; i++) {
		struct prs_note note = { .retired = between(0, 1) }, read;
		struct prs_descriptor *descriptor = &note.descriptor;
		struct prs_writer w = PRS_WRITER(buffer);

		note.renewals = (uint8_t)between(0, PRS_MAX_HOPS);
		note.card.role = (enum prs_role)between(PRS_ROLE_KEY, PRS_ROLE_BACKUP);
		FILL(note.card.identity);
		FILL(note.card.agreement);
		FILL(descriptor->offer_secret);
		FILL(descriptor->account);
		descriptor->backup_name = prs_string(some_text(PRS_MAX_NAME));
		descriptor->key_name = prs_string(some_text(PRS_MAX_NAME));
		descriptor->service = some_bytes(0, PRS_MAX_SERVICE);
		descriptor->custodian =
		    some_bytes(0, PRS_MAX_SERVICE - (uint32_t)descriptor->service.len);
		prs_write_note(&w, &note);
		assert_libcbor_reads(&w);
		assert_true(prs_note_parse(&read, prs_written(&w)));
		assert_same(read, note, retired);
		assert_same(read, note, renewals);
		assert_same(read, note, card);
		assert_same(read, note, descriptor.offer_secret);
		assert_same(read, note, descriptor.account);
		assert_same_view(read, note, descriptor.backup_name);
		assert_same_view(read, note, descriptor.key_name);
		assert_same_view(read, note, descriptor.service);
		assert_same_view(read, note, descriptor.custodian);
	}
}

TEST(cose_keys_and_credential_descriptors_round_trip)
{
	for (size_t i = 0; i < ROUNDS; i++) {
		const struct prs_bytes id = some_bytes(1, PRS_MAX_ID);
		uint8_t point[PRS_POINT_LEN], read[PRS_POINT_LEN];
		struct prs_writer w = PRS_WRITER(buffer);
		struct prs_reader r;

		FILL(point);
		prs_write_array(&w, 2);
		prs_write_cose_p256(&w, point, PRS_COSE_ES256);
		prs_write_descriptor(&w, id);
		assert_libcbor_reads(&w);
		r = prs_read_document(prs_written(&w));
		prs_read_tuple(&r, 2);
		prs_read_cose_p256(read, &r, PRS_COSE_ES256);
		assert_memory_equal(read, point, sizeof(point));
		assert_bytes_equal(prs_read_descriptor(&r), id);
	}
}

/* Either half may start with zeros, or with a high bit, and DER treats both specially. */
TEST(signatures_round_trip_through_der)
{
	for (size_t i = 0; i < ROUNDS; i++) {
		uint8_t sig[PRS_SIG_LEN], read[PRS_SIG_LEN];
		struct prs_writer w = PRS_WRITER(buffer);

		FILL(sig);
		for (size_t half = 0; half < sizeof(sig); half += sizeof(sig) / 2)
			memset(&sig[half], 0, some_bytes(0, sizeof(sig) / 2 - 1).len);
		prs_write_der_signature(&w, sig);
		assert_true(prs_der_signature_parse(read, prs_written(&w)));
		assert_memory_equal(read, sig, sizeof(sig));
	}
}

/* A site rebuilds what was signed from the fields, so no byte may get past them. */
TEST(changed_chain_is_refused_or_is_the_encoding_of_what_is_read)
{
	static uint8_t again[PRS_MAX_CHAIN];
	size_t taken = 0;

	for (size_t i = 0; i < CHANGED_ROUNDS; i++) {
		struct prs_chain chain = some_chain(2);
		struct prs_writer w = PRS_WRITER(buffer);

		write_chain(&w, &chain);
		for (struct change c = { prs_written(&w), .every_value = true }; next_change(&c);) {
			if (prs_chain_parse(&chain, c.bytes) != NULL)
				continue;
			w = PRS_WRITER(again);
			write_chain(&w, &chain);
			assert_of_change(prs_equal(prs_written(&w), c.bytes), &c);
			taken++;
		}
	}
	assert_true(taken > 0);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(cbor_items_round_trip),
		cmocka_unit_test(sizes_round_trip_at_each_width_of_a_head),
		cmocka_unit_test(chains_round_trip_in_their_envelopes),
		cmocka_unit_test(cores_and_their_offers_round_trip),
		cmocka_unit_test(abouts_and_hops_round_trip),
		cmocka_unit_test(notes_round_trip_with_their_cards_and_descriptors),
		cmocka_unit_test(cose_keys_and_credential_descriptors_round_trip),
		cmocka_unit_test(signatures_round_trip_through_der),
		cmocka_unit_test(changed_chain_is_refused_or_is_the_encoding_of_what_is_read),
	};

	return cmocka_run_group_tests(tests, make_noise, NULL);
}
