/* Edits the canonical CBOR maps of a request that libfido2 has made. */
#include <fido.h>

#include "platform/lib/device/splice.h"
#include "prs/ext.h"

/*
 * Copies a map up to and including a key, which it adds if the map lacks it. Gives the key's old
 * value, if it had one, and leaves the later pairs in the reader.
 */
static void
open_map(struct prs_writer *w, struct prs_reader *r, struct prs_bytes *value, struct prs_bytes key)
{
	size_t count = prs_read_map(r, SIZE_MAX);
	struct prs_bytes before = r->rest;
	int order = 1;

	for (size_t i = 0; i < count; i++) {
		struct prs_reader ahead = *r;

		if ((order = prs_key_order(prs_read_item(&ahead), key)) >= 0)
			break;
		prs_read_item(&ahead);
		*r = ahead;
	}
	before.len -= r->rest.len;
	*value = PRS_NOTHING;
	if (order == 0) {
		prs_read_item(r);
		*value = prs_read_item(r);
	}
	prs_write_map(w, order == 0 ? count : count + 1);
	prs_write_raw(w, before);
	prs_write_raw(w, key);
}

/* Writes as many of a registration's offers as keep the request within what every key takes. */
static void
write_offers(struct prs_writer *w, struct prs_bytes input, size_t still_to_come)
{
	struct prs_reader offers = prs_reader(input);
	size_t mark = w->len, count = 0;

	for (size_t total = prs_read_array(&offers, SIZE_MAX); count < total; count++) {
		struct prs_bytes offer = prs_read_item(&offers);

		if (w->len + 1 + offer.len + still_to_come > PRS_MAX_REQUEST)
			break;
		prs_write_raw(w, offer);
	}
	prs_wrap_array(w, mark, count);
}

bool
pf_splice_request(struct prs_writer *w, struct prs_bytes request, struct prs_bytes input)
{
	static const uint8_t empty_map[] = { 0xa0 };
	struct prs_reader parameters = prs_reader(request), extensions;
	uint32_t command = prs_read_be(&parameters, 1);
	uint8_t buffer[2 + sizeof(PRS_EXTENSION)];
	struct prs_writer key = PRS_WRITER(buffer);
	struct prs_bytes value;

	if (input.len == 0 ||
	    (command != PRS_CTAP_MAKE_CREDENTIAL && command != PRS_CTAP_GET_ASSERTION)) {
		prs_write_raw(w, request);
		return false;
	}
	prs_write_be(w, command, 1);
	prs_write_uint(
	    &key, command == PRS_CTAP_MAKE_CREDENTIAL ? PRS_MC_EXTENSIONS : PRS_GA_EXTENSIONS);
	open_map(w, &parameters, &value, prs_written(&key));

	extensions = prs_reader(value.len > 0 ? value : PRS_ARRAY(empty_map));
	prs_write_rewind(&key, 0);
	prs_write_string(&key, PRS_EXTENSION);
	open_map(w, &extensions, &value, prs_written(&key));
	if (command == PRS_CTAP_MAKE_CREDENTIAL)
		write_offers(w, input, extensions.rest.len + parameters.rest.len);
	else
		prs_write_raw(w, input);
	prs_write_raw(w, extensions.rest);

	prs_write_raw(w, parameters.rest);
	w->failed = w->failed || parameters.failed || extensions.failed;
	if (command == PRS_CTAP_GET_ASSERTION || w->failed || w->len <= PRS_MAX_REQUEST)
		return true;

	/* Even an empty list of offers could push a registration past what the key takes. */
	prs_write_rewind(w, 0);
	prs_write_raw(w, request);
	return false;
}

struct prs_bytes
pf_splice_output(uint8_t command, struct prs_bytes reply)
{
	struct prs_reader r = prs_reader(reply), outputs, ours;
	int key =
	    command == PRS_CTAP_MAKE_CREDENTIAL ? PRS_MC_REPLY_UNSIGNED : PRS_GA_REPLY_UNSIGNED;

	if (prs_read_be(&r, 1) != FIDO_OK || !prs_map_int(&outputs, &r, key) ||
	    !prs_map_text(&ours, &outputs, PRS_EXTENSION))
		return PRS_NOTHING;
	return ours.rest;
}
