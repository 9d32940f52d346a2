/* Writes canonical CBOR and packed fields, within bounds. */
#include <string.h>

#include "head.h"

struct prs_writer
prs_writer(uint8_t *buffer, size_t size)
{
	return (struct prs_writer){ .ptr = buffer, .size = size };
}

struct prs_bytes
prs_written(const struct prs_writer *w)
{
	return prs_written_since(w, 0);
}

struct prs_bytes
prs_written_since(const struct prs_writer *w, size_t mark)
{
	return w->failed ? PRS_NOTHING : PRS_BYTES(w->ptr + mark, w->len - mark);
}

void
prs_write_rewind(struct prs_writer *w, size_t mark)
{
	w->len = mark;
	w->failed = false;
}

uint8_t *
prs_write_space(struct prs_writer *w, size_t len)
{
	if (w->failed || len > w->size - w->len) {
		w->failed = true;
		return NULL;
	}
	w->len += len;
	return w->ptr + w->len - len;
}

void
prs_write_copy(struct prs_writer *w, const void *bytes, size_t len)
{
	uint8_t *space = prs_write_space(w, len);

	if (space != NULL && len > 0)
		memmove(space, bytes, len);
}

void
prs_write_raw(struct prs_writer *w, struct prs_bytes bytes)
{
	prs_write_copy(w, bytes.ptr, bytes.len);
}

void
prs_write_be(struct prs_writer *w, uint32_t value, size_t len)
{
	uint8_t *space = prs_write_space(w, len);

	for (; space != NULL && len > 0; value >>= 8)
		space[--len] = (uint8_t)value;
}

static void
write_head(struct prs_writer *w, uint32_t value, enum major_type major)
{
	uint32_t order = value > UINT16_MAX ? 2 : value > UINT8_MAX;

	prs_write_be(w,
	    (uint32_t)major << MAJOR_SHIFT | (value < INFO_1_BYTE ? value : INFO_1_BYTE + order),
	    1);
	if (value >= INFO_1_BYTE)
		prs_write_be(w, value, 1U << order);
}

static void
write_wide(struct prs_writer *w, uint64_t value, enum major_type major)
{
	if (value <= UINT32_MAX) {
		write_head(w, (uint32_t)value, major);
		return;
	}
	prs_write_be(w, (uint32_t)major << MAJOR_SHIFT | INFO_8_BYTES, 1);
	prs_write_be(w, (uint32_t)(value >> 32), sizeof(uint32_t));
	prs_write_be(w, (uint32_t)value, sizeof(uint32_t));
}

/* A length or count above 32 bits fails the writer: no buffer is that large. */
static void
write_size(struct prs_writer *w, size_t size, enum major_type major)
{
	w->failed |= size != (uint32_t)size;
	write_head(w, (uint32_t)size, major);
}

/* Puts a head before what was written since mark. It is appended first, to learn its length. */
static void
insert_head(struct prs_writer *w, size_t mark, size_t value, enum major_type major)
{
	uint8_t head[1 + sizeof(uint32_t)];
	size_t end = w->len;

	write_size(w, value, major);
	if (w->failed)
		return;
	memcpy(head, w->ptr + end, w->len - end);
	memmove(w->ptr + mark + (w->len - end), w->ptr + mark, end - mark);
	memcpy(w->ptr + mark, head, w->len - end);
}

void
prs_write_uint(struct prs_writer *w, uint64_t value)
{
	write_wide(w, value, MAJOR_UINT);
}

void
prs_write_u32(struct prs_writer *w, uint32_t value)
{
	write_head(w, value, MAJOR_UINT);
}

void
prs_write_int(struct prs_writer *w, int64_t value)
{
	write_wide(
	    w, (uint64_t)(value < 0 ? -1 - value : value), value < 0 ? MAJOR_NEGINT : MAJOR_UINT);
}

void
prs_write_bool(struct prs_writer *w, bool value)
{
	write_head(w, value ? SIMPLE_TRUE : SIMPLE_FALSE, MAJOR_SIMPLE);
}

void
prs_write_null(struct prs_writer *w)
{
	write_head(w, SIMPLE_NULL, MAJOR_SIMPLE);
}

void
prs_write_fixed(struct prs_writer *w, const uint8_t *bytes, size_t len)
{
	write_size(w, len, MAJOR_BYTES);
	prs_write_copy(w, bytes, len);
}

void
prs_write_bytes(struct prs_writer *w, struct prs_bytes bytes)
{
	prs_write_fixed(w, bytes.ptr, bytes.len);
}

void
prs_write_text(struct prs_writer *w, struct prs_bytes text)
{
	write_size(w, text.len, MAJOR_TEXT);
	prs_write_copy(w, text.ptr, text.len);
}

void
prs_write_string(struct prs_writer *w, const char *text)
{
	prs_write_text(w, prs_string(text));
}

void
prs_write_array(struct prs_writer *w, size_t count)
{
	write_size(w, count, MAJOR_ARRAY);
}

void
prs_write_map(struct prs_writer *w, size_t pairs)
{
	write_size(w, pairs, MAJOR_MAP);
}

void
prs_wrap_bytes(struct prs_writer *w, size_t mark)
{
	insert_head(w, mark, w->len - mark, MAJOR_BYTES);
}

void
prs_wrap_array(struct prs_writer *w, size_t mark, size_t count)
{
	insert_head(w, mark, count, MAJOR_ARRAY);
}
