/*
 * The store is a log of chunks on a ring of pages. A chunk saves a value, erases one, or commits a
 * transaction. At least one page is spare, that is, outside the log.
 *
 * A head is one unit: four bytes and their complement. A programming or an erase that was cut short
 * cannot leave a valid head. A head is programmed after the bytes that it describes, so a valid
 * head shows that they are complete.
 *
 *   page    head("pf" version pages), head(be24(sequence) used), chunks
 *   chunk   head(flags name_len be16(value_len)), name, value, 0xff up to a whole unit
 *
 * The page with the highest sequence number is the newest, and its "used" is the number of pages in
 * the log. Sequence number s is on page s modulo the number of pages, so all pages wear alike.
 */
#ifndef PRS_FLASH_LOG_H
#define PRS_FLASH_LOG_H

#include "flash.h"

enum prs_log_flag {
	LOG_ERASED = 0x01, /* an erasure: the name has no value */
	LOG_MOVED = 0x02,  /* a committed chunk that a turn copied; it needs no commit */
	LOG_FIRST = 0x04,  /* opens a transaction, and voids earlier uncommitted changes */
	LOG_COMMIT = 0x08, /* has no name, and puts the changes before it into effect */
};

struct prs_log_chunk {
	uint8_t flags;
	struct prs_bytes name, value;
};

/* A position in the log. Zero it to start at the oldest chunk, or set only "page" to skip pages. */
struct prs_log_cursor {
	uint8_t page; /* counted from the oldest page of the log */
	uint32_t offset;
	struct prs_log_chunk chunk;
};

/* Moves the cursor to the next chunk. Returns false at the end of the log. */
bool prs_log_next(struct prs_log_cursor *, const struct prs_flash *);
/* Adds a chunk to the newest page, which must have room. */
enum prs_result prs_log_append(struct prs_flash *, const struct prs_log_chunk *);

/* Says whether a turn must copy this chunk of the oldest page. It may change the copy's flags. */
typedef bool prs_log_filter(struct prs_log_chunk *, const struct prs_flash *);
/*
 * Turns the log: starts a new page. If that is the last spare page, the chunks that the filter
 * keeps are copied to it from the oldest page, which then becomes the spare one.
 */
enum prs_result prs_log_turn(struct prs_flash *, prs_log_filter *);

static inline uint32_t
prs_log_cost(const struct prs_log_chunk *chunk)
{
	return (uint32_t)PRS_FLASH_COST(chunk->name.len, chunk->value.len);
}

#endif
