/* Reads and writes the pages and chunks of the log, in the format that log.h describes. */
#include <string.h>

#include "log.h"

#define UNIT	      PRS_FLASH_UNIT
#define BLANK	      0xff
#define MAGIC	      0x7066U /* "pf" */
#define VERSION	      1U
#define MAX_SEQUENCE  0xffffffU /* enough for 255 pages of 65,000 erases each */
#define MIN_PAGE_SIZE 1024

/* The value of a page's first head: the magic number, the version and the number of pages. */
static uint32_t
format_of(const struct prs_flash *f)
{
	return MAGIC << 16 | VERSION << 8 | f->area.pages;
}

static uint8_t
page_of(const struct prs_flash *f, uint32_t sequence)
{
	return (uint8_t)(sequence % f->area.pages);
}

static uint32_t
start_of(const struct prs_flash *f, uint32_t sequence)
{
	return page_of(f, sequence) * f->area.page_size;
}

/* Returns a reader for a page, from this offset to its end. */
static struct prs_reader
reader_at(const struct prs_flash *f, uint32_t sequence, uint32_t offset)
{
	return prs_reader(
	    PRS_BYTES(f->area.base + start_of(f, sequence) + offset, f->area.page_size - offset));
}

static bool
is_blank(struct prs_bytes bytes)
{
	while (bytes.len > 0 && bytes.ptr[bytes.len - 1] == BLANK)
		bytes.len--;
	return bytes.len == 0;
}

static uint32_t
read_head(struct prs_reader *r)
{
	uint32_t head = prs_read_be(r, sizeof(head));

	prs_read_require(r, prs_read_be(r, sizeof(head)) == ~head);
	return head;
}

/*
 * Programs a unit, and checks it by reading it back. A unit of only 0xff is not programmed: it
 * would still read as blank, but flash with ECC would refuse to program it again.
 */
static bool
program(const struct prs_flash *f, uint32_t at, const uint8_t unit[UNIT])
{
	if (!is_blank(PRS_BYTES(unit, UNIT)))
		f->area.program(f->area.arg, at, unit);
	return prs_same(f->area.base + at, unit, UNIT);
}

static bool
program_head(const struct prs_flash *f, uint32_t at, uint32_t head)
{
	uint8_t unit[UNIT];
	struct prs_writer w = PRS_WRITER(unit);

	prs_write_be(&w, head, sizeof(head));
	prs_write_be(&w, ~head, sizeof(head));
	return program(f, at, unit);
}

static bool
program_chunk(const struct prs_flash *f, uint32_t at, const struct prs_log_chunk *chunk)
{
	struct prs_bytes name = chunk->name, value = chunk->value;
	uint8_t unit[UNIT];
	bool ok = true;

	for (uint32_t done = 0; ok && done < name.len + value.len; done += UNIT) {
		memset(unit, BLANK, UNIT);
		for (size_t i = done; i < done + UNIT && i < name.len + value.len; i++)
			unit[i - done] = i < name.len ? name.ptr[i] : value.ptr[i - name.len];
		ok = program(f, at + UNIT + done, unit);
	}
	prs_wipe(unit, UNIT);
	return ok &&
	    program_head(
		f, at, (uint32_t)chunk->flags << 24 | (uint32_t)(name.len << 16 | value.len));
}

static bool
erase(const struct prs_flash *f, uint32_t sequence)
{
	f->area.erase(f->area.arg, page_of(f, sequence));
	return is_blank(reader_at(f, sequence, 0).rest);
}

bool
prs_log_next(struct prs_log_cursor *at, const struct prs_flash *f)
{
	for (; at->page < f->used; at->page++, at->offset = 0) {
		uint32_t offset = at->offset > 0 ? at->offset : PRS_FLASH_PAGE_HEAD;
		struct prs_reader r = reader_at(f, f->sequence + 1 - f->used + at->page, offset);
		uint32_t head = read_head(&r);

		at->chunk.flags = (uint8_t)(head >> 24);
		at->chunk.name = prs_read_raw(&r, (uint8_t)(head >> 16));
		at->chunk.value = prs_read_raw(&r, (uint16_t)head);
		if (!r.failed) {
			at->offset = offset + prs_log_cost(&at->chunk);
			return true;
		}
	}
	return false;
}

enum prs_result
prs_log_append(struct prs_flash *f, const struct prs_log_chunk *chunk)
{
	bool ok = program_chunk(f, start_of(f, f->sequence) + f->end, chunk);

	f->end = ok ? f->end + prs_log_cost(chunk) : f->area.page_size;
	return ok ? PRS_OK : PRS_ERR_HOST;
}

/*
 * Makes the next page of the ring the newest of a log of "used" pages. With a filter, it first
 * copies chunks there from the oldest page. The page's heads go last, so a power cut before them
 * leaves the log as it was.
 */
static enum prs_result
advance(struct prs_flash *f, uint8_t used, prs_log_filter *keep)
{
	uint32_t sequence = f->sequence + 1, start = start_of(f, sequence);
	uint32_t end = PRS_FLASH_PAGE_HEAD;
	struct prs_log_cursor at = { 0 };
	/* A page that reads as blank is erased too: its last erase may have been cut short. */
	bool ok = sequence <= MAX_SEQUENCE && erase(f, sequence);

	while (ok && keep != NULL && prs_log_next(&at, f) && at.page == 0) {
		if (keep(&at.chunk, f)) {
			ok = program_chunk(f, start + end, &at.chunk);
			end += prs_log_cost(&at.chunk);
		}
	}
	if (!ok || !program_head(f, start, format_of(f)) ||
	    !program_head(f, start + UNIT, sequence << 8 | used))
		return PRS_ERR_HOST;
	f->sequence = sequence;
	f->used = used;
	f->end = end;
	return PRS_OK;
}

enum prs_result
prs_log_turn(struct prs_flash *f, prs_log_filter *keep)
{
	if (f->used + 1 < f->area.pages)
		return advance(f, (uint8_t)(f->used + 1), NULL);
	return advance(f, f->used, keep);
}

/* Erases every page outside the log that is not blank. */
static enum prs_result
sweep(const struct prs_flash *f)
{
	bool ok = true;

	for (uint32_t ahead = 1; ahead + f->used <= f->area.pages; ahead++)
		if (!is_blank(reader_at(f, f->sequence + ahead, 0).rest))
			ok &= erase(f, f->sequence + ahead);
	return ok ? PRS_OK : PRS_ERR_HOST;
}

/*
 * Returns a page's second head, or 0 if the page has no valid heads. A page of another version or
 * number of pages marks the store as corrupt.
 */
static uint32_t
read_page_heads(struct prs_flash *f, uint32_t sequence)
{
	struct prs_reader r = reader_at(f, sequence, 0);
	uint32_t format = read_head(&r), second_head;

	if (r.failed || format >> 16 != MAGIC)
		return 0;
	if (format != format_of(f))
		f->health = PRS_ERR_CORRUPT;
	second_head = read_head(&r);
	return r.failed ? 0 : second_head;
}

/*
 * Finds where the next chunk goes. If a power cut left part of a chunk there, those units cannot be
 * programmed again, so the page counts as full.
 */
static void
find_end(struct prs_flash *f)
{
	struct prs_log_cursor at = { .page = (uint8_t)(f->used - 1) };

	f->end = PRS_FLASH_PAGE_HEAD;
	while (prs_log_next(&at, f))
		f->end = at.offset;
	if (f->used == 0 || !is_blank(reader_at(f, f->sequence, f->end).rest))
		f->end = f->area.page_size;
}

enum prs_result
prs_flash_open(struct prs_flash *f, const struct prs_flash_area *area)
{
	uint32_t newest = 0;

	*f = (struct prs_flash){ .area = *area };
	if (area->pages < 2 || area->page_size < MIN_PAGE_SIZE || area->page_size % UNIT != 0)
		return f->health = PRS_ERR_LIMIT;
	for (uint8_t page = 0; page < area->pages; page++) {
		uint32_t second_head = read_page_heads(f, page);

		newest = second_head > newest ? second_head : newest;
	}
	f->sequence = newest >> 8;
	f->used = (uint8_t)newest;
	for (uint32_t back = 0; back < f->used; back++)
		if (f->used >= area->pages ||
		    read_page_heads(f, f->sequence - back) >> 8 != f->sequence - back)
			f->health = PRS_ERR_CORRUPT;
	if (f->health != PRS_OK)
		return f->health;
	find_end(f);
	/* A log of one empty page may come from a wipe that was cut short. Finish its erasing. */
	return f->used == 1 && f->end == PRS_FLASH_PAGE_HEAD ? sweep(f) : PRS_OK;
}

enum prs_result
prs_flash_wipe(struct prs_flash *f)
{
	f->changing = false;
	if (f->health == PRS_ERR_LIMIT)
		return f->health;
	/*
	 * If the flash is too worn to take a new page, the sweep erases every page, so that no
	 * secret stays readable.
	 */
	if (advance(f, 1, NULL) != PRS_OK) {
		f->used = 0;
		f->end = f->area.page_size;
	}
	return f->health = sweep(f);
}
