/* Builds values and transactions on the log, and decides which chunks a turn must keep. */
#include <string.h>

#include "log.h"

/*
 * The two chunks that decide a name's value: the last that was committed, and the last of the open
 * transaction. Where there is no such chunk, the member has an empty name.
 */
struct history {
	struct prs_log_chunk committed, changed;
	/*
	 * Before "committed" had its commit, a turn copied the value that it replaces. That stale
	 * copy lies later in the log.
	 */
	bool stale_copy_follows;
};

static bool
same_name(struct prs_bytes a, struct prs_bytes b)
{
	return a.len == b.len && a.len > 0 && memcmp(a.ptr, b.ptr, a.len) == 0;
}

/* Replays the whole log for one name. */
static struct history
history_of(const struct prs_flash *f, struct prs_bytes name)
{
	static const struct prs_log_chunk none = { .flags = LOG_ERASED };
	struct history h = { none, none, false };
	struct prs_log_cursor at = { 0 };
	bool moved_last = false;

	while (prs_log_next(&at, f)) {
		if ((at.chunk.flags & LOG_COMMIT) && h.changed.name.len > 0) {
			h.committed = h.changed;
			h.stale_copy_follows = moved_last;
		}
		if (at.chunk.flags & (LOG_COMMIT | LOG_FIRST))
			h.changed = none;
		if (!same_name(at.chunk.name, name))
			continue;
		if ((moved_last = (at.chunk.flags & LOG_MOVED) != 0)) {
			h.committed = at.chunk;
			h.stale_copy_follows = false;
		} else {
			h.changed = at.chunk;
		}
	}
	if (!f->changing)
		h.changed = none;
	return h;
}

/* Finds a name's value, as the open transaction sees it. Returns false if it has none. */
static bool
find(struct prs_bytes *value, const struct prs_flash *f, struct prs_bytes name)
{
	struct history h = history_of(f, name);
	const struct prs_log_chunk *now = h.changed.name.len > 0 ? &h.changed : &h.committed;

	*value = now->value;
	return (now->flags & LOG_ERASED) == 0;
}

/*
 * The filter for a turn. It keeps the open transaction's last change to a name, and a name's
 * committed value. It keeps a committed erasure only if a stale copy of the value follows it,
 * because that copy would otherwise bring the value back.
 */
static bool
keep(struct prs_log_chunk *chunk, const struct prs_flash *f)
{
	struct history h = history_of(f, chunk->name);
	const uint8_t *self = chunk->name.ptr;

	chunk->flags &= LOG_ERASED;
	if (self == h.changed.name.ptr)
		return chunk->name.len > 0;
	chunk->flags |= LOG_MOVED;
	return self == h.committed.name.ptr &&
	    ((chunk->flags & LOG_ERASED) == 0 || h.stale_copy_follows);
}

/*
 * Says whether turning the log can free this many bytes in some page. If not, the store is full,
 * and turning would only wear the flash. Committed erasures are not counted, since turns drop them.
 */
static bool
turning_helps(const struct prs_flash *f, uint32_t needed)
{
	for (uint8_t page = 0; page < f->used; page++) {
		struct prs_log_cursor at = { .page = page };
		uint32_t end = PRS_FLASH_PAGE_HEAD;

		while (prs_log_next(&at, f) && at.page == page)
			if (keep(&at.chunk, f) && at.chunk.flags != (LOG_MOVED | LOG_ERASED))
				end += prs_log_cost(&at.chunk);
		if (end + needed <= f->area.page_size)
			return true;
	}
	return f->used + 1 < f->area.pages;
}

/* Appends a chunk, after turning the log until it fits with "leaving" bytes of its page free. */
static enum prs_result
add(struct prs_flash *f, struct prs_log_chunk chunk, uint32_t leaving)
{
	uint32_t needed = prs_log_cost(&chunk) + leaving;
	enum prs_result r = PRS_OK;

	/*
	 * Making room can take two rounds of the ring: the first copies an erasure that a stale
	 * copy follows, and only the second drops it.
	 */
	for (unsigned int turns = 0; r == PRS_OK && f->end + needed > f->area.page_size; turns++) {
		if (turns == 0 ? !turning_helps(f, needed) : turns > 2U * f->area.pages)
			return PRS_ERR_FULL;
		r = prs_log_turn(f, keep);
	}
	if (!f->changing)
		chunk.flags |= LOG_FIRST;
	if (r == PRS_OK && (r = prs_log_append(f, &chunk)) == PRS_OK)
		f->changing = true;
	return r;
}

enum prs_result
prs_flash_load(void *flash, struct prs_writer *value, struct prs_bytes name)
{
	const struct prs_flash *f = flash;
	struct prs_bytes found;

	if (f->health != PRS_OK)
		return f->health;
	if (!find(&found, f, name))
		return PRS_ERR_NOT_FOUND;
	prs_write_raw(value, found);
	return PRS_OK;
}

static bool
precedes(struct prs_bytes a, struct prs_bytes b)
{
	size_t common = a.len < b.len ? a.len : b.len;
	int order = common > 0 ? memcmp(a.ptr, b.ptr, common) : 0;

	return order != 0 ? order < 0 : a.len < b.len;
}

enum prs_result
prs_flash_next(void *flash, struct prs_writer *name, struct prs_bytes after)
{
	const struct prs_flash *f = flash;
	struct prs_bytes least = PRS_NOTHING, value;
	struct prs_log_cursor at = { 0 };

	if (f->health != PRS_OK)
		return f->health;
	while (prs_log_next(&at, f))
		if (precedes(after, at.chunk.name) &&
		    (least.len == 0 || precedes(at.chunk.name, least)) &&
		    find(&value, f, at.chunk.name))
			least = at.chunk.name;
	prs_write_raw(name, least);
	return least.len > 0 ? PRS_OK : PRS_ERR_NOT_FOUND;
}

enum prs_result
prs_flash_save(void *flash, struct prs_bytes name, struct prs_bytes value)
{
	struct prs_flash *f = flash;
	struct prs_bytes old;

	if (f->health != PRS_OK)
		return f->health;
	if (name.len == 0 || name.len > PRS_MAX_STORAGE_NAME || value.len > PRS_MAX_STORAGE_VALUE)
		return PRS_ERR_LIMIT;
	if (find(&old, f, name) && prs_equal(old, value))
		return PRS_OK;
	return add(f, (struct prs_log_chunk){ 0, name, value }, PRS_FLASH_RESERVE);
}

enum prs_result
prs_flash_erase(void *flash, struct prs_bytes name)
{
	struct prs_flash *f = flash;
	struct prs_bytes old;

	if (f->health != PRS_OK || !find(&old, f, name))
		return f->health;
	return add(f, (struct prs_log_chunk){ .flags = LOG_ERASED, .name = name }, PRS_FLASH_UNIT);
}

enum prs_result
prs_flash_finish(struct prs_flash *f, enum prs_result r)
{
	if (r == PRS_OK && f->changing)
		r = add(f, (struct prs_log_chunk){ .flags = LOG_COMMIT }, 0);
	f->changing = false;
	return r;
}
