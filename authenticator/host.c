#include <stdio.h>
#include <string.h>

#include "authenticator/ctap/device.h"
#include "authenticator/host.h"
#include "authenticator/store/secret.h"
#include "prs/crypto.h"
#include "util/clock.h"
#include "util/text.h"

#define CODE_SIZE sizeof("123 456")
#define NAME_SIZE PRS_ESCAPED_SIZE(PRS_MAX_NAME)
#define LINE_SIZE (2 * NAME_SIZE + 128)

static struct store *
store_of(void *device)
{
	return ((struct device *)device)->store;
}

static enum prs_result
load(void *device, struct prs_writer *value, struct prs_bytes name)
{
	return secret_load(value, store_of(device), SECRET_EXTENSION, name);
}

static enum prs_result
next(void *device, struct prs_writer *name, struct prs_bytes after)
{
	return secret_next(name, store_of(device), SECRET_EXTENSION, after);
}

static enum prs_result
save(void *device, struct prs_bytes name, struct prs_bytes value)
{
	return secret_save(store_of(device), SECRET_EXTENSION, name, value);
}

static enum prs_result
erase(void *device, struct prs_bytes name)
{
	return secret_erase(store_of(device), SECRET_EXTENSION, name);
}

static enum prs_result
make(void *device, struct prs_writer *id, uint8_t point[PRS_POINT_LEN],
    const uint8_t rp_hash[PRS_HASH_LEN], uint8_t protect)
{
	struct prs_credential info = { .protect = protect };
	struct credential c;
	enum prs_result r;

	memcpy(info.rp_hash, rp_hash, PRS_HASH_LEN);
	if ((r = credential_generate(&c, &info)) == PRS_OK &&
	    (r = credential_save(store_of(device), &c)) == PRS_OK) {
		prs_write_raw(id, c.info.id);
		memcpy(point, c.info.point, PRS_POINT_LEN);
	}
	prs_wipe(&c, sizeof(c));
	return r;
}

static enum prs_result
sign(void *device, uint8_t sig[PRS_SIG_LEN], const uint8_t rp_hash[PRS_HASH_LEN],
    struct prs_bytes id, const uint8_t digest[PRS_HASH_LEN])
{
	struct credential c;
	enum prs_result r;

	if ((r = credential_load(&c, store_of(device), rp_hash, id)) == PRS_OK)
		r = prs_crypto_sign(sig, c.secret, digest);
	prs_wipe(&c, sizeof(c));
	return r;
}

static enum prs_result
drop(void *device, const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id)
{
	return credential_delete(store_of(device), rp_hash, id);
}

static enum prs_result
adopt(void *device, const struct prs_credential *info)
{
	struct credential c;
	enum prs_result r;

	if ((r = credential_load(&c, store_of(device), info->rp_hash, info->id)) == PRS_OK) {
		c.info.discoverable = info->discoverable;
		credential_describe(&c, info);
		r = credential_save(store_of(device), &c);
	}
	prs_wipe(&c, sizeof(c));
	return r;
}

/*
 * For a rotation: the replacement keeps its own id and key pair, and takes the secrets and names of
 * the credential that it replaces.
 */
static enum prs_result
copy_secrets(
    void *device, const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes from, struct prs_bytes to)
{
	struct credential replaced, replacement;
	enum prs_result r;

	if ((r = credential_load(&replaced, store_of(device), rp_hash, from)) == PRS_OK &&
	    (r = credential_load(&replacement, store_of(device), rp_hash, to)) == PRS_OK) {
		replaced.info.id = replacement.info.id;
		replaced.info.discoverable = false;
		memcpy(replaced.info.point, replacement.info.point, PRS_POINT_LEN);
		memcpy(replaced.secret, replacement.secret, PRS_SECRET_LEN);
		r = credential_save(store_of(device), &replaced);
	}
	prs_wipe(&replaced, sizeof(replaced));
	prs_wipe(&replacement, sizeof(replacement));
	return r;
}

static const char *
format_code(char out[CODE_SIZE], uint32_t code)
{
	snprintf(out, CODE_SIZE, "%03u %03u", code / 1000 % 1000, code % 1000);
	return out;
}

static bool
describe(char out[LINE_SIZE], const struct prs_prompt *prompt, enum prs_role role)
{
	char subject[NAME_SIZE], object[NAME_SIZE], code[CODE_SIZE];

	prs_text_escape(subject, sizeof(subject), prompt->subject);
	prs_text_escape(object, sizeof(object), prompt->object);
	switch (prompt->action) {
	case PRS_ACTION_SET_UP:
		snprintf(out, LINE_SIZE, "set up recovery on this %s", store_role_name(role));
		return true;
	case PRS_ACTION_LIST:
		snprintf(
		    out, LINE_SIZE, "list the sites that this %s knows", store_role_name(role));
		return true;
	case PRS_ACTION_RECOVER:
		snprintf(out, LINE_SIZE, "move every account of \"%s\" to \"%s\"", subject, object);
		return true;
	case PRS_ACTION_SYNC:
		snprintf(out, LINE_SIZE, "log in to the recovery service");
		return true;
	case PRS_ACTION_PAIR:
		format_code(code, prompt->code);
		if (prompt->subject.len > 0)
			snprintf(
			    out, LINE_SIZE, "pair with \"%s\", if it too shows %s", subject, code);
		else
			snprintf(out, LINE_SIZE, "pair with the old key, if it too shows %s", code);
		return true;
	case PRS_ACTION_TRANSFER:
		snprintf(out, LINE_SIZE, "hand every account of \"%s\" to \"%s\"", subject, object);
		return true;
	case PRS_ACTION_JOIN:
		snprintf(out, LINE_SIZE, "let the backup \"%s\" recover this key too", subject);
		return true;
	case PRS_ACTION_PUSH:
		snprintf(out, LINE_SIZE, "send this key's pending chains to their sites");
		return true;
	case PRS_ACTION_ROTATE:
		snprintf(
		    out, LINE_SIZE, "replace the credentials that a retired backup could recover");
		return true;
	case PRS_ACTION_RETIRE:
		snprintf(out, LINE_SIZE, "stop using the backup \"%s\"", subject);
		return true;
	case PRS_ACTION_REVOKE:
	case PRS_ACTION_REVOKE_LAST:
		snprintf(out, LINE_SIZE, "REMOVE the key \"%s\" from its sites%s", subject,
		    prompt->action == PRS_ACTION_REVOKE ? "" :
							  ", even where it is the last way in");
		return true;
	}
	return false;
}

static enum prs_result
confirm(void *arg, const struct prs_prompt *prompt)
{
	struct device *device = arg;
	char action[LINE_SIZE];
	enum prs_result r;

	if (!describe(action, prompt, device->store->role))
		return PRS_ERR_HOST;
	if ((r = presence_ask(device->presence, device->request, action)) == PRS_OK)
		token_spend(&device->token);
	return r;
}

static void
show_code(void *arg, uint32_t code)
{
	const struct device *device = arg;
	char digits[CODE_SIZE], line[LINE_SIZE];

	snprintf(line, sizeof(line), "pairing code: %s", format_code(digits, code));
	presence_show(device->presence, line);
}

static uint64_t
now_ms(void *device)
{
	(void)device;
	return prs_clock_ms();
}

void
host_set_callbacks(struct prs_host *host)
{
	*host = (struct prs_host){
		.load = load,
		.next = next,
		.save = save,
		.erase = erase,
		.credential_make = make,
		.credential_sign = sign,
		.credential_drop = drop,
		.credential_adopt = adopt,
		.confirm = confirm,
		.show_code = show_code,
		.now_ms = now_ms,
		.credential_bequeath = copy_secrets,
	};
	prs_crypto_set_callbacks(host);
}
