/* The records and own-records routes: list what one key has stored for one backup. */
#include "service/request.h"

/* Room for the reply's heads and its cursor. */
#define OVERHEAD 32

struct record_page {
	struct prs_writer *out;
	size_t count, room;
	int64_t last; /* the position of the last record on it */
	bool more;
};

static bool
write_record(void *context, int64_t position, struct prs_bytes encoded)
{
	struct prs_reader r = prs_reader(encoded);
	struct prs_stored_record record;
	struct record_page *page = context;

	/* One damaged record must not spoil its page. The backup will report the gap. */
	prs_read_stored_record(&record, &r);
	if (!prs_read_end(&r))
		return true;
	/* A page is never empty: a first record that does not fit fails the writer. */
	if (page->count > 0 && encoded.len + OVERHEAD > page->room) {
		page->more = true;
		return false;
	}
	prs_write_raw(page->out, encoded);
	page->room -= encoded.len;
	page->last = position;
	page->count++;
	return !page->out->failed;
}

/*
 * Lists the records between the caller and the member that the arguments name, which must have this
 * role.
 */
static enum prs_service_status
list(struct prs_service_request *request, enum prs_role role)
{
	struct prs_writer *out = request->results;
	struct record_page page = { .out = out, .room = out->size - out->len };
	const size_t mark = out->len;
	uint8_t id[PRS_DEVICE_ID_LEN];
	struct prs_member other;
	struct prs_pair pair;
	enum prs_service_status s;
	int64_t cursor;

	prs_read_fixed(id, &request->args, sizeof(id));
	cursor = prs_read_u32(&request->args);
	if (!prs_read_end(&request->args))
		return PRS_SERVICE_MALFORMED;
	if ((s = prs_member_find(&other, request, PRS_ARRAY(id), role)) != PRS_SERVICE_OK)
		return s;
	if (page.room > PRS_SERVICE_MAX_REPLY)
		page.room = PRS_SERVICE_MAX_REPLY;
	pair.key = role == PRS_ROLE_KEY ? other.number : request->caller.number;
	pair.backup = role == PRS_ROLE_KEY ? request->caller.number : other.number;
	s = prs_store_records(request->store, pair, cursor, write_record, &page);
	prs_wrap_array(out, mark, page.count);
	prs_write_int(out, page.more ? page.last : 0);
	return s;
}

enum prs_service_status
prs_route_records(struct prs_service_request *request)
{
	return list(request, PRS_ROLE_KEY);
}

enum prs_service_status
prs_route_own_records(struct prs_service_request *request)
{
	return list(request, PRS_ROLE_BACKUP);
}
