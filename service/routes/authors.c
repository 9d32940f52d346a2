/* The authors route: lists the keys that have stored records for the calling backup. */
#include "service/request.h"

struct key_list {
	struct prs_writer *out;
	size_t count;
};

static bool
write_key(void *context, const struct prs_member *key)
{
	struct prs_card card = { .role = PRS_ROLE_KEY };
	struct key_list *list = context;

	prs_copy(card.identity, PRS_ARRAY(key->identity));
	prs_copy(card.agreement, PRS_ARRAY(key->agreement));
	prs_write_array(list->out, 3);
	prs_write_bytes(list->out, PRS_ARRAY(key->id));
	prs_write_uint(list->out, key->fate);
	if (key->has_agreement)
		prs_write_card(list->out, &card);
	else
		prs_write_null(list->out);
	return ++list->count < PRS_SERVICE_MAX_AUTHORS;
}

enum prs_service_status
prs_route_authors(struct prs_service_request *request)
{
	struct key_list list = { .out = request->results };
	const size_t mark = list.out->len;
	enum prs_service_status s;

	if (!prs_read_end(&request->args))
		return PRS_SERVICE_MALFORMED;
	s = prs_store_authors(request->store, &request->caller, write_key, &list);
	prs_wrap_array(list.out, mark, list.count);
	return s;
}
