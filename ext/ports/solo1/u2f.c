/* U2F_REGISTER and U2F_AUTHENTICATE: FIDO U2F Raw Message Formats 1.2, sections 4 and 5. */
#include "adapter.h"

#define STATUS_LEN     2
#define AUTH_DATA_LEN  37
#define KEY_START      (2 + PRS_POINT_LEN)   /* a reserved byte and the point, before a new id */
#define MAX_ALLOW_LIST (PRS_MAX_KEY_ID + 32) /* one descriptor, in an array */

enum instruction {
	REGISTER = 0x01,
	AUTHENTICATE = 0x02,
};

enum control {
	WITH_TOUCH = 0x03,
	CHECK_ONLY = 0x07,
	WITHOUT_TOUCH = 0x08,
};

enum status {
	U2F_OK = 0x9000,
	U2F_NEEDS_TOUCH = 0x6985,
	U2F_WRONG_DATA = 0x6a80,
	U2F_UNSUPPORTED = 0x6d00,
	U2F_FAILED = 0x6f00,
};

/* Solo overwrites a request as it answers, so this has copies. */
struct call {
	struct solo_apdu *header;
	uint8_t *data;
	uint32_t len;
	struct solo_response *response;
	struct prs_writer reply;
	uint8_t challenge[PRS_HASH_LEN], id[PRS_MAX_KEY_ID];
	struct prs_credential credential;
};

/* Has Solo answer, and takes its status off the reply. */
static enum status
pass(struct call *call)
{
	struct prs_reader r;

	u2f_request_ex(call->header, call->data, call->len, call->response);
	r = prs_reader(PRS_BYTES(call->response->data, call->response->len));
	call->reply.len = prs_read_raw(&r, r.rest.len - STATUS_LEN).len;
	return (enum status)prs_read_be(&r, STATUS_LEN);
}

static enum status
enrol(struct call *call, struct prs_solo *solo)
{
	struct prs_writer no_output = prs_writer(NULL, 0);
	uint8_t reserved[PRS_HASH_LEN];
	enum status status;
	struct prs_reader r;

	solo->host.sha256(solo, reserved, &PRS_LITERAL(PRS_RESERVED_RP_ID), 1);
	if (prs_same(call->credential.rp_hash, reserved, PRS_HASH_LEN))
		return U2F_WRONG_DATA;
	if ((status = pass(call)) != U2F_OK)
		return status;
	r = prs_reader(prs_written(&call->reply));
	prs_read_raw(&r, KEY_START);
	call->credential.id = prs_read_raw(&r, prs_read_be(&r, 1));
	if (prs_solo_owns(call->credential.rp_hash, call->credential.id) &&
	    prs_solo_register(&no_output, solo, call->credential, PRS_NOTHING) != PRS_OK)
		return U2F_FAILED;
	return U2F_OK;
}

static enum status
answer_with_chain(struct call *call, struct prs_solo *solo, const struct prs_match *match,
    const struct prs_login *login)
{
	uint8_t buffer[AUTH_DATA_LEN];
	struct prs_writer auth_data = PRS_WRITER(buffer);
	struct prs_answer answer;

	if (call->header->p1 == CHECK_ONLY ||
	    (login->present && ctap_user_presence_test(SOLO_U2F_TOUCH_MS) != SOLO_TOUCHED))
		return U2F_NEEDS_TOUCH;
	prs_write_auth_data(
	    &auth_data, login->rp_hash, login->present ? PRS_FLAG_UP : 0, ctap_atomic_count(0));
	prs_write_raw(&call->reply, prs_written_since(&auth_data, PRS_HASH_LEN));
	if (FINISH(solo, prs_ext_answer(&answer, &solo->ext, match, login)) != PRS_OK ||
	    prs_solo_sign(&call->reply, solo, &answer, login, prs_written(&auth_data),
		call->challenge) != PRS_OK)
		return U2F_FAILED;
	return U2F_OK;
}

static enum status
authenticate(struct call *call, struct prs_solo *solo, struct prs_reader *r)
{
	struct prs_bytes id = prs_read_raw(r, prs_read_be(r, 1));
	uint8_t buffer[MAX_ALLOW_LIST], control = call->header->p1;
	struct prs_writer list = PRS_WRITER(buffer);
	struct prs_login login = { .present = control == WITH_TOUCH };
	struct prs_match match;
	enum status status;

	if (!prs_read_end(r) || id.len > sizeof(call->id) ||
	    (control != WITH_TOUCH && control != CHECK_ONLY && control != WITHOUT_TOUCH))
		return pass(call);
	call->credential.id = PRS_BYTES(call->id, prs_copy(call->id, id));
	prs_write_array(&list, 1);
	prs_write_descriptor(&list, id);
	login.allow_list = prs_written(&list);
	memcpy(login.rp_hash, call->credential.rp_hash, PRS_HASH_LEN);
	if (prs_solo_chain_answers(&match, solo, &login))
		return answer_with_chain(call, solo, &match, &login);
	if ((status = pass(call)) == U2F_OK)
		prs_solo_logged_in(solo, &match, &login, &call->credential);
	return status;
}

static enum status
dispatch(struct call *call, struct prs_solo *solo)
{
	struct prs_reader r = prs_reader(PRS_BYTES(call->data, call->len));
	uint8_t instruction = call->header->instruction;

	if (call->header->class != 0 || (instruction != REGISTER && instruction != AUTHENTICATE))
		return pass(call);
	if (solo->ext.role != PRS_ROLE_KEY)
		return U2F_UNSUPPORTED;
	prs_copy(call->challenge, prs_read_raw(&r, PRS_HASH_LEN));
	prs_copy(call->credential.rp_hash, prs_read_raw(&r, PRS_HASH_LEN));
	return instruction == REGISTER ? enrol(call, solo) : authenticate(call, solo, &r);
}

void
prs_solo_u2f(struct prs_solo *solo, void *header, uint8_t *data, uint32_t len, void *response)
{
	struct call call = { .header = header, .len = len, .response = response };
	enum status status;

	call.data = data;
	call.reply = PRS_WRITER(call.response->data);
	prs_solo_listing_close(solo);
	if ((status = dispatch(&call, solo)) != U2F_OK)
		prs_write_rewind(&call.reply, 0);
	prs_write_be(&call.reply, status, STATUS_LEN);
	call.response->len = (uint16_t)call.reply.len;
	device_set_status(SOLO_IDLE);
}
