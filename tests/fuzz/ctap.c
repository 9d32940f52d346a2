/*
 * prs-key's commands, in CTAP2 and U2F, with its real store. The key starts with no PIN, and with
 * one account that it has recovered. An input is a series of [kind, number, bytes].
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "authenticator/ctap/device.h"
#include "authenticator/u2f/u2f.h"
#include "fuzz.h"
#include "prs/crypto.h"
#include "prs/ctaphid.h"
#include "tests/unit/ext/client.h"
#include "util/clock.h"
#include "util/text.h"

#define MAX_REQUESTS 24

enum step_kind {
	KIND_CTAP,  /* the command, and its parameters */
	KIND_U2F,   /* unused; the APDU */
	KIND_WAIT,  /* milliseconds, of which an odd number makes the user refuse from then on */
	KIND_OTHER, /* another client, whose number this is, sends from now on */
	KIND_ROLE,
};

static const struct key_attestation attestation;
static struct store store;
static struct device device;
static char directory[] = P_tmpdir "/prs-fuzz-XXXXXX";
static uint64_t now;
static enum prs_result touch;

uint64_t
prs_clock_ms(void)
{
	return now;
}

void
presence_show(const struct presence *presence, const char *line)
{
	REQUIRE(presence == NULL && prs_text_is_plain(prs_string(line)));
}

enum prs_result
presence_ask(const struct presence *presence, struct request *request, const char *action)
{
	(void)request;
	presence_show(presence, action);
	return touch;
}

enum prs_result
presence_poll(const struct presence *presence, const char *action,
    const uint8_t subject[PRESENCE_SUBJECT_LEN])
{
	(void)subject;
	return presence_ask(presence, NULL, action);
}

/* Authenticator data has CBOR after its packed fields: a credential's key, and extensions. */
static void
check_reply(uint32_t command, struct prs_bytes body)
{
	struct prs_reader map = prs_read_document(body), field;
	struct prs_auth_data auth;

	REQUIRE(!map.failed);
	fuzz_check_reply(body);
	if (command == PRS_CTAP_MAKE_CREDENTIAL)
		prs_map_int(&field, &map, PRS_MC_REPLY_AUTH_DATA);
	else if (command == PRS_CTAP_GET_ASSERTION || command == CTAP_GET_NEXT_ASSERTION)
		prs_map_int(&field, &map, PRS_GA_REPLY_AUTH_DATA);
	else
		return;
	REQUIRE(prs_auth_data_parse(&auth, prs_read_bytes(&field, SIZE_MAX), false));
	if (auth.key.len > 0)
		fuzz_check_reply(auth.key);
	if (auth.extensions.len > 0)
		fuzz_check_reply(auth.extensions);
}

/* The reply lasts until the next. */
static struct prs_bytes
exchange(enum step_kind kind, uint32_t command, struct prs_bytes parameters, uint64_t sender)
{
	static uint8_t buffer[PRS_HID_MAX_MESSAGE], reply_buffer[PRS_MAX_REPLY];
	struct prs_writer message = PRS_WRITER(buffer), reply = PRS_WRITER(reply_buffer);
	struct request request = { .sender = sender, .u2f = kind == KIND_U2F };
	const size_t changes = sandbox_changes;
	struct prs_reader r;
	uint32_t status;

	if (!request.u2f)
		prs_write_be(&message, command, 1);
	prs_write_raw(&message, parameters);
	if ((request.message = fuzz_copy(prs_written(&message))).len == 0)
		return PRS_NOTHING;
	device_answer(&reply, &device, &request);
	r = prs_reader(prs_written(&reply));
	if (request.u2f)
		prs_read_raw(&r, reply.len - 2);
	status = prs_read_be(&r, request.u2f ? 2 : 1);
	REQUIRE(!r.failed && status != PRS_ERR_HOST && status != PRS_ERR_CORRUPT &&
	    status != U2F_FAILED);
	REQUIRE(r.rest.len == 0 || status == PRS_OK);
	if (r.rest.len > 0)
		check_reply(command, r.rest);
	/* A refusal changes nothing, but that a PIN is counted. */
	REQUIRE(sandbox_changes == changes || status == (request.u2f ? U2F_OK : PRS_OK) ||
	    (!request.u2f && request.message.ptr[0] == CTAP_CLIENT_PIN));
	return prs_written(&reply);
}

static void
plug_in(void)
{
	device_stop(&device);
	sandbox_begin();
	fuzz_dice = now = 1;
	touch = PRS_OK;
	store.role = PRS_ROLE_KEY;
	REQUIRE(device_start(&device, &store, NULL, &attestation) == PRS_OK);
}

void
fuzz_run(struct prs_reader *r)
{
	uint64_t sender = 0;

	plug_in();
	for (size_t i = 0; i < MAX_REQUESTS && fuzz_more(r); i++) {
		struct prs_bytes bytes;
		enum step_kind kind;
		uint32_t number;

		prs_read_tuple(r, 3);
		kind = prs_read_u8(r, KIND_ROLE);
		number = prs_read_u32(r);
		bytes = prs_read_bytes(r, SIZE_MAX);
		if (kind == KIND_WAIT) {
			now += number;
			touch = number % 2 == 0 ? PRS_OK : PRS_ERR_DENIED;
		} else if (kind == KIND_OTHER) {
			sender = number;
		} else if (kind == KIND_ROLE && i == 0) {
			store.role = PRS_ROLE_BACKUP;
			REQUIRE(store_erase(&store) == PRS_OK && store_commit(&store) == PRS_OK);
			REQUIRE(device_forget(&device) == PRS_OK);
		} else if (kind != KIND_ROLE) {
			exchange(kind, number & 0xff, bytes, sender);
		}
	}
}

/*
 * $0 is the recovered account's site, $1 the site's hash, $2 the account's old id, $3 the PIN's
 * hash, and $4 the id of the first credential that an input makes.
 */
/* clang-format off */
#define CTAP(command, map) "[0 " #command " <{" map "}>]"
#define U2F(apdu)	   "[1 0 <" apdu ">]"
#define PEER		   "{1:2 3:-25 -1:1 -2:#32 -3:#32}"
#define NEW_PIN		   "<_16 `1234` _60>"
#define SET_PIN		   CTAP(6, "1:2 2:3 3:" PEER "4:#32 5:" NEW_PIN)
#define TOKEN		   CTAP(6, "1:2 2:9 3:" PEER "6:<_16 $3> 9:0x37")
#define ACCOUNT		   "1:#32 2:{'id':$0 'name':'X'} 3:{'id':<1> 'name':'a' 'displayName':'A'}" \
			   "4:[{'alg':-7 'type':'public-key'}]"
#define MAKE		   CTAP(1, ACCOUNT "7:{'rk':T}")
#define OLD_ID		   "{'id':<$2> 'type':'public-key'}"
#define NEW_ID		   "{'id':<$4> 'type':'public-key'}"
#define MANAGE(sub, map)   CTAP(10, "1:" #sub " 2:{" map "} 3:2 4:#32")
#define OPERATE(op, rest)  CTAP(2, "1:'prs-recovery.invalid' 2:#32 4:{'prsRecovery':" op "}" rest)
#define NEXT		   "[0 8 <>]"

static const char *const seeds[] = {
	"[0 4 <>] [0 11 <>]" CTAP(6, "2:1") CTAP(6, "1:1 2:2") "[2 20000 <>] [0 7 <>]",
	MAKE "[0 7 <>] [4 0 <>] [3 1 <>]",
	MAKE CTAP(2, "1:$0 2:#32 4:{'prsRecovery':T}") NEXT NEXT,
	MAKE CTAP(1, ACCOUNT "5:[" NEW_ID "]") MAKE,
	CTAP(2, "1:$0 2:#32 3:[" OLD_ID "] 5:{'up':T}"),
	CTAP(1, ACCOUNT "6:{'credBlob':#8 'credProtect':1 'hmac-secret':T 'prsRecovery':[]"
		"'largeBlobKey':T 'minPinLength':T} 7:{'rk':T}")
	    CTAP(2, "1:$0 2:#32 3:[" NEW_ID "] 4:{'credBlob':T"
		"'hmac-secret':{1:" PEER "2:#80 3:#32 4:2} 'largeBlobKey':T}"),
	SET_PIN TOKEN CTAP(1, ACCOUNT "7:{'rk':T} 8:#32 9:2")
	    TOKEN CTAP(2, "1:$0 2:#32 6:#32 7:2") NEXT,
	SET_PIN CTAP(6, "1:1 2:5 3:" PEER "6:<$3>") CTAP(0x41, "1:1 3:1 4:#16")
	    CTAP(6, "1:2 2:4 3:" PEER "4:#32 5:" NEW_PIN "6:<_16 $3>"),
	MAKE SET_PIN TOKEN MANAGE(1, "") MANAGE(2, "") MANAGE(3, "") MANAGE(4, "1:<$1>")
	    MANAGE(5, "") MANAGE(7, "2:" NEW_ID "3:{'id':<1> 'name':'b'}") MANAGE(6, "2:" NEW_ID),
	SET_PIN TOKEN CTAP(13, "1:2 3:2 4:#32") CTAP(13, "1:3 2:{1:5 2:[$0] 3:T} 3:2 4:#32") TOKEN,
	CTAP(12, "2:<[1]> 3:0 4:18") CTAP(12, "2:#16 3:2") CTAP(12, "1:99 3:0")
	    SET_PIN TOKEN CTAP(12, "2:<1> 3:0 4:17 5:#32 6:2"),
	SET_PIN TOKEN OPERATE("[3 [2 [] #64]]", "6:#32 7:2") OPERATE("[20 [0] #32]", "5:{'up':F}"),
	"[4 0 <>] [0 4 <>]" SET_PIN CTAP(6, "1:2 2:9 3:" PEER "6:<_16 $3> 9:2 10:$0")
	    OPERATE("[1 []]", "") MAKE,
	U2F("0 3 0 0") U2F("0 1 0 0 0 0 `\x40` $1 $1 0 0"),
	MAKE U2F("0 2 3 0 `\x61` $1 $1 `\x20` $4") U2F("0 2 7 0 `\xc1` $1 $1 `\x80` $2"),
	U2F("0 2 3 0 `\xc1` $1 $1 `\x80` $2"),
};
/* clang-format on */

static void
clean_up(void)
{
	device_stop(&device);
	store_shred(&store, STORE_JOURNAL);
	store_shred(&store, STORE_FILE);
	store_close(&store);
	remove(directory);
}

/* The unit tests' client recovers an account, with this key's host in the place of a fake. */
static void
inherit(struct account *account)
{
	struct fake *lost = fake_new(PRS_ROLE_KEY), *backup = fake_new(PRS_ROLE_BACKUP);
	struct fake *new_key = fake_new(PRS_ROLE_KEY);
	struct prs_reader reply, descriptor;

	REQUIRE(device_start(&device, &store, NULL, &attestation) == PRS_OK);
	new_key->ext = device.ext;
	op(new_key, PRS_OP_INFO, 0);
	assert_ok(send_op(new_key));
	reply = prs_reader(prs_written(&new_key->reply));
	prs_map_int(&descriptor, &reply, PRS_GA_REPLY_CREDENTIAL);
	prs_copy(new_key->id, prs_read_descriptor(&descriptor));
	set_up(account, lost, backup);
	recover(backup, lost, new_key);
	REQUIRE(store_commit(&store) == PRS_OK);
}

static struct prs_bytes
first_id(const struct prs_bytes *values)
{
	uint8_t buffer[PRS_MAX_REQUEST];
	struct prs_writer w = PRS_WRITER(buffer);
	struct prs_reader reply, field;
	struct prs_auth_data auth;

	plug_in();
	fuzz_write(&w, "{" ACCOUNT "}", values);
	reply = prs_reader(exchange(KIND_CTAP, PRS_CTAP_MAKE_CREDENTIAL, prs_written(&w), 0));
	prs_read_be(&reply, 1);
	prs_map_int(&field, &reply, PRS_MC_REPLY_AUTH_DATA);
	REQUIRE(prs_auth_data_parse(&auth, prs_read_bytes(&field, SIZE_MAX), false));
	return fuzz_copy(auth.id);
}

void
fuzz_setup(void)
{
	uint8_t site[PRS_MAX_REQUEST], pin_hash[PRS_HASH_LEN];
	struct prs_writer w = PRS_WRITER(site);
	struct prs_bytes values[5];
	struct account account;

	REQUIRE(client_start(NULL) == 0 && mkdtemp(directory) != NULL);
	REQUIRE(store_lock(&store, directory, true) && store_open(&store, PRS_ROLE_KEY));
	atexit(clean_up);
	inherit(&account);
	prs_write_text(&w, account.credential.rp_id);
	assert_ok(prs_crypto_sha256(pin_hash, &PRS_LITERAL("1234"), 1));
	values[0] = prs_written(&w);
	values[1] = PRS_ARRAY(account.credential.rp_hash);
	values[2] = account.credential.id;
	values[3] = PRS_BYTES(pin_hash, PRS_HASH_LEN / 2);
	values[4] = first_id(values);
	for (size_t i = 0; i < PRS_COUNT(seeds); i++)
		fuzz_seed_text(seeds[i], values);
}
