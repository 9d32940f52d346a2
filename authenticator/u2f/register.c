/* U2F_REGISTER: section 4. */
#include "authenticator/ctap/site.h"
#include "authenticator/u2f/u2f.h"
#include "prs/crypto.h"

#define REPLY_START  0x05
#define SIGNED_START "\0"
#define UNCOMPRESSED "\4"

static enum prs_result
attest(struct prs_writer *w, const struct device *device, const struct credential *c,
    const struct u2f_command *command)
{
	const struct prs_bytes message[] = { PRS_LITERAL(SIGNED_START), command->rp_hash,
		command->challenge, c->info.id, PRS_LITERAL(UNCOMPRESSED),
		PRS_ARRAY(c->info.point) };
	struct attester attester;
	enum prs_result r = attester_get(&attester, device->attestation);

	if (r == PRS_OK) {
		prs_write_be(w, REPLY_START, 1);
		prs_write_raw(w, PRS_LITERAL(UNCOMPRESSED));
		prs_write_raw(w, PRS_ARRAY(c->info.point));
		prs_write_be(w, CREDENTIAL_ID_LEN, 1);
		prs_write_raw(w, c->info.id);
		prs_write_raw(w, PRS_BYTES(attester.path, attester.lengths[0]));
		r = prs_crypto_sign_message(w, attester.secret, message, PRS_COUNT(message));
	}
	prs_wipe(&attester, sizeof(attester));
	return r;
}

static enum prs_result
create(
    struct prs_writer *reply, struct device *device, const struct u2f_command *command, bool keep)
{
	struct prs_credential info = { .protect = PRS_PROTECT_NONE };
	struct prs_writer no_output = { 0 };
	struct credential c;
	enum prs_result r;

	prs_copy(info.rp_hash, command->rp_hash);
	if ((r = credential_generate(&c, &info)) == PRS_OK &&
	    (r = attest(reply, device, &c, command)) == PRS_OK && keep &&
	    (r = credential_save(device->store, &c)) == PRS_OK)
		r = prs_ext_register(&no_output, &device->ext, &c.info, PRS_NOTHING);
	prs_wipe(&c, sizeof(c));
	return r;
}

enum u2f_status
u2f_register(struct prs_writer *reply, struct device *device, struct u2f_command *command)
{
	enum u2f_status status;
	enum site_kind kind;
	enum prs_result r;

	if (!prs_read_end(&command->rest))
		return U2F_WRONG_LENGTH;
	if ((r = site_classify(&kind, command->rp_hash.ptr)) != PRS_OK)
		return u2f_status(r);
	if (kind == SITE_RESERVED)
		return U2F_WRONG_DATA;
	status = kind == SITE_DUMMY ?
	    u2f_touch(device, "choose", PRS_LITERAL("this device"), command) :
	    u2f_touch(device, "register at", PRS_NOTHING, command);
	if (status != U2F_OK)
		return status;
	assertions_clear(&device->assertions);
	return u2f_status(create(reply, device, command, kind == SITE_REAL));
}
