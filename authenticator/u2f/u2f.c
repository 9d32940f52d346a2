#include <inttypes.h>
#include <stdio.h>

#include "authenticator/ctap/consent.h"
#include "authenticator/u2f/u2f.h"
#include "prs/crypto.h"

enum u2f_instruction {
	REGISTER = 0x01,
	AUTHENTICATE = 0x02,
	VERSION = 0x03,
};

enum u2f_status
u2f_status(enum prs_result r)
{
	switch (r) {
	case PRS_OK:
		return U2F_OK;
	case PRS_ERR_NOT_FOUND:
		return U2F_WRONG_DATA;
	/* U2F has no way to say no: the client asks again until it gives up. */
	case PRS_ERR_TIMEOUT:
	case PRS_ERR_DENIED:
		return U2F_NEEDS_TOUCH;
	case PRS_ERR_FULL:
		return U2F_FULL;
	default:
		return U2F_FAILED;
	}
}

enum u2f_status
u2f_touch(struct device *device, const char *verb, struct prs_bytes rp_id,
    const struct u2f_command *command)
{
	char label[sizeof("U2F site 0123456789abcdef")], action[CONSENT_ACTION_SIZE];
	const struct prs_bytes parts[] = { prs_string(verb), command->rp_hash, command->challenge };
	struct prs_reader hash = prs_reader(command->rp_hash);
	uint64_t start = (uint64_t)prs_read_be(&hash, 4) << 32;
	uint8_t subject[PRS_HASH_LEN];
	enum prs_result r;

	snprintf(label, sizeof(label), "U2F site %016" PRIx64, start | prs_read_be(&hash, 4));
	consent_describe(action, verb, rp_id.len > 0 ? rp_id : prs_string(label));
	if ((r = prs_crypto_sha256(subject, parts, PRS_COUNT(parts))) == PRS_OK &&
	    (r = presence_poll(device->presence, action, subject)) == PRS_OK)
		token_spend(&device->token);
	return u2f_status(r);
}

/*
 * Takes the data from the body of an APDU, in the short form or the extended one: ISO 7816-4,
 * section 5.1. Clients differ in the length that they expect back, so that is not read.
 */
static struct prs_bytes
read_data(struct prs_reader *body)
{
	struct prs_bytes data = PRS_NOTHING;
	size_t len;

	if (body->rest.len > 1) {
		if ((len = prs_read_be(body, 1)) == 0 && body->rest.len > 2)
			len = prs_read_be(body, 2);
		data = prs_read_raw(body, len);
	}
	prs_read_require(body, body->rest.len <= 2);
	return data;
}

enum u2f_status
u2f_answer(struct prs_writer *reply, struct device *device)
{
	struct prs_reader apdu = prs_reader(device->request->message);
	uint32_t class = prs_read_be(&apdu, 1), instruction = prs_read_be(&apdu, 1);
	struct u2f_command command = { .control = (uint8_t)prs_read_be(&apdu, 1) };
	struct key_settings settings;
	enum prs_result r;

	prs_read_be(&apdu, 1); /* P2, which no command uses */
	command.rest = prs_reader(read_data(&apdu));
	if (apdu.failed)
		return U2F_WRONG_LENGTH;
	if (class != 0)
		return U2F_UNKNOWN_CLASS;
	if (instruction < REGISTER || instruction > VERSION || device->store->role != PRS_ROLE_KEY)
		return U2F_UNKNOWN_INSTRUCTION;
	if (instruction == VERSION) {
		prs_write_raw(reply, PRS_LITERAL(U2F_VERSION));
		return prs_read_end(&command.rest) ? U2F_OK : U2F_WRONG_LENGTH;
	}
	if ((r = settings_load(&settings, device->store)) != PRS_OK)
		return u2f_status(r);
	/* CTAP 2.1, section 7.2.2: U2F cannot carry a PIN. */
	if (settings.always_uv)
		return U2F_NOT_ALLOWED;
	command.challenge = prs_read_raw(&command.rest, PRS_HASH_LEN);
	command.rp_hash = prs_read_raw(&command.rest, PRS_HASH_LEN);
	return instruction == REGISTER ? u2f_register(reply, device, &command) :
					 u2f_authenticate(reply, device, &command);
}
