/* U2F_REGISTER and U2F_AUTHENTICATE: FIDO U2F Raw Message Formats 1.2, sections 4 and 5. */
#include "adapter.h"

#define STATUS_LEN     2
#define AUTH_DATA_LEN  37
#define KEY_START      (2 + PRS_POINT_LEN)   /* in a reply: a reserved byte and the point */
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

/*
 * A U2F request and its reply. Solo overwrites the request as it answers, so the challenge, the
 * site and the id are copied here.
 */
struct u2f_exchange {
	struct solo_apdu *header;
	uint8_t *data;
	uint32_t len;
	struct solo_response *response;
	struct prs_writer reply;
	uint8_t challenge[PRS_HASH_LEN], id[PRS_MAX_KEY_ID];
	struct prs_credential credential;
};

/* Passes the request to Solo. Returns Solo's status word, which it cuts off the reply. */
static enum status
pass(struct u2f_exchange *x)
{
	struct prs_reader r;

	u2f_request_ex(x->header, x->data, x->len, x->response);
	r = prs_reader(PRS_BYTES(x->response->data, x->response->len));
	x->reply.len = prs_read_raw(&r, r.rest.len - STATUS_LEN).len;
	return (enum status)prs_read_be(&r, STATUS_LEN);
}

static enum status
register_credential(struct u2f_exchange *x, struct prs_solo *solo)
{
	struct prs_writer no_output = prs_writer(NULL, 0);
	uint8_t reserved[PRS_HASH_LEN];
	enum status status;
	struct prs_reader r;

	solo->host.sha256(solo, reserved, &PRS_LITERAL(PRS_RESERVED_RP_ID), 1);
	if (prs_same(x->credential.rp_hash, reserved, PRS_HASH_LEN))
		return U2F_WRONG_DATA;
	if ((status = pass(x)) != U2F_OK)
		return status;
	r = prs_reader(prs_written(&x->reply));
	prs_read_raw(&r, KEY_START);
	x->credential.id = prs_read_raw(&r, prs_read_be(&r, 1));
	if (prs_solo_owns(x->credential.rp_hash, x->credential.id) &&
	    prs_solo_register(&no_output, solo, x->credential, PRS_NOTHING) != PRS_OK)
		return U2F_FAILED;
	return U2F_OK;
}

static enum status
answer_with_chain(struct u2f_exchange *x, struct prs_solo *solo, const struct prs_match *match,
    const struct prs_login *login)
{
	uint8_t buffer[AUTH_DATA_LEN];
	struct prs_writer auth_data = PRS_WRITER(buffer);
	struct prs_answer answer;

	if (x->header->p1 == CHECK_ONLY ||
	    (login->present && ctap_user_presence_test(SOLO_U2F_TOUCH_MS) != SOLO_TOUCHED))
		return U2F_NEEDS_TOUCH;
	prs_write_auth_data(
	    &auth_data, login->rp_hash, login->present ? PRS_FLAG_UP : 0, ctap_atomic_count(0));
	prs_write_raw(&x->reply, prs_written_since(&auth_data, PRS_HASH_LEN));
	if (FINISH(solo, prs_ext_answer(&answer, &solo->ext, match, login)) != PRS_OK ||
	    prs_solo_sign(&x->reply, solo, &answer, login, prs_written(&auth_data), x->challenge) !=
		PRS_OK)
		return U2F_FAILED;
	return U2F_OK;
}

static enum status
authenticate(struct u2f_exchange *x, struct prs_solo *solo, struct prs_reader *r)
{
	struct prs_bytes id = prs_read_raw(r, prs_read_be(r, 1));
	uint8_t buffer[MAX_ALLOW_LIST], control = x->header->p1;
	struct prs_writer list = PRS_WRITER(buffer);
	struct prs_login login = { .present = control == WITH_TOUCH };
	struct prs_match match;
	enum status status;

	if (!prs_read_end(r) || id.len > sizeof(x->id) ||
	    (control != WITH_TOUCH && control != CHECK_ONLY && control != WITHOUT_TOUCH))
		return pass(x);
	x->credential.id = PRS_BYTES(x->id, prs_copy(x->id, id));
	prs_write_array(&list, 1);
	prs_write_descriptor(&list, id);
	login.allow_list = prs_written(&list);
	memcpy(login.rp_hash, x->credential.rp_hash, PRS_HASH_LEN);
	if (prs_solo_chain_answers(&match, solo, &login))
		return answer_with_chain(x, solo, &match, &login);
	if ((status = pass(x)) == U2F_OK)
		prs_solo_logged_in(solo, &match, &login, &x->credential);
	return status;
}

static enum status
dispatch(struct u2f_exchange *x, struct prs_solo *solo)
{
	struct prs_reader r = prs_reader(PRS_BYTES(x->data, x->len));
	uint8_t instruction = x->header->instruction;

	if (x->header->class != 0 || (instruction != REGISTER && instruction != AUTHENTICATE))
		return pass(x);
	if (solo->ext.role != PRS_ROLE_KEY)
		return U2F_UNSUPPORTED;
	prs_copy(x->challenge, prs_read_raw(&r, PRS_HASH_LEN));
	prs_copy(x->credential.rp_hash, prs_read_raw(&r, PRS_HASH_LEN));
	return instruction == REGISTER ? register_credential(x, solo) : authenticate(x, solo, &r);
}

void
prs_solo_u2f(struct prs_solo *solo, void *header, uint8_t *data, uint32_t len, void *response)
{
	struct u2f_exchange x = { .header = header, .len = len, .response = response };
	enum status status;

	x.data = data;
	x.reply = PRS_WRITER(x.response->data);
	prs_solo_listing_close(solo);
	if ((status = dispatch(&x, solo)) != U2F_OK)
		prs_write_rewind(&x.reply, 0);
	prs_write_be(&x.reply, status, STATUS_LEN);
	x.response->len = (uint16_t)x.reply.len;
	device_set_status(SOLO_IDLE);
}
