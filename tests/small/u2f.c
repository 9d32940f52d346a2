/* A stand-in for Solo's u2f.c. A registration has no attestation. */
#include <string.h>

#include "small.h"

enum {
	REGISTER = 1,
	AUTHENTICATE,
	VERSION
};
enum {
	WITH_TOUCH = 3,
	CHECK_ONLY = 7
};
enum {
	OK = 0x9000,
	NEEDS_TOUCH = 0x6985,
	WRONG_DATA = 0x6a80,
	UNSUPPORTED = 0x6d00
};

static uint32_t
register_credential(struct prs_writer *w, const uint8_t *rp_hash)
{
	struct solo_id id = { 0 };
	uint8_t point[PRS_POINT_LEN];

	if (ctap_user_presence_test(SOLO_U2F_TOUCH_MS) != 1)
		return NEEDS_TOUCH;
	must(prs_crypto_random(id.nonce, sizeof(id.nonce)));
	add_masked_metadata_for_credential(&id, 0);
	memcpy(id.rp_hash, rp_hash, PRS_HASH_LEN);
	make_auth_tag(rp_hash, id.nonce, 0, id.tag);
	point_of(point, PRS_BYTES(&id, HANDLE_LEN));
	prs_write_raw(w, PRS_LITERAL("\x05\x04"));
	prs_write_raw(w, PRS_ARRAY(point));
	prs_write_be(w, HANDLE_LEN, 1);
	prs_write_copy(w, &id, HANDLE_LEN);
	return OK;
}

static uint32_t
answer(struct prs_writer *w, const struct solo_apdu *header, struct prs_reader r)
{
	struct prs_bytes challenge = prs_read_raw(&r, PRS_HASH_LEN), id;
	const uint8_t *rp_hash = prs_read_raw(&r, PRS_HASH_LEN).ptr;
	uint8_t buffer[64];
	struct prs_writer auth_data = PRS_WRITER(buffer);
	bool present = header->p1 == WITH_TOUCH;

	if (header->instruction == VERSION) {
		prs_write_raw(w, PRS_LITERAL("U2F_V2"));
		return OK;
	}
	if (header->instruction == REGISTER)
		return prs_read_end(&r) ? register_credential(w, rp_hash) : WRONG_DATA;
	if (header->instruction != AUTHENTICATE)
		return UNSUPPORTED;
	id = prs_read_raw(&r, prs_read_be(&r, 1));
	if (r.failed || !u2f_authenticate_credential(id.ptr, (uint8_t)id.len, rp_hash))
		return WRONG_DATA;
	if (header->p1 == CHECK_ONLY ||
	    (present && ctap_user_presence_test(SOLO_U2F_TOUCH_MS) != 1))
		return NEEDS_TOUCH;
	prs_write_auth_data(&auth_data, rp_hash, present, ctap_atomic_count(0));
	prs_write_raw(w, prs_written_since(&auth_data, PRS_HASH_LEN));
	sign_as(w, id, prs_written(&auth_data), challenge);
	return OK;
}

/*
 * Solo overwrites a request as it answers. This wipes it, so tests fail if the adapter rereads it.
 */
void
u2f_request_ex(
    struct solo_apdu *header, uint8_t *data, uint32_t len, struct solo_response *response)
{
	struct prs_writer w = PRS_WRITER(response->data);
	uint32_t status = answer(&w, header, prs_reader(PRS_BYTES(data, len)));

	prs_wipe(data, len);
	prs_write_be(&w, status, 2);
	response->len = (uint16_t)w.len;
}
