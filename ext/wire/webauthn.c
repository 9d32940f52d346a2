/* Reads and writes authenticator data, ES256 keys and signatures, and credential descriptors. */
#include <string.h>

#include "prs/webauthn.h"

#define FIELD_LEN    32 /* one coordinate, or r, or s */
#define DER_INTEGER  0x02
#define DER_SEQUENCE 0x30
#define PUBLIC_KEY   "public-key"

static struct prs_bytes
read_whole_map(struct prs_reader *r)
{
	prs_read_require(r, prs_read_peek(r) == PRS_TYPE_MAP);
	return prs_read_item(r);
}

bool
prs_auth_data_parse(struct prs_auth_data *out, struct prs_bytes in, bool loose)
{
	struct prs_reader r = { .rest = in, .loose = loose };

	memset(out, 0, sizeof(*out));
	out->rp_hash = prs_read_raw(&r, PRS_HASH_LEN);
	out->flags = (uint8_t)prs_read_be(&r, 1);
	out->counter = prs_read_be(&r, 4);
	if (out->flags & PRS_FLAG_AT) {
		out->aaguid = prs_read_raw(&r, PRS_AAGUID_LEN);
		out->id = prs_read_raw(&r, prs_read_be(&r, 2));
		out->key = read_whole_map(&r);
	}
	if (out->flags & PRS_FLAG_ED)
		out->extensions = read_whole_map(&r);
	return prs_read_end(&r);
}

void
prs_write_auth_data(
    struct prs_writer *w, const uint8_t rp_hash[PRS_HASH_LEN], uint8_t flags, uint32_t counter)
{
	prs_write_copy(w, rp_hash, PRS_HASH_LEN);
	prs_write_be(w, flags, 1);
	prs_write_be(w, counter, 4);
}

bool
prs_is_dummy_site(const uint8_t rp_hash[PRS_HASH_LEN])
{
	/* SHA-256 of ".dummy" and of "make.me.blink". */
	static const uint8_t chromium[PRS_HASH_LEN] = { 0xda, 0x27, 0x1d, 0x56, 0x55, 0xa7, 0x3b,
		0xef, 0x8d, 0xfa, 0x28, 0x1d, 0x3b, 0xbf, 0x98, 0x4f, 0x2a, 0x08, 0xa1, 0xb1, 0x4e,
		0xf9, 0x8d, 0x92, 0x37, 0xe9, 0xea, 0x98, 0x9b, 0xa5, 0x87, 0x8b };
	static const uint8_t firefox[PRS_HASH_LEN] = { 0xe8, 0x45, 0x41, 0xea, 0xf2, 0x07, 0xf7,
		0xd7, 0x5a, 0xd0, 0x51, 0x43, 0x47, 0x70, 0xf6, 0xd1, 0xa9, 0xbf, 0x62, 0xf7, 0xea,
		0x9b, 0xe5, 0x14, 0xfd, 0x4e, 0x0c, 0xa8, 0x27, 0x2b, 0x1d, 0xeb };

	/* Under U2F, clients send one byte repeated, which is no name's hash. */
	return prs_same(rp_hash, chromium, PRS_HASH_LEN) ||
	    prs_same(rp_hash, firefox, PRS_HASH_LEN) ||
	    prs_same(rp_hash, &rp_hash[1], PRS_HASH_LEN - 1);
}

static bool
has_int(const struct prs_reader *map, enum prs_cose key, enum prs_cose expected)
{
	struct prs_reader value;

	return prs_map_int(&value, map, key) && prs_read_int(&value) == expected;
}

static bool
has_coordinate(uint8_t out[FIELD_LEN], const struct prs_reader *map, enum prs_cose key)
{
	struct prs_reader value;

	prs_map_int(&value, map, key);
	prs_read_fixed(out, &value, FIELD_LEN);
	return !value.failed;
}

void
prs_read_cose_p256(uint8_t point[PRS_POINT_LEN], struct prs_reader *r, enum prs_cose algorithm)
{
	struct prs_reader map = prs_reader(read_whole_map(r));

	memset(point, 0, PRS_POINT_LEN);
	prs_read_require(r,
	    has_int(&map, PRS_COSE_KTY, PRS_COSE_KTY_EC2) &&
		has_int(&map, PRS_COSE_ALG, algorithm) &&
		has_int(&map, PRS_COSE_CRV, PRS_COSE_CRV_P256) &&
		has_coordinate(point, &map, PRS_COSE_X) &&
		has_coordinate(point + FIELD_LEN, &map, PRS_COSE_Y));
}

static void
write_int_pair(struct prs_writer *w, enum prs_cose key, enum prs_cose value)
{
	prs_write_int(w, key);
	prs_write_int(w, value);
}

void
prs_write_cose_p256(
    struct prs_writer *w, const uint8_t point[PRS_POINT_LEN], enum prs_cose algorithm)
{
	prs_write_map(w, 5);
	write_int_pair(w, PRS_COSE_KTY, PRS_COSE_KTY_EC2);
	write_int_pair(w, PRS_COSE_ALG, algorithm);
	write_int_pair(w, PRS_COSE_CRV, PRS_COSE_CRV_P256);
	prs_write_int(w, PRS_COSE_X);
	prs_write_fixed(w, point, FIELD_LEN);
	prs_write_int(w, PRS_COSE_Y);
	prs_write_fixed(w, point + FIELD_LEN, FIELD_LEN);
}

static void
write_der_integer(struct prs_writer *w, const uint8_t value[FIELD_LEN])
{
	uint32_t zeros = 0, pad;

	while (zeros < FIELD_LEN - 1 && value[zeros] == 0)
		zeros++;
	pad = value[zeros] >> 7;
	prs_write_be(w, DER_INTEGER, 1);
	prs_write_be(w, pad + FIELD_LEN - zeros, 1);
	prs_write_be(w, 0, pad);
	prs_write_copy(w, value + zeros, FIELD_LEN - zeros);
}

void
prs_write_der_signature(struct prs_writer *w, const uint8_t sig[PRS_SIG_LEN])
{
	uint8_t buffer[PRS_MAX_DER_SIG];
	struct prs_writer integers = PRS_WRITER(buffer);

	write_der_integer(&integers, sig);
	write_der_integer(&integers, sig + FIELD_LEN);
	prs_write_be(w, DER_SEQUENCE, 1);
	prs_write_be(w, (uint32_t)integers.len, 1);
	prs_write_raw(w, prs_written(&integers));
}

bool
prs_der_signature_parse(uint8_t sig[PRS_SIG_LEN], struct prs_bytes der)
{
	uint8_t buffer[PRS_MAX_DER_SIG];
	struct prs_writer again = PRS_WRITER(buffer);
	struct prs_reader r = prs_reader(der);

	memset(sig, 0, PRS_SIG_LEN);
	prs_read_raw(&r, 2);
	for (size_t end = FIELD_LEN; end <= PRS_SIG_LEN; end += FIELD_LEN) {
		size_t len;

		prs_read_raw(&r, 1);
		len = prs_read_be(&r, 1);
		if (len > FIELD_LEN) {
			prs_read_raw(&r, len - FIELD_LEN);
			len = FIELD_LEN;
		}
		prs_copy(sig + end - len, prs_read_raw(&r, len));
	}
	/* DER has one encoding for each value, so this checks every tag, length and pad. */
	prs_write_der_signature(&again, sig);
	return prs_equal(prs_written(&again), der);
}

void
prs_write_descriptor(struct prs_writer *w, struct prs_bytes id)
{
	prs_write_map(w, 2);
	prs_write_string(w, "id");
	prs_write_bytes(w, id);
	prs_write_string(w, "type");
	prs_write_string(w, PUBLIC_KEY);
}

/* Consumes the next item if it is this text. */
static bool
take_text(struct prs_reader *r, const char *text)
{
	struct prs_reader after = *r;

	if (!prs_equal(prs_read_text(&after, SIZE_MAX), prs_string(text)))
		return false;
	*r = after;
	return true;
}

struct prs_bytes
prs_read_descriptor(struct prs_reader *r)
{
	struct prs_bytes id = PRS_NOTHING;
	bool has_id = false, has_type = false, known = false;

	for (size_t left = prs_read_map(r, SIZE_MAX); left > 0; left--) {
		if (take_text(r, "id")) {
			has_id = true;
			id = prs_read_bytes(r, SIZE_MAX);
		} else if (take_text(r, "type")) {
			has_type = true;
			if (!(known = take_text(r, PUBLIC_KEY)))
				prs_read_text(r, SIZE_MAX);
		} else {
			prs_read_skip(r, 2);
		}
	}
	prs_read_require(r, has_id && has_type);
	return known && !r->failed ? id : PRS_NOTHING;
}
