/* BEGIN and END, and the MACs of the messages between them. */
#include "ceremony.h"
#include "crypto.h"

#define IDLE_MS	    (5ULL * 60 * 1000)
#define LIFETIME_MS (2ULL * 60 * 60 * 1000)

#define MOVES_ACCOUNTS (DURING(RECOVER) | DURING(GIVE) | DURING(TAKE))
#define NAMES_DEVICES  (MOVES_ACCOUNTS | DURING(REVOKE))

/* The prompts of the purposes that have no terms. */
static const enum prs_action actions[] = {
	[PRS_PURPOSE_SET_UP] = PRS_ACTION_SET_UP,
	[PRS_PURPOSE_LIST] = PRS_ACTION_LIST,
	[PRS_PURPOSE_SYNC] = PRS_ACTION_SYNC,
	[PRS_PURPOSE_PUSH] = PRS_ACTION_PUSH,
	[PRS_PURPOSE_ROTATE] = PRS_ACTION_ROTATE,
};

void
prs_read_begin_args(struct prs_begin_args *args, struct prs_reader *r)
{
	prs_read_tuple(r, 3);
	args->purpose = prs_read_u32(r);
	prs_read_require(r, args->purpose != 0);
	args->terms = prs_read_encoding(r);
	prs_read_fixed(args->platform, r, PRS_POINT_LEN);
}

static bool
parse_terms(struct prs_terms *terms, enum prs_purpose purpose, struct prs_bytes encoding)
{
	struct prs_reader r = prs_reader(encoding);

	*terms = (struct prs_terms){ .purpose = purpose };
	if (prs_has_purpose(MOVES_ACCOUNTS, purpose)) {
		prs_read_tuple(&r, 4);
		prs_read_device_id(terms->lost, &r);
		prs_read_device_id(terms->peer, &r);
		terms->lost_name = prs_read_text(&r, PRS_MAX_NAME);
		terms->new_name = prs_read_text(&r, PRS_MAX_NAME);
	} else if (purpose == PRS_PURPOSE_REVOKE) {
		prs_read_tuple(&r, 2);
		prs_read_device_id(terms->lost, &r);
		terms->even_if_last = prs_read_bool(&r);
	} else {
		prs_read_tuple(&r, 0);
	}
	return prs_read_end(&r);
}

/* A PIN token covers only the client data hash, so that must be the hash of the whole request. */
static void
require_pin(struct prs_call *c, const struct prs_request *request)
{
	uint8_t hash[PRS_HASH_LEN];

	prs_require(c, request->verified, PRS_ERR_PIN_REQUIRED);
	prs_hash(hash, c, request->encoding);
	prs_require(c, prs_same(hash, request->client_data_hash, PRS_HASH_LEN), PRS_ERR_FORGED);
}

static void
open_ceremony(struct prs_ceremony *ceremony, const struct prs_terms *terms,
    const uint8_t key[PRS_SECRET_LEN], uint64_t now_ms)
{
	prs_wipe(ceremony, sizeof(*ceremony));
	ceremony->purpose = (uint8_t)terms->purpose;
	memcpy(ceremony->key, key, PRS_SECRET_LEN);
	ceremony->opened_ms = ceremony->used_ms = now_ms;
	memcpy(ceremony->lost, terms->lost, PRS_DEVICE_ID_LEN);
	memcpy(ceremony->peer, terms->peer, PRS_DEVICE_ID_LEN);
	ceremony->even_if_last = terms->even_if_last;
}

/*
 * BEGIN: with the PIN and a touch, opens a ceremony in place of any other. Its key comes from ECDH
 * of the platform's ephemeral key and a fresh one of the device's, whose point is the result.
 */
void
prs_op_begin(struct prs_call *c, const struct prs_role_table *role, const struct prs_device *device,
    struct prs_ceremony *ceremony, const struct prs_request *request,
    const struct prs_begin_args *args)
{
	uint8_t secret[PRS_SECRET_LEN], point[PRS_POINT_LEN], key[PRS_SECRET_LEN];
	struct prs_terms terms;

	if (!prs_require(c, prs_has_purpose(role->purposes, args->purpose), PRS_ERR_UNSUPPORTED))
		return;
	prs_require(c, parse_terms(&terms, (enum prs_purpose)args->purpose, args->terms),
	    PRS_ERR_MALFORMED);
	require_pin(c, request);

	prs_make_key(secret, point, c);
	prs_agree(key, c, secret, args->platform, PRS_LABEL_CEREMONY,
	    PRS_BYTES(request->client_data_hash, PRS_HASH_LEN));
	if (prs_has_purpose(NAMES_DEVICES, terms.purpose))
		role->confirm_terms(c, device, &terms);
	else
		prs_confirm(c, &(struct prs_prompt){ .action = actions[terms.purpose] });
	if (prs_ok(c))
		open_ceremony(ceremony, &terms, key, c->host->now_ms(c->arg));

	prs_write_array(&c->reply, 1);
	prs_write_fixed(&c->reply, point, PRS_POINT_LEN);
	WIPE(secret);
	WIPE(key);
}

/* END: closes the ceremony. Its key is kept until the MAC of this reply has been made. */
void
prs_op_end(struct prs_call *c, struct prs_ceremony *ceremony)
{
	if (prs_ok(c))
		ceremony->purpose = 0;
}

/* HMAC(key, label || be32(counter) || client data hash || message) */
static void
mac_message(uint8_t mac[PRS_HASH_LEN], struct prs_call *c, const uint8_t key[PRS_SECRET_LEN],
    const char *label, uint32_t counter, const uint8_t client_data_hash[PRS_HASH_LEN],
    struct prs_bytes message)
{
	uint8_t number[sizeof(counter)];
	struct prs_writer w = PRS_WRITER(number);
	const struct prs_bytes parts[] = { prs_label(label), PRS_ARRAY(number),
		PRS_BYTES(client_data_hash, PRS_HASH_LEN), message };

	prs_write_be(&w, counter, sizeof(counter));
	prs_mac(mac, c, key, parts, PRS_COUNT(parts));
}

/* A wrong MAC leaves the ceremony open. Otherwise any client could end another's. */
void
prs_ceremony_admit(
    struct prs_call *c, struct prs_ceremony *ceremony, const struct prs_request *request)
{
	const uint64_t now = c->host->now_ms(c->arg);
	uint8_t mac[PRS_HASH_LEN];

	if (now - ceremony->used_ms > IDLE_MS || now - ceremony->opened_ms > LIFETIME_MS)
		prs_wipe(ceremony, sizeof(*ceremony));
	prs_require(c, ceremony->purpose != 0, PRS_ERR_CEREMONY);
	mac_message(mac, c, ceremony->key, PRS_LABEL_REQUEST, ceremony->counter + 1,
	    request->client_data_hash, request->under_mac);
	if (prs_require(c, prs_equal(PRS_ARRAY(mac), request->mac), PRS_ERR_CEREMONY)) {
		ceremony->counter++;
		ceremony->used_ms = now;
	}
	WIPE(mac);
}

void
prs_ceremony_mac_result(uint8_t mac[PRS_HASH_LEN], struct prs_call *c,
    struct prs_ceremony *ceremony, const struct prs_request *request, struct prs_bytes result)
{
	mac_message(mac, c, ceremony->key, PRS_LABEL_REPLY, ceremony->counter,
	    request->client_data_hash, result);
	if (ceremony->purpose == 0)
		prs_wipe(ceremony, sizeof(*ceremony));
}
