/* Reads canonical CBOR and packed fields, within bounds. */
#include <string.h>

#include "head.h"

_Static_assert(PRS_TYPE_MAP - PRS_TYPE_UINT == MAJOR_MAP, "types follow the major types");

struct prs_reader
prs_reader(struct prs_bytes in)
{
	return (struct prs_reader){ .rest = in };
}

struct prs_reader
prs_read_document(struct prs_bytes in)
{
	struct prs_reader r = { .rest = in };

	in = prs_read_item(&r);
	prs_read_require(&r, r.rest.len == 0);
	if (!r.failed)
		r.rest = in;
	return r;
}

bool
prs_read_end(const struct prs_reader *r)
{
	return !r->failed && r->rest.len == 0;
}

void
prs_read_require(struct prs_reader *r, bool condition)
{
	if (!condition) {
		r->failed = true;
		r->rest = PRS_NOTHING;
	}
}

/* Consumes len bytes. Returns NULL after a failure, and if len is 0. */
static const uint8_t *
take(struct prs_reader *r, size_t len)
{
	const uint8_t *start = r->rest.ptr;

	prs_read_require(r, len <= r->rest.len);
	if (r->failed || len == 0)
		return NULL;
	r->rest.ptr += len;
	r->rest.len -= len;
	return start;
}

struct prs_bytes
prs_read_raw(struct prs_reader *r, size_t len)
{
	const uint8_t *start = take(r, len);

	return PRS_BYTES(start, start != NULL ? len : 0);
}

uint32_t
prs_read_be(struct prs_reader *r, size_t len)
{
	const uint8_t *field = take(r, len);
	uint32_t value = 0;

	for (size_t i = 0; field != NULL && i < len; i++)
		value = value << 8 | field[i];
	return value;
}

/* A head's number, length, count or truth value. The halves spare firmware 64-bit arithmetic. */
struct argument {
	uint32_t low, high;
};

/* Consumes a head. */
static enum prs_type
next_head(struct argument *value, struct prs_reader *r)
{
	uint32_t first = prs_read_be(r, 1), major = first >> MAJOR_SHIFT, info = first & INFO_MASK;
	uint32_t type = PRS_TYPE_UINT + major, order = info - INFO_1_BYTE;
	bool valid = info <= INFO_8_BYTES && major != MAJOR_TAG, shortest = true;

	*value = (struct argument){ .low = info };
	if (info == INFO_8_BYTES) {
		value->high = prs_read_be(r, sizeof(value->high));
		value->low = prs_read_be(r, sizeof(value->low));
		shortest = value->high > 0;
	} else if (info >= INFO_1_BYTE && valid) {
		value->low = prs_read_be(r, 1U << order);
		shortest = value->low >= (order == 0 ? INFO_1_BYTE : 1U << 8 * order);
	}
	if (major == MAJOR_SIMPLE) {
		valid = valid && info >= SIMPLE_FALSE && info != INFO_1_BYTE;
		type = info <= SIMPLE_TRUE ? PRS_TYPE_BOOL :
		    info == SIMPLE_NULL	   ? PRS_TYPE_NULL :
					     PRS_TYPE_OTHER;
		value->low = info == SIMPLE_TRUE;
	} else {
		/* No string, array or map has more members than the input has bytes left. */
		valid = valid && shortest &&
		    (major < MAJOR_BYTES || (value->high == 0 && value->low <= r->rest.len));
	}
	prs_read_require(r, valid);
	return r->failed ? PRS_TYPE_NONE : (enum prs_type)type;
}

enum prs_type
prs_read_peek(const struct prs_reader *r)
{
	struct prs_reader copy = *r;
	struct argument value;

	return next_head(&value, &copy);
}

/* Reads a head whose argument has 32 bits at most. A string's bytes are left to the caller. */
static uint32_t
read_head(struct prs_reader *r, enum prs_type type, size_t max)
{
	struct argument value;

	prs_read_require(r, next_head(&value, r) == type && value.high == 0 && value.low <= max);
	return r->failed ? 0 : value.low;
}

static uint64_t
read_wide(struct prs_reader *r, enum prs_type type, uint64_t max)
{
	struct argument halves;
	bool matches = next_head(&halves, r) == type;
	uint64_t value = (uint64_t)halves.high << 32 | halves.low;

	prs_read_require(r, matches && value <= max);
	return r->failed ? 0 : value;
}

uint64_t
prs_read_uint(struct prs_reader *r, uint64_t max)
{
	return read_wide(r, PRS_TYPE_UINT, max);
}

uint32_t
prs_read_u32(struct prs_reader *r)
{
	return read_head(r, PRS_TYPE_UINT, UINT32_MAX);
}

uint8_t
prs_read_u8(struct prs_reader *r, uint8_t max)
{
	return (uint8_t)read_head(r, PRS_TYPE_UINT, max);
}

int64_t
prs_read_int(struct prs_reader *r)
{
	int64_t magnitude;

	if (prs_read_peek(r) != PRS_TYPE_NEGINT)
		return (int64_t)prs_read_uint(r, INT64_MAX);
	magnitude = (int64_t)read_wide(r, PRS_TYPE_NEGINT, INT64_MAX);
	return r->failed ? 0 : -1 - magnitude;
}

bool
prs_read_bool(struct prs_reader *r)
{
	return read_head(r, PRS_TYPE_BOOL, 1) != 0;
}

bool
prs_read_null(struct prs_reader *r)
{
	return prs_read_peek(r) == PRS_TYPE_NULL && take(r, 1) != NULL;
}

struct prs_bytes
prs_read_bytes(struct prs_reader *r, size_t max)
{
	return prs_read_raw(r, read_head(r, PRS_TYPE_BYTES, max));
}

struct prs_bytes
prs_read_text(struct prs_reader *r, size_t max)
{
	return prs_read_raw(r, read_head(r, PRS_TYPE_TEXT, max));
}

void
prs_read_fixed(uint8_t *out, struct prs_reader *r, size_t len)
{
	const uint8_t *field;

	prs_read_require(r, read_head(r, PRS_TYPE_BYTES, len) == len);
	if ((field = take(r, len)) != NULL)
		memmove(out, field, len);
	else
		memset(out, 0, len);
}

size_t
prs_read_array(struct prs_reader *r, size_t max)
{
	return read_head(r, PRS_TYPE_ARRAY, max);
}

size_t
prs_read_map(struct prs_reader *r, size_t max)
{
	return read_head(r, PRS_TYPE_MAP, max);
}

void
prs_read_tuple(struct prs_reader *r, size_t count)
{
	prs_read_require(r, prs_read_array(r, count) == count);
}

size_t
prs_read_open_tuple(struct prs_reader *r, size_t count)
{
	size_t found = prs_read_array(r, SIZE_MAX);

	prs_read_require(r, found >= count);
	return r->failed ? 0 : found - count;
}

/* The bytes that were consumed since the reader was at start. */
static struct prs_bytes
since(const uint8_t *start, const struct prs_reader *r)
{
	return r->failed ? PRS_NOTHING : PRS_BYTES(start, (size_t)(r->rest.ptr - start));
}

/* Consumes a head and any string. Returns how many items belong to it. */
static size_t
step(struct prs_reader *r)
{
	struct argument value;
	enum prs_type type = next_head(&value, r);

	if (type == PRS_TYPE_BYTES || type == PRS_TYPE_TEXT)
		take(r, value.low);
	return type == PRS_TYPE_ARRAY ? value.low :
	    type == PRS_TYPE_MAP      ? 2 * (size_t)value.low :
					0;
}

void
prs_read_skip(struct prs_reader *r, size_t items)
{
	while (items > 0 && !r->failed) {
		items += step(r) - 1;
		prs_read_require(r, items <= r->rest.len);
	}
}

struct prs_bytes
prs_read_encoding(struct prs_reader *r)
{
	const uint8_t *start = r->rest.ptr;

	prs_read_skip(r, 1);
	return since(start, r);
}

/*
 * A canonical head sorts by major type and then by length or value, so bytewise order is CTAP2's
 * order for every key that CTAP2 and WebAuthn use.
 */
int
prs_key_order(struct prs_bytes a, struct prs_bytes b)
{
	int order = 0;

	if (a.ptr != NULL && b.ptr != NULL)
		order = memcmp(a.ptr, b.ptr, a.len < b.len ? a.len : b.len);
	return order != 0 ? order : (a.len > b.len) - (a.len < b.len);
}

/* Each key must follow the one before it or, if the reader is loose, differ from all before it. */
static void
check_keys(struct prs_reader *r)
{
	struct prs_bytes keys[PRS_CBOR_MAX_LOOSE_KEYS];
	struct prs_reader map = *r;
	size_t count = prs_read_map(&map, r->loose ? PRS_CBOR_MAX_LOOSE_KEYS : SIZE_MAX), kept = 0;

	for (; count > 0 && !map.failed; count--) {
		struct prs_bytes key = prs_read_encoding(&map);

		for (size_t i = 0; i < kept; i++) {
			int order = prs_key_order(keys[i], key);

			prs_read_require(&map, order < 0 || (order > 0 && r->loose));
		}
		if (!r->loose)
			kept = 0;
		keys[kept++] = key;
		prs_read_skip(&map, 1);
	}
	prs_read_require(r, !map.failed);
}

struct prs_bytes
prs_read_item(struct prs_reader *r)
{
	const uint8_t *start = r->rest.ptr;
	size_t due[PRS_CBOR_MAX_DEPTH + 1], depth = 0;

	due[0] = 1;
	while (!r->failed && (depth > 0 || due[0] > 0)) {
		enum prs_type type;
		size_t members;

		if (due[depth]-- == 0) {
			depth--;
			continue;
		}
		if ((type = prs_read_peek(r)) == PRS_TYPE_MAP)
			check_keys(r);
		members = step(r);
		if (type != PRS_TYPE_ARRAY && type != PRS_TYPE_MAP)
			continue;
		prs_read_require(r, depth < PRS_CBOR_MAX_DEPTH);
		if (!r->failed)
			due[++depth] = members;
	}
	return since(start, r);
}

/* The key has this type and argument: its value or, for text, its length. */
static bool
map_find(struct prs_reader *value, const struct prs_reader *map, enum prs_type type,
    const char *text, uint64_t number)
{
	*value = *map;
	for (size_t left = prs_read_map(value, SIZE_MAX); left > 0 && !value->failed; left--) {
		struct prs_reader key = { .rest = prs_read_encoding(value) };
		struct prs_bytes item = prs_read_encoding(value);

		if (read_wide(&key, type, number) == number && !key.failed && !value->failed &&
		    (key.rest.len == 0 ||
			(text != NULL && memcmp(key.rest.ptr, text, key.rest.len) == 0))) {
			value->rest = item;
			return true;
		}
	}
	prs_read_require(value, false);
	return false;
}

bool
prs_map_int(struct prs_reader *value, const struct prs_reader *map, int64_t key)
{
	return map_find(value, map, key < 0 ? PRS_TYPE_NEGINT : PRS_TYPE_UINT, NULL,
	    (uint64_t)(key < 0 ? -1 - key : key));
}

bool
prs_map_text(struct prs_reader *value, const struct prs_reader *map, const char *key)
{
	return map_find(value, map, PRS_TYPE_TEXT, key, strlen(key));
}
