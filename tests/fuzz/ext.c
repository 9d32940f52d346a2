/*
 * The extension's hooks, in both roles, and the formats of records and cards. The unit tests' story
 * of a key's life is told once, and each device is kept as it was before each call. An input is the
 * number of such a moment, and then calls to that device.
 */
#include <stdlib.h>
#include <string.h>

#include "fuzz.h"
#include "tests/unit/ext/client.h"

#define MAX_MOMENTS 512
#define MAX_CALLS   24
#define SEED_CALLS  6

/* Each call is [hook, number, bytes], and for the last three also the site's hash. */
enum hook {
	HOOK_OPERATE,  /* whether the PIN was given; the input */
	HOOK_WAIT,     /* milliseconds; a part of a record, for the parsers alone */
	HOOK_REGISTER, /* the room for the output; the input */
	HOOK_LOGIN,    /* bits for input, present and verified; an allow list */
	HOOK_FORGET,   /* unused; an id */
};

struct call {
	enum hook hook;
	uint32_t number;
	struct prs_bytes bytes;
	uint8_t site[PRS_HASH_LEN];
};

static struct moment {
	struct fake fake;
	uint64_t random;
	uint8_t buffer[2 * PRS_MAX_REQUEST];
	struct prs_bytes call; /* the one that the story made */
} moments[MAX_MOMENTS];
static size_t moment_count;
static bool telling;
static struct prs_host host; /* the fake one, with little room */

static void
write_call(struct prs_writer *w, const struct call *call)
{
	prs_write_array(w, call->hook < HOOK_REGISTER ? 3 : 4);
	prs_write_uint(w, call->hook);
	prs_write_uint(w, call->number);
	prs_write_bytes(w, call->bytes);
	if (call->hook >= HOOK_REGISTER)
		prs_write_bytes(w, PRS_ARRAY(call->site));
}

static bool
read_call(struct call *call, struct prs_reader *r)
{
	const size_t fields = prs_read_array(r, 4);

	*call = (struct call){ .hook = prs_read_u8(r, HOOK_FORGET) };
	call->number = prs_read_u32(r);
	call->bytes = fuzz_copy(prs_read_bytes(r, SIZE_MAX));
	if (fields == 4)
		prs_read_fixed(call->site, r, sizeof(call->site));
	return !r->failed;
}

static void
remember(const struct prs_ext *ext, struct call call, const uint8_t *site)
{
	struct moment *moment = &moments[moment_count];
	struct prs_writer w;

	if (!telling)
		return;
	REQUIRE(++moment_count < MAX_MOMENTS);
	moment->fake = *(const struct fake *)ext->arg;
	moment->random = fuzz_dice;
	if (site != NULL)
		memcpy(call.site, site, sizeof(call.site));
	w = PRS_WRITER(moment->buffer);
	write_call(&w, &call);
	moment->call = prs_written(&w);
}

WRAP(enum prs_result, prs_ext_operate, struct prs_writer *reply, struct prs_ext *ext,
    const uint8_t *hash, struct prs_bytes input, bool verified)
{
	ext->host = &host;
	remember(ext, (struct call){ HOOK_OPERATE, verified, input, { 0 } }, NULL);
	return REAL(prs_ext_operate)(reply, ext, hash, input, verified);
}

WRAP(enum prs_result, prs_ext_register, struct prs_writer *output, struct prs_ext *ext,
    const struct prs_credential *credential, struct prs_bytes input)
{
	remember(
	    ext, (struct call){ HOOK_REGISTER, PRS_MAX_REPLY, input, { 0 } }, credential->rp_hash);
	return REAL(prs_ext_register)(output, ext, credential, input);
}

WRAP(enum prs_result, prs_ext_match, struct prs_match *match, struct prs_ext *ext,
    const struct prs_login *login)
{
	const uint32_t bits = login->input + 2U * login->present + 4U * login->verified;

	remember(ext, (struct call){ HOOK_LOGIN, bits, login->allow_list, { 0 } }, login->rp_hash);
	return REAL(prs_ext_match)(match, ext, login);
}

/* A format may skip what it does not know. What it then writes must read back as the same. */
static void
rewrite(struct prs_writer *w, struct prs_bytes part, size_t format)
{
	struct prs_reader r = prs_reader(part);
	struct prs_credential about;
	struct prs_signed object;
	struct prs_core core;
	struct prs_note note;
	struct prs_hop hop;

	if (format == 0 && prs_signed_parse(&object, part) && prs_core_parse(&core, object.body)) {
		prs_write_array(w, 2);
		prs_write_core(w, &core);
		prs_write_bytes(w, PRS_ARRAY(object.sig));
	} else if (format == 1 && prs_about_parse(&about, part)) {
		prs_write_about(w, &about);
	} else if (format == 2 && prs_note_parse(&note, part)) {
		prs_write_note(w, &note);
	} else if (format == 3 && prs_hop_parse(&hop, part)) {
		prs_write_hop_head(w, hop.from_id);
		prs_write_raw(w, hop.step);
	} else if (format == 4) {
		prs_read_card(&note.card, &r);
		if (!r.failed)
			prs_write_card(w, &note.card);
	}
}

static void
require_round_trips(struct prs_bytes part)
{
	static uint8_t buffers[2][FUZZ_MAX_INPUT];

	for (size_t format = 0; format < 5; format++) {
		struct prs_writer once = PRS_WRITER(buffers[0]), twice = PRS_WRITER(buffers[1]);

		rewrite(&once, part, format);
		if (once.len == 0)
			continue;
		rewrite(&twice, prs_written(&once), format);
		REQUIRE(!once.failed && prs_equal(prs_written(&once), prs_written(&twice)));
		fuzz_check_input(prs_written(&once)); /* a hop's step is copied unread */
	}
}

static enum prs_result
operate(struct fake *fake, const struct call *call)
{
	uint8_t hash[PRS_HASH_LEN];
	enum prs_result r;

	memset(hash, FUZZ_BYTE, sizeof(hash));
	r = prs_ext_operate(&fake->reply, &fake->ext, hash, call->bytes, call->number != 0);
	if (r == PRS_OK) {
		REQUIRE(fake->reply.len < PRS_MAX_REPLY);
		REQUIRE(!prs_read_document(prs_written(&fake->reply)).failed);
		fuzz_check_reply(prs_written(&fake->reply));
	}
	return r;
}

static enum prs_result
make_credential(struct fake *fake, const struct call *call)
{
	struct account account;
	enum prs_result r;

	if (fake->storage.credentials == MAX_CREDENTIALS)
		return PRS_ERR_FULL;
	account_make(&account, fake);
	memcpy(account.credential.rp_hash, call->site, PRS_HASH_LEN);
	account.credential.discoverable = call->number % 2 == 0;
	account.credential.has_secrets = call->number % 3 == 0;
	fake->reply.size = call->number % (PRS_MAX_REPLY + 1);
	r = prs_ext_register(&fake->reply, &fake->ext, &account.credential, call->bytes);
	if (r == PRS_OK && fake->reply.len > 0)
		fuzz_check_reply(prs_written(&fake->reply));
	return r;
}

/* The host checks an allow list before the extension sees it. */
static bool
is_allow_list(struct prs_bytes list)
{
	struct prs_reader r = prs_read_document(list);

	for (size_t left = prs_read_array(&r, SIZE_MAX); left > 0; left--)
		prs_read_descriptor(&r);
	return list.len == 0 || prs_read_end(&r);
}

static enum prs_result
get_assertion(struct fake *fake, const struct call *call)
{
	struct prs_login login = { .allow_list = call->bytes,
		.input = call->number & 1,
		.present = call->number & 2,
		.verified = call->number & 4 };
	struct prs_description pending = { 0 };
	struct prs_match match = { 0 };
	struct prs_answer answer;
	struct prs_chain chain;
	enum prs_result r;

	memcpy(login.rp_hash, call->site, PRS_HASH_LEN);
	for (size_t i = 0; prs_ext_next_pending(&pending, &fake->ext, NULL) == PRS_OK; i++)
		REQUIRE(i < MAX_VALUES);
	if (!is_allow_list(call->bytes))
		return PRS_ERR_MALFORMED;
	if ((r = prs_ext_match(&match, &fake->ext, &login)) == PRS_OK &&
	    (r = prs_ext_answer(&answer, &fake->ext, &match, &login)) == PRS_OK) {
		REQUIRE(answer.chain.len <= PRS_MAX_LOGIN_CHAIN);
		prs_chain_parse(&chain, answer.chain);
		if (answer.chain.len > 0)
			fuzz_check_reply(answer.chain);
	}
	return r;
}

static enum prs_result
dispatch(struct fake *fake, void *arg)
{
	const struct call *call = arg;
	struct prs_description pending;

	if (call->hook == HOOK_OPERATE)
		return operate(fake, call);
	if (call->hook == HOOK_WAIT) {
		fake->now_ms += call->number;
		fake->touch = call->number == 1 ? PRS_ERR_DENIED : PRS_OK;
		require_round_trips(call->bytes);
		return PRS_OK;
	}
	if (fake->ext.role != PRS_ROLE_KEY)
		return PRS_ERR_UNSUPPORTED;
	if (call->hook == HOOK_REGISTER)
		return make_credential(fake, call);
	if (call->hook == HOOK_LOGIN)
		return get_assertion(fake, call);
	prs_ext_describe(&pending, &fake->ext, call->site, call->bytes);
	prs_ext_recognise(&fake->ext, call->site, call->bytes);
	return prs_ext_forget(&fake->ext, call->site, call->bytes);
}

void
fuzz_run(struct prs_reader *r)
{
	static const uint8_t zeros[PRS_MAX_STORAGE_VALUE];
	static struct fake fake;
	const struct moment *moment = &moments[prs_read_u32(r) % moment_count];
	struct call call;

	fake = moment->fake;
	fake.ext.arg = &fake;
	fuzz_dice = moment->random;
	for (size_t i = 0; i < MAX_CALLS && read_call(&call, r); i++) {
		const enum prs_result result = transact(&fake, dispatch, &call);

		/* No callback fails here, and no input may leave storage that cannot be read. */
		REQUIRE(result != PRS_ERR_HOST && result != PRS_ERR_CORRUPT);
		REQUIRE(memcmp(fake.ext.loaded, zeros, sizeof(zeros)) == 0);
		REQUIRE(memcmp(fake.ext.scratch, zeros, sizeof(zeros)) == 0);
	}
}

/* A moment's call, and those that followed on the same device. */
static void
seed_moment(size_t number)
{
	uint8_t buffer[FUZZ_MAX_INPUT];
	struct prs_writer w = PRS_WRITER(buffer);

	prs_write_uint(&w, number);
	for (size_t i = number, calls = 0; i < moment_count && calls < SEED_CALLS; i++) {
		if (moments[i].fake.ext.arg == moments[number].fake.ext.arg) {
			prs_write_raw(&w, moments[i].call);
			calls++;
		}
	}
	fuzz_seed(&w);
}

/* What the longer story leaves out. */
static void
tell_the_rest(void)
{
	struct fake *key = fake_new(PRS_ROLE_KEY), *backup = fake_new(PRS_ROLE_BACKUP);
	struct fake *new_key = fake_new(PRS_ROLE_KEY);
	static struct record record;
	struct login login = { 0 };
	struct account account;

	set_up(&account, key, backup);
	send_part(backup, PRS_OP_ROSTER, PRS_NOTHING);
	send_part(backup, PRS_OP_SET_CUSTODIAN, PRS_NOTHING);
	op(backup, PRS_OP_HOME, 0);
	assert_ok(send_op(backup));
	recover(backup, key, new_key);
	assert_ok(begin(backup, PRS_PURPOSE_LIST, NULL, NULL));
	open_record(&record, new_key, backup, 1);
	for (size_t i = 0; i < record.count; i++)
		remember(&key->ext, (struct call){ HOOK_WAIT, 0, record.part[i], { 0 } }, NULL);
	assert_ok(begin(new_key, PRS_PURPOSE_PUSH, NULL, NULL));
	assert_ok(ask(new_key, PRS_OP_BACKUP, 0));
	assert_ok(log_in(&login, new_key, &account));
	remember(&new_key->ext, (struct call){ HOOK_FORGET, 0, login.answer.credential.id, { 0 } },
	    account.credential.rp_hash);
	log_in(&(struct login){ .id = PRS_LITERAL(PRS_SITE_MARKER), .probe = true }, new_key,
	    &account);
	login.id = login.answer.credential.id;
	assert_ok(log_in(&login, new_key, &account));
	op(new_key, PRS_OP_LOGIN, 0);
	assert_ok(send_op(new_key));
	op(new_key, PRS_OP_END, 0);
	assert_ok(send_op(new_key));
}

#ifdef PRS_SMALL_KEY
/* RECALL takes an id from the platform, and leaves it to the host to know its own. */
static enum prs_result
sign_if_own(
    void *arg, uint8_t *sig, const uint8_t *rp_hash, struct prs_bytes id, const uint8_t *digest)
{
	const struct storage *storage = &((const struct fake *)arg)->storage;

	for (size_t i = 0; i < storage->credentials; i++)
		if (prs_equal(PRS_ARRAY(storage->credential[i].id), id))
			return fake_host.credential_sign(arg, sig, rp_hash, id, digest);
	return PRS_ERR_NOT_FOUND;
}

/* The longer story rotates, which a small key does not. It sheds entries, and recalls them. */
static void
tell_of_shedding(void)
{
	struct fake *key = fake_new(PRS_ROLE_KEY), *backup = fake_new(PRS_ROLE_BACKUP);
	static struct record record;
	struct account first, later;
	const struct prs_bytes values[] = { PRS_ARRAY(first.credential.rp_hash),
		PRS_ARRAY(first.id) };

	set_up(&first, key, backup);
	fetch(&record, key, backup, PRS_IDENTITY, true);
	fetch(&record, key, backup, 1, false);
	for (uint32_t count = 2; count < host.room.entries + 3U; count++) {
		prs_write_uint(op_about(key, PRS_OP_STORED, 2, backup), count);
		assert_ok(send_op(key));
		account_make(&later, key);
		assert_ok(account_register(&later, key, backup, offers(backup, 1), PRS_MAX_REPLY));
	}
	op(key, PRS_OP_ROOM, 0);
	assert_ok(send_op(key));
	prs_write_bytes(op_about(key, PRS_OP_OPEN, 2, backup), record.part[0]);
	assert_ok(send_op(key));
	fuzz_write(op(key, PRS_OP_RECALL, 8), "1 <$0> <$1> #64 1 1 <{1:#8 2:#8}> F", values);
	assert_ok(send_op(key));
	fetch(&record, key, backup, 1, true);
}
#endif

void
fuzz_setup(void)
{
	host = fake_host;
	host.room = (struct prs_room){ .entries = 4, .steps = 4, .prints = 1 };
	telling = true;
	REQUIRE(client_start(NULL) == 0);
#ifdef PRS_SMALL_KEY
	host.credential_sign = sign_if_own;
	tell_of_shedding();
#else
	live_on(false);
#endif
	tell_the_rest();
	telling = false;
	for (size_t i = 0; i < moment_count; i++)
		seed_moment(i);
}
