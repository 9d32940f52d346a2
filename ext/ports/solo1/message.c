/*
 * Picks fields out of requests and of Solo's replies. Validating the fields is left to Solo. Solo
 * accepts map keys in any order, so maps are read here with a loose reader.
 */
#include "adapter.h"

solo_result
prs_solo_pass(struct solo_exchange *x)
{
	solo_result r = ctap_request(x->request, x->len, x->response);

	x->reply.len = x->response->len;
	return r;
}

static struct prs_reader
loose_reader(struct prs_bytes encoded)
{
	return (struct prs_reader){ .rest = encoded, .loose = true };
}

struct prs_bytes
prs_solo_field(struct prs_bytes map, int key)
{
	struct prs_reader r = loose_reader(map), value;

	return prs_map_int(&value, &r, key) ? value.rest : PRS_NOTHING;
}

struct prs_bytes
prs_solo_named(struct prs_bytes map, const char *key)
{
	struct prs_reader r = loose_reader(map), value;

	return prs_map_text(&value, &r, key) ? value.rest : PRS_NOTHING;
}

struct prs_bytes
prs_solo_bytes(struct prs_bytes encoded)
{
	struct prs_reader r = prs_reader(encoded);

	return prs_read_bytes(&r, SIZE_MAX);
}

struct prs_bytes
prs_solo_text(struct prs_bytes encoded)
{
	struct prs_reader r = prs_reader(encoded);

	return prs_read_text(&r, SIZE_MAX);
}

bool
prs_solo_is(struct prs_bytes encoded, bool value)
{
	struct prs_reader r = prs_reader(encoded);

	return prs_read_bool(&r) == value && !r.failed;
}

/* A reply has fewer than 24 pairs, so CBOR keeps their number in the map's first byte. */
void
prs_solo_recount(struct prs_writer *w, int change)
{
	w->ptr[0] = (uint8_t)(w->ptr[0] + change);
}
