/*
 * The export route: lists a whole account, a page at a time. The members come first, and then each
 * backup's vault, offers and records.
 */
#include <stdlib.h>

#include "service/request.h"

#define PAGE_BYTES 196608 /* a page must also fit an import request */
#define MAX_STEPS  1024	  /* listings that one page may start */

/* Members are named by their place in the account, which never changes. */
struct export_cursor {
	enum stage {
		MEMBERS,
		VAULT,
		OFFERS,
		RECORDS,
	} stage;
	uint32_t member, key;
	uint32_t after; /* a serial, or a position */
};

struct item_page {
	struct prs_writer *out;
	size_t start, count;
	bool full;
	struct export_cursor at;
	struct prs_member *members;
	size_t member_count, room;
};

static bool
keep_member(void *context, const struct prs_member *member)
{
	struct item_page *page = context;
	struct prs_member *more = page->members;

	if (page->member_count == page->room)
		more = reallocarray(more, page->room = 2 * page->room + 8, sizeof(*more));
	if (more == NULL) {
		page->room = 0;
		return false;
	}
	page->members = more;
	page->members[page->member_count++] = *member;
	return true;
}

static int
by_number(const void *number, const void *member)
{
	const int64_t a = *(const int64_t *)number, b = ((const struct prs_member *)member)->number;

	return (a > b) - (a < b);
}

static void
write_id(struct item_page *page, int64_t number)
{
	const struct prs_member *member =
	    bsearch(&number, page->members, page->member_count, sizeof(*member), by_number);

	prs_write_bytes(page->out, member != NULL ? PRS_ARRAY(member->id) : PRS_NOTHING);
}

/* Starts an item about the member at the cursor, unless the page has no room for its bytes. */
static bool
start_item(struct item_page *page, enum prs_export_item kind, size_t fields, size_t bytes)
{
	page->full = page->count == PRS_SERVICE_MAX_ITEMS ||
	    page->out->len - page->start + bytes > PAGE_BYTES;
	if (page->full)
		return false;
	prs_write_array(page->out, 2 + fields);
	prs_write_uint(page->out, kind);
	prs_write_bytes(page->out, PRS_ARRAY(page->members[page->at.member].id));
	page->count++;
	return true;
}

/*
 * If the fate's item does not fit, the next page repeats the member. An import ignores the repeat.
 */
static void
write_member(struct item_page *page, const struct prs_member *member)
{
	if (!start_item(page, PRS_ITEM_MEMBER, 4, 0))
		return;
	prs_write_uint(page->out, member->role);
	prs_write_bytes(page->out, PRS_ARRAY(member->identity));
	prs_write_bytes(
	    page->out, member->has_agreement ? PRS_ARRAY(member->agreement) : PRS_NOTHING);
	write_id(page, member->sponsor);
	if (member->fate != PRS_FATE_NONE && start_item(page, PRS_ITEM_FATE, 1, 0))
		prs_write_uint(page->out, member->fate);
}

static bool
write_vault(void *context, int64_t version, struct prs_bytes sealed)
{
	struct item_page *page = context;

	if (start_item(page, PRS_ITEM_VAULT, 2, sealed.len)) {
		prs_write_int(page->out, version);
		prs_write_bytes(page->out, sealed);
	}
	return false;
}

static bool
write_offer(void *context, uint32_t serial, int64_t holder, struct prs_bytes sealed)
{
	struct item_page *page = context;

	if (!start_item(page, PRS_ITEM_OFFER, 3, sealed.len))
		return false;
	prs_write_uint(page->out, page->at.after = serial);
	write_id(page, sealed.len > 0 ? holder : PRS_NOBODY);
	prs_write_bytes(page->out, sealed);
	return true;
}

/* A damaged record is left out, as it is from a recovery. */
static bool
write_record(void *context, int64_t position, struct prs_bytes encoded)
{
	struct prs_reader r = prs_reader(encoded);
	struct prs_stored_record record;
	struct item_page *page = context;

	prs_read_stored_record(&record, &r);
	if (prs_read_end(&r)) {
		if (!start_item(page, PRS_ITEM_RECORD, 2, encoded.len))
			return false;
		prs_write_bytes(page->out, PRS_ARRAY(page->members[page->at.key].id));
		prs_write_raw(page->out, encoded);
	}
	page->at.after = (uint32_t)position;
	return true;
}

/* Writes what is at the cursor, until that is done or the page is full. */
static enum prs_service_status
write_part(struct item_page *page, struct prs_store *store)
{
	const struct prs_member *member = &page->members[page->at.member],
				*key = &page->members[page->at.key];

	switch (page->at.stage) {
	case MEMBERS:
		write_member(page, member);
		return PRS_SERVICE_OK;
	case VAULT:
		return prs_store_vault_get(store, member->number, write_vault, page);
	case OFFERS:
		return prs_store_pool(store, member->number, page->at.after, write_offer, page);
	default:
		if (key->stored.records == 0)
			return PRS_SERVICE_OK;
		return prs_store_records(store, (struct prs_pair){ key->number, member->number },
		    page->at.after, write_record, page);
	}
}

/* Returns false at the end of the account. */
static bool
advance(struct export_cursor *at, const struct item_page *page)
{
	uint32_t backup = at->stage == MEMBERS ? 0 : at->member + 1;

	at->after = 0;
	if (at->stage == VAULT || at->stage == OFFERS) {
		at->stage++;
		return true;
	}
	if (++*(at->stage == MEMBERS ? &at->member : &at->key) < page->member_count)
		return true;
	while (backup < page->member_count && page->members[backup].role != PRS_ROLE_BACKUP)
		backup++;
	*at = (struct export_cursor){ .stage = VAULT, .member = backup };
	return backup < page->member_count;
}

static bool
read_cursor(struct export_cursor *at, struct prs_bytes encoded, size_t members)
{
	struct prs_reader r = prs_reader(encoded);

	if (encoded.len == 0)
		return true;
	at->stage = (enum stage)prs_read_u8(&r, RECORDS);
	at->member = (uint32_t)prs_read_uint(&r, members - 1);
	at->key = (uint32_t)prs_read_uint(&r, members - 1);
	at->after = prs_read_u32(&r);
	return prs_read_end(&r);
}

static enum prs_service_status
write_page(struct item_page *page, struct prs_store *store)
{
	struct prs_writer *out = page->out;
	enum prs_service_status s;
	bool more = true;
	size_t mark;

	for (size_t steps = 0; more && !page->full && steps < MAX_STEPS; steps++) {
		if ((s = write_part(page, store)) != PRS_SERVICE_OK)
			return s;
		more = page->full || advance(&page->at, page);
	}
	prs_wrap_array(out, page->start, page->count);
	mark = out->len;
	if (more) {
		prs_write_uint(out, page->at.stage);
		prs_write_uint(out, page->at.member);
		prs_write_uint(out, page->at.key);
		prs_write_uint(out, page->at.after);
	}
	prs_wrap_bytes(out, mark);
	return PRS_SERVICE_OK;
}

enum prs_service_status
prs_route_export(struct prs_service_request *request)
{
	const struct prs_bytes cursor = prs_read_bytes(&request->args, PRS_SERVICE_MAX_CURSOR);
	struct item_page page = { .out = request->results, .start = request->results->len };
	struct prs_store *store = request->store;
	enum prs_service_status s;

	if (!prs_read_end(&request->args))
		return PRS_SERVICE_MALFORMED;
	s = prs_store_members(store, PRS_ARRAY(request->caller.account), keep_member, &page);
	if (s == PRS_SERVICE_OK && page.room == 0)
		s = prs_refuse(request, PRS_SERVICE_FAILED, "The service is out of memory.");
	if (s == PRS_SERVICE_OK)
		s = read_cursor(&page.at, cursor, page.member_count) ? write_page(&page, store) :
								       PRS_SERVICE_MALFORMED;
	free(page.members);
	return s;
}
