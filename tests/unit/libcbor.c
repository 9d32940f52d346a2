#include <cbor.h>
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ext/wire/head.h"
#include "libcbor.h"
#include "util/text.h"

#define MAX_LAYERS 6 /* of byte strings within byte strings */
#define MAX_SHOWN  64

/* One item as libcbor has read it, without its members. */
struct value {
	enum prs_type type;
	uint64_t number; /* the argument of its head, or a truth value */
	struct prs_bytes string;
};

/* The reading functions that expect a type. */
enum way {
	AS_UINT,
	AS_U32,
	AS_U8,
	AS_INT,
	AS_BOOL,
	AS_NULL,
	AS_BYTES,
	AS_FIXED,
	AS_TEXT,
	AS_ARRAY,
	AS_TUPLE,
	AS_OPEN_TUPLE,
	AS_MAP,
	WAYS
};

/* What a first pass, by our reader alone, learns of an item. */
struct survey {
	const uint8_t *start;
	uint8_t *copy;		  /* for libcbor: text that is not UTF-8 is a byte string here */
	struct prs_bytes request; /* that the item answers */
	bool has_own_bad_text;	  /* which is not UTF-8, and not in the request */
	bool too_deep;
	bool has_distinct_keys; /* prs_read_item() takes it, so keys may be looked up */
	size_t layer;		/* the number of byte strings around it */
};

static bool sequence_agrees(struct prs_bytes, size_t layer);

static bool
differ(const char *what, struct prs_bytes at)
{
	fprintf(stderr, "%s, at ", what);
	for (size_t i = 0; i < at.len && i < MAX_SHOWN; i++)
		fprintf(stderr, "%02x", at.ptr[i]);
	fputc('\n', stderr);
	return false;
}

/* A copy with a NUL after it. */
static void *
duplicate(struct prs_bytes bytes)
{
	void *copy = calloc(bytes.len + 1, 1);

	if (copy == NULL)
		err(EXIT_FAILURE, "calloc");
	prs_copy(copy, bytes);
	return copy;
}

static bool
is_utf8(struct prs_bytes text)
{
	struct prs_reader r = prs_reader(text);

	while (r.rest.len > 0) {
		uint32_t code;
		size_t len = prs_text_decode(&code, r.rest);

		prs_read_require(&r, len > 0);
		prs_read_raw(&r, len);
	}
	return !r.failed;
}

static bool
contains(struct prs_bytes whole, struct prs_bytes part)
{
	return whole.len > 0 && memmem(whole.ptr, whole.len, part.ptr, part.len) != NULL;
}

/* Consumes a head and any string, by the function for its type. Returns the number of members. */
static size_t
read_head(struct prs_bytes *string, struct prs_reader *r)
{
	*string = PRS_NOTHING;
	switch (prs_read_peek(r)) {
	case PRS_TYPE_ARRAY:
		return prs_read_array(r, SIZE_MAX);
	case PRS_TYPE_MAP:
		return 2 * prs_read_map(r, SIZE_MAX);
	case PRS_TYPE_UINT:
		prs_read_uint(r, UINT64_MAX);
		break;
	case PRS_TYPE_BYTES:
		*string = prs_read_bytes(r, SIZE_MAX);
		break;
	case PRS_TYPE_TEXT:
		*string = prs_read_text(r, SIZE_MAX);
		break;
	case PRS_TYPE_BOOL:
		prs_read_bool(r);
		break;
	case PRS_TYPE_NULL:
		prs_read_null(r);
		break;
	case PRS_TYPE_NEGINT: /* which may be too low for prs_read_int() */
	case PRS_TYPE_OTHER:
		prs_read_skip(r, 1);
		break;
	case PRS_TYPE_NONE:
		prs_read_require(r, false);
	}
	return 0;
}

static struct value
simple_value(const cbor_item_t *item)
{
	if (!cbor_float_ctrl_is_ctrl(item) || cbor_is_undef(item))
		return (struct value){ .type = PRS_TYPE_OTHER };
	if (cbor_is_bool(item))
		return (struct value){ .type = PRS_TYPE_BOOL, .number = cbor_get_bool(item) };
	return (struct value){ .type = cbor_is_null(item) ? PRS_TYPE_NULL : PRS_TYPE_NONE };
}

/* Tags and indefinite lengths have no type of ours. */
static struct value
value_of(const cbor_item_t *item, bool was_text)
{
	struct value v = { .type = PRS_TYPE_NONE };

	if (cbor_is_int(item)) {
		v.type = cbor_isa_uint(item) ? PRS_TYPE_UINT : PRS_TYPE_NEGINT;
		v.number = cbor_get_int(item);
	} else if (cbor_isa_bytestring(item) && cbor_bytestring_is_definite(item)) {
		v.type = was_text ? PRS_TYPE_TEXT : PRS_TYPE_BYTES;
		v.string = PRS_BYTES(cbor_bytestring_handle(item), cbor_bytestring_length(item));
	} else if (cbor_isa_string(item) && cbor_string_is_definite(item)) {
		v.type = PRS_TYPE_TEXT;
		v.string = PRS_BYTES(cbor_string_handle(item), cbor_string_length(item));
	} else if (cbor_isa_array(item) && cbor_array_is_definite(item)) {
		v.type = PRS_TYPE_ARRAY;
		v.number = cbor_array_size(item);
	} else if (cbor_isa_map(item) && cbor_map_is_definite(item)) {
		v.type = PRS_TYPE_MAP;
		v.number = cbor_map_size(item);
	} else if (cbor_isa_float_ctrl(item)) {
		v = simple_value(item);
	}
	return v;
}

static bool
is_int64(int64_t *out, const struct value *v)
{
	if ((v->type != PRS_TYPE_UINT && v->type != PRS_TYPE_NEGINT) || v->number > INT64_MAX)
		return false;
	*out = v->type == PRS_TYPE_UINT ? (int64_t)v->number : -1 - (int64_t)v->number;
	return true;
}

static bool
fixed_gives(struct prs_reader *r, struct prs_bytes expected)
{
	uint8_t *out = duplicate(expected);
	bool same;

	memset(out, 0, expected.len);
	prs_read_fixed(out, r, expected.len);
	same = prs_equal(PRS_BYTES(out, expected.len), expected);
	free(out);
	return same;
}

/* Reads in one way, and says whether that gave the value. It fits if that way is meant for it. */
static bool
gives(bool *fits, struct prs_reader *r, enum way way, const struct value *v)
{
	int64_t number = 0;

	switch (way) {
	case AS_UINT:
		*fits = v->type == PRS_TYPE_UINT;
		return prs_read_uint(r, UINT64_MAX) == v->number;
	case AS_U32:
		*fits = v->type == PRS_TYPE_UINT && v->number <= UINT32_MAX;
		return prs_read_u32(r) == v->number;
	case AS_U8:
		*fits = v->type == PRS_TYPE_UINT && v->number <= UINT8_MAX;
		return prs_read_u8(r, UINT8_MAX) == v->number;
	case AS_INT:
		*fits = is_int64(&number, v);
		return prs_read_int(r) == number;
	case AS_BOOL:
		*fits = v->type == PRS_TYPE_BOOL;
		return prs_read_bool(r) == (v->number != 0);
	case AS_NULL:
		*fits = v->type == PRS_TYPE_NULL;
		prs_read_require(r, prs_read_null(r));
		return true;
	case AS_BYTES:
		*fits = v->type == PRS_TYPE_BYTES;
		return prs_equal(prs_read_bytes(r, SIZE_MAX), v->string);
	case AS_FIXED:
		*fits = v->type == PRS_TYPE_BYTES;
		return fixed_gives(r, v->string);
	case AS_TEXT:
		*fits = v->type == PRS_TYPE_TEXT;
		return prs_equal(prs_read_text(r, SIZE_MAX), v->string);
	case AS_ARRAY:
		*fits = v->type == PRS_TYPE_ARRAY;
		return prs_read_array(r, SIZE_MAX) == v->number;
	case AS_TUPLE:
		*fits = v->type == PRS_TYPE_ARRAY;
		prs_read_tuple(r, (size_t)v->number);
		return true;
	case AS_OPEN_TUPLE:
		*fits = v->type == PRS_TYPE_ARRAY && v->number > 0;
		return prs_read_open_tuple(r, 1) == v->number - 1;
	default:
		*fits = v->type == PRS_TYPE_MAP;
		return prs_read_map(r, SIZE_MAX) == v->number;
	}
}

/* Consumes a head and any string. Each way that fits must give the value, and each other refuse. */
static bool
head_agrees(struct prs_reader *r, const struct value *v)
{
	const struct prs_reader start = *r;
	struct prs_bytes string;

	if (v->type == PRS_TYPE_NONE || prs_read_peek(r) != v->type)
		return differ("libcbor reads another type", start.rest);
	read_head(&string, r);
	for (enum way way = 0; way < WAYS; way++) {
		struct prs_reader attempt = start;
		bool fits, same = gives(&fits, &attempt, way, v);

		if (fits ? attempt.failed || !same || attempt.rest.len != r->rest.len :
			   !attempt.failed)
			return differ("libcbor reads another value", start.rest);
	}
	return true;
}

/* The lookups take integers of 64 bits, and text with no NUL. */
static bool
lookup_agrees(const struct prs_reader *map, const cbor_item_t *key, struct prs_bytes expected)
{
	const struct value v = value_of(key, false);
	struct prs_reader found;
	int64_t number;

	if (is_int64(&number, &v)) {
		prs_map_int(&found, map, number);
	} else if (v.type == PRS_TYPE_TEXT && memchr(v.string.ptr, '\0', v.string.len) == NULL) {
		char *text = duplicate(v.string);

		prs_map_text(&found, map, text);
		free(text);
	} else {
		return true;
	}
	return (found.rest.ptr == expected.ptr && found.rest.len == expected.len) ||
	    differ("libcbor has another value for a key", map->rest);
}

/* NOLINTBEGIN(misc-no-recursion): to CBOR_MAX_STACK_SIZE, in each of MAX_LAYERS */
static void
survey_item(struct survey *survey, struct prs_reader *r, size_t depth)
{
	const uint8_t *head = r->rest.ptr;
	const bool is_text = prs_read_peek(r) == PRS_TYPE_TEXT;
	struct prs_bytes string;
	size_t members = read_head(&string, r);

	if (is_text && !is_utf8(string)) {
		survey->has_own_bad_text |= !contains(survey->request, string);
		survey->copy[head - survey->start] =
		    (uint8_t)(MAJOR_BYTES << MAJOR_SHIFT | (*head & INFO_MASK));
	}
	if (members > 0 && depth == CBOR_MAX_STACK_SIZE)
		survey->too_deep = true;
	for (; members > 0 && !r->failed && !survey->too_deep; members--)
		survey_item(survey, r, depth + 1);
}

static bool
tree_agrees(struct prs_reader *r, const cbor_item_t *item, const struct survey *survey)
{
	const struct prs_reader start = *r;
	const struct value v =
	    value_of(item, r->rest.len > 0 && r->rest.ptr[0] >> MAJOR_SHIFT == MAJOR_TEXT);

	if (!head_agrees(r, &v))
		return false;
	for (size_t i = 0; v.type == PRS_TYPE_ARRAY && i < v.number; i++)
		if (!tree_agrees(r, cbor_array_handle(item)[i], survey))
			return false;
	for (size_t i = 0; v.type == PRS_TYPE_MAP && i < v.number; i++) {
		const struct cbor_pair *pair = &cbor_map_handle(item)[i];
		struct prs_bytes value;

		if (!tree_agrees(r, pair->key, survey))
			return false;
		value = r->rest;
		if (!tree_agrees(r, pair->value, survey))
			return false;
		value.len -= r->rest.len;
		if (survey->has_distinct_keys && !lookup_agrees(&start, pair->key, value))
			return false;
	}
	return v.type != PRS_TYPE_BYTES || survey->layer == MAX_LAYERS ||
	    sequence_agrees(v.string, survey->layer + 1);
}

/*
 * cbor_load() allocates as many members as a head declares. It gets only items that our reader has
 * walked to their end, in which those members exist.
 */
static bool
load_agrees(struct prs_bytes in, size_t len, const struct survey *survey)
{
	struct prs_reader r = prs_reader(in);
	struct cbor_load_result result;
	cbor_item_t *item = cbor_load(survey->copy, in.len, &result);
	bool same;

	if (item == NULL)
		return differ("libcbor refuses an item", in);
	same = result.read == len ? tree_agrees(&r, item, survey) :
				    differ("libcbor reads another length", in);
	cbor_decref(&item);
	return same;
}

/* Consumes an item, or fails the reader. */
static bool
item_agrees(struct prs_reader *r, struct survey *survey)
{
	const struct prs_bytes in = r->rest;
	struct prs_reader skipped = *r, strict = *r, loose = { .rest = in, .loose = true };
	const struct prs_reader document = prs_read_document(in);
	const struct prs_bytes strict_item = prs_read_item(&strict);
	const struct prs_bytes loose_item = prs_read_item(&loose);
	struct prs_bytes item;

	prs_read_skip(&skipped, 1);
	survey_item(survey, r, 0);
	survey->has_distinct_keys = !strict.failed || !loose.failed;
	if (survey->too_deep)
		prs_read_require(r, false);
	else if (skipped.failed != r->failed || skipped.rest.len != r->rest.len)
		return differ("prs_read_skip() differs from the typed functions", in);
	if (r->failed)
		return (strict.failed && loose.failed && document.failed) ||
		    differ("An item that cannot be walked is taken whole", in);
	item = PRS_BYTES(in.ptr, in.len - r->rest.len);
	if ((!strict.failed && !prs_equal(strict_item, item)) ||
	    (!loose.failed && !prs_equal(loose_item, item)) ||
	    (!document.failed && !(prs_equal(document.rest, item) && prs_read_end(r))))
		return differ("An item has another length when it is taken whole", in);
	return load_agrees(in, item.len, survey);
}

static bool
sequence_agrees(struct prs_bytes in, size_t layer)
{
	uint8_t *copy = duplicate(in);
	struct prs_reader r = prs_reader(in);
	bool same = true;

	while (same && r.rest.len > 0) {
		struct survey survey = {
			.start = r.rest.ptr, .copy = copy + (in.len - r.rest.len), .layer = layer
		};

		same = item_agrees(&r, &survey);
		/* A message is one item. The zeros of a key or a hash would each be another. */
		if (layer > 0)
			break;
	}
	free(copy);
	return same;
}
/* NOLINTEND(misc-no-recursion) */

bool
libcbor_agrees(struct prs_bytes input)
{
	return sequence_agrees(input, 0);
}

bool
libcbor_reads_reply(struct prs_bytes output, struct prs_bytes request)
{
	struct survey survey = {
		.start = output.ptr, .copy = duplicate(output), .request = request
	};
	struct prs_reader r = prs_reader(output);
	bool same = item_agrees(&r, &survey);

	free(survey.copy);
	if (same && !prs_read_end(&r))
		return differ("The output is not one item", output);
	if (same && survey.has_own_bad_text)
		return differ("The output has text that is not UTF-8", output);
	return same;
}

bool
libcbor_reads(struct prs_bytes output)
{
	return libcbor_reads_reply(output, PRS_NOTHING);
}
