/*
 * The one reader and the one writer of CBOR and of packed binary fields. Neither allocates.
 *
 * Errors stick. After a failure every read yields zero or an empty view and every write does
 * nothing, so a parser reads all its fields and asks once, with prs_read_end() or ->failed,
 * before it uses any of them.
 *
 * Input must be CTAP2 canonical (CTAP 2.1, section 8): shortest heads, definite lengths, no tags.
 * prs_read_item() also checks that map keys are sorted and distinct, so pass input through it, or
 * prs_read_document(), before looking keys up.
 */
#ifndef PRS_CBOR_H
#define PRS_CBOR_H

#include "prs/bytes.h"

#define PRS_CBOR_MAX_DEPTH	8
#define PRS_CBOR_MAX_LOOSE_KEYS 32 /* in a map that need not be sorted */

enum prs_type {
	PRS_TYPE_NONE, /* no more input, or malformed input */
	PRS_TYPE_UINT,
	PRS_TYPE_NEGINT,
	PRS_TYPE_BYTES,
	PRS_TYPE_TEXT,
	PRS_TYPE_ARRAY,
	PRS_TYPE_MAP,
	PRS_TYPE_BOOL,
	PRS_TYPE_NULL,
	PRS_TYPE_OTHER, /* a float, or undefined */
};

struct prs_reader {
	struct prs_bytes rest;
	bool failed;
	bool loose; /* set to accept map keys in any order; they must still be distinct */
};

struct prs_reader prs_reader(struct prs_bytes);
/* A reader that has already failed unless the bytes are exactly one canonical item. */
struct prs_reader prs_read_document(struct prs_bytes);
/* True if nothing failed and nothing is left. */
bool prs_read_end(const struct prs_reader *);
/* Fails the reader unless the condition holds. */
void prs_read_require(struct prs_reader *, bool condition);

enum prs_type prs_read_peek(const struct prs_reader *);
uint64_t prs_read_uint(struct prs_reader *, uint64_t max);
uint32_t prs_read_u32(struct prs_reader *);
uint8_t prs_read_u8(struct prs_reader *, uint8_t max);
int64_t prs_read_int(struct prs_reader *);
bool prs_read_bool(struct prs_reader *);
/* Consumes a null if one is next, and says so. */
bool prs_read_null(struct prs_reader *);
struct prs_bytes prs_read_bytes(struct prs_reader *, size_t max);
/* Does not check that the text is UTF-8. */
struct prs_bytes prs_read_text(struct prs_reader *, size_t max);
/* Copies a byte string of exactly len bytes; zeroes out on failure. */
void prs_read_fixed(uint8_t *out, struct prs_reader *, size_t len);
/* Read a head and return the number of items or pairs, which the input is long enough for. */
size_t prs_read_array(struct prs_reader *, size_t max);
size_t prs_read_map(struct prs_reader *, size_t max);
/* Reads the head of an array of exactly count items. */
void prs_read_tuple(struct prs_reader *, size_t count);
/*
 * The same for an array that later versions may add to: returns how many items follow the first
 * count, for prs_read_skip().
 */
size_t prs_read_open_tuple(struct prs_reader *, size_t count);
/* Consumes items with no check of their depth, or of the order of their keys. */
void prs_read_skip(struct prs_reader *, size_t items);
/* Consumes one item in that way, and returns its encoding. */
struct prs_bytes prs_read_encoding(struct prs_reader *);
/* Checks and consumes one whole item, and returns its encoding. */
struct prs_bytes prs_read_item(struct prs_reader *);

/* If the next item is a map with this key, gives a reader of just its value. Consumes nothing. */
bool prs_map_int(struct prs_reader *value, const struct prs_reader *map, int64_t key);
bool prs_map_text(struct prs_reader *value, const struct prs_reader *map, const char *key);
/* The canonical order of two encoded map keys, as memcmp() gives it. */
int prs_key_order(struct prs_bytes, struct prs_bytes);

/* Fields that are not CBOR: len bytes, and a big-endian number of up to four. */
struct prs_bytes prs_read_raw(struct prs_reader *, size_t len);
uint32_t prs_read_be(struct prs_reader *, size_t len);

/* Whoever writes a map puts its keys in canonical order. */
struct prs_writer {
	uint8_t *ptr;
	size_t size;
	size_t len;
	bool failed; /* something did not fit */
};

#define PRS_WRITER(array) prs_writer(array, sizeof(array))

struct prs_writer prs_writer(uint8_t *buffer, size_t size);
/* All that was written, or nothing after a failure. */
struct prs_bytes prs_written(const struct prs_writer *);
/* The same, from the point at which ->len was mark. */
struct prs_bytes prs_written_since(const struct prs_writer *, size_t mark);
/* Takes back all that was written, or failed to be, since ->len was mark. */
void prs_write_rewind(struct prs_writer *, size_t mark);

void prs_write_uint(struct prs_writer *, uint64_t);
void prs_write_u32(struct prs_writer *, uint32_t);
void prs_write_int(struct prs_writer *, int64_t);
void prs_write_bool(struct prs_writer *, bool);
void prs_write_null(struct prs_writer *);
void prs_write_bytes(struct prs_writer *, struct prs_bytes);
void prs_write_fixed(struct prs_writer *, const uint8_t *bytes, size_t len);
void prs_write_text(struct prs_writer *, struct prs_bytes);
void prs_write_string(struct prs_writer *, const char *text);
void prs_write_array(struct prs_writer *, size_t count);
void prs_write_map(struct prs_writer *, size_t pairs);
/* Turn what was written since ->len was mark into a byte string, or an array of count items. */
void prs_wrap_bytes(struct prs_writer *, size_t mark);
void prs_wrap_array(struct prs_writer *, size_t mark, size_t count);

void prs_write_raw(struct prs_writer *, struct prs_bytes);
void prs_write_copy(struct prs_writer *, const void *bytes, size_t len);
void prs_write_be(struct prs_writer *, uint32_t value, size_t len);
/* Room for len bytes that the caller fills, or NULL. */
uint8_t *prs_write_space(struct prs_writer *, size_t len);

#endif
