/*
 * The requests of the service and of a custodian, on SQLite. The service starts with an account in
 * use, whose devices are logged in. An input is a series of [route, request], and of seconds that
 * pass. The seeds are what the unit tests' client sends from there.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fuzz.h"
#include "service/custodian/custodian.h"
#include "tests/unit/service/client.h"
#include "util/base64.h"

#define MAX_REQUESTS 16
#define CUSTODIAN    '/' /* starts the names of its routes */

static struct custodian custodian = { .origin = ORIGIN,
	.wait = 100,
	.window = 100,
	.vetoes = 1,
	.max_deposits = 2,
	.lock = PTHREAD_MUTEX_INITIALIZER };
static char custodian_path[4200];
static time_t started;
static uint64_t service_dice;
static uint8_t story_buffer[FUZZ_MAX_INPUT];
static struct prs_writer story;

bool
prs_rate_allows(struct prs_rate *rate, const struct in6_addr *client)
{
	(void)rate;
	(void)client;
	return true;
}

void
prs_rate_refund(struct prs_rate *rate, const struct in6_addr *client)
{
	prs_rate_allows(rate, client);
}

/* Challenges and sessions must not depend on what the client, or OpenSSL, has drawn. */
WRAP(enum prs_service_status, prs_request_random, uint8_t *out, struct prs_service_request *request,
    size_t len)
{
	const uint64_t kept = fuzz_dice;
	enum prs_service_status s;

	fuzz_dice = ++service_dice << 32;
	s = REAL(prs_request_random)(out, request, len);
	fuzz_dice = kept;
	return s;
}

WRAP(void, prs_service_call, struct prs_writer *reply, struct prs_service *handle, const char *name,
    struct prs_bytes body)
{
	prs_write_array(&story, 2);
	prs_write_string(&story, name);
	prs_write_bytes(&story, body);
	REAL(prs_service_call)(reply, handle, name, body);
}

static void
post(const char *name, struct prs_bytes body)
{
	static uint8_t buffer[PRS_SERVICE_MAX_REPLY];
	struct prs_http_call http = { .arg = &custodian, .route = name + 1, .body = body };
	const size_t changes = sandbox_changes;
	struct prs_reader reply;
	uint32_t status;

	http.reply =
	    prs_writer(buffer, *name == CUSTODIAN ? PRS_CUSTODIAN_MAX_REPLY : sizeof(buffer));
	if (*name == CUSTODIAN)
		custodian_post(&http);
	else
		REAL(prs_service_call)(&http.reply, service, name, body);
	fuzz_check_reply(prs_written(&http.reply));
	reply = prs_read_document(prs_written(&http.reply));
	prs_read_tuple(&reply, 2);
	status = prs_read_u32(&reply);
	REQUIRE(!reply.failed && status != PRS_SERVICE_FAILED);
	if (status == PRS_SERVICE_OK)
		return;
	REQUIRE(prs_read_text(&reply, PRS_SERVICE_MAX_MESSAGE).len > 0);
	/* A refusal changes nothing, but that a custodian uses the challenge up. */
	REQUIRE(sandbox_changes - changes <= (*name == CUSTODIAN));
}

static void
start_over(void)
{
	sandbox_begin();
	prs_service_set_policy(service, (struct prs_service_policy){ 0 });
	story = PRS_WRITER(story_buffer);
	clock_now = started;
	service_dice = 1000;
}

void
fuzz_run(struct prs_reader *r)
{
	start_over();
	for (size_t i = 0; i < MAX_REQUESTS && fuzz_more(r); i++) {
		char name[PRS_HTTP_MAX_ROUTE] = "";

		if (prs_read_peek(r) == PRS_TYPE_UINT) {
			clock_now += prs_read_u32(r);
		} else if (prs_read_peek(r) == PRS_TYPE_NEGINT) {
			/* The operator sets a quota, and wants invitations. */
			prs_service_set_policy(
			    service, (struct prs_service_policy){ true, -(prs_read_int(r) + 1) });
		} else {
			prs_read_tuple(r, 2);
			prs_copy(name, prs_read_text(r, sizeof(name) - 1));
			post(name, fuzz_copy(prs_read_bytes(r, SIZE_MAX)));
		}
	}
}

static void
end_story(void)
{
	fuzz_seed(&story);
	start_over();
}

static void
tell_daily_use(const struct test_device *verified, const struct test_device *spare)
{
	struct test_device *outsider = device_new(PRS_ROLE_BACKUP);
	struct login_attempt attempt;
	struct taken taken;

	assert_ok(add_offers(backup, 9, 2));
	assert_ok(take(&taken, key, backup, 0, 2));
	assert_ok(append(key, backup, (struct test_record){ .number = 9, .serial = 1 }));
	standing(key, backup);
	end_story();
	assert_ok(records(backup, key, 0));
	assert_ok(own_records(verified, backup));
	assert_ok(authors(backup));
	end_story();
	assert_ok(deposit(spare, 1, PRS_LITERAL("vault")));
	assert_ok(vault(spare));
	assert_ok(delete_own(backup));
	assert_ok(login(device_copy(backup), PIN));
	end_story();
	device_join(backup, PRS_ROLE_KEY, PIN);
	end_story();
	prs_write_int(&story, -1000);
	attempt = attempt_new(outsider, PIN);
	attempt.invitation = key->id;
	assert_ok(attempt_login(outsider, &attempt));
	prs_write_uint(&story, PRS_SERVICE_SESSION_SECONDS);
	end_story();
}

static void
tell_successions(const struct test_device *new_key)
{
	for (enum prs_kind kind = PRS_KIND_TRANSFER; kind <= PRS_KIND_REVOKE_LAST; kind++) {
		struct test_device *outsider = device_new(PRS_ROLE_KEY);
		struct succession step = succession(key, new_key);

		step.kind = kind;
		retire(backup, succession_chain(step));
		export_page(backup, PRS_NOTHING);
		end_story();
		step.to = step.to_key = outsider;
		memcpy(outsider->account, key->account, sizeof(key->account));
		inherit(outsider, succession_chain(step));
		end_story();
	}
}

static void
tell_move(const struct test_device *new_key, const struct test_device *spare)
{
	uint8_t buffer[FUZZ_MAX_INPUT];
	struct prs_writer pages = PRS_WRITER(buffer);
	struct test_device *founder = device_copy(backup);

	assert_ok(retire(backup, succession_chain(succession(key, new_key))));
	export_all(backup, &pages);
	end_story();
	assert_ok(export_page(backup, PRS_NOTHING));
	assert_ok(delete_own(spare));
	assert_ok(delete_own(backup));
	assert_ok(login(founder, PIN));
	assert_ok(import_page(founder, 1, prs_written(&pages), false));
	assert_ok(import_page(founder, 1, PRS_LITERAL("\x80"), true));
	end_story();
}

/* $0 and $1 are the cards of a key and its successor, $2 the chain, and the rest is for a login. */
#define ENROL "['/enrol' <[1 [#16 #32 #32 #8]]>] ['/admit' <[1 [#16 #32 $0]]>]"
#define ASK   "['/close' <[1 [#16 #32]]>] ['/request' <[1 [#32 T]]>] ['/challenge' <[1 []]>]"
#define ASSERTION                                                                                 \
	"<$3> <`{\"type\":\"webauthn.get\",\"origin\":\"" ORIGIN "\",\"challenge\":\"` $4 `\"}`>" \
	"<$5 5 _4> #8"

static void
tell_custody(const struct test_device *new_key)
{
	uint8_t buffer[FUZZ_MAX_INPUT], challenge[PRS_SERVICE_CHALLENGE_LEN], hash[PRS_HASH_LEN];
	char text[PRS_BASE64_SIZE(sizeof(challenge))];
	struct prs_writer w = PRS_WRITER(buffer);
	struct prs_bytes values[6];
	size_t mark;

	wrapped_prs_request_random(challenge, NULL, sizeof(challenge));
	prs_request_hash(hash, NULL, PRS_LITERAL(PRS_RESERVED_RP_ID));
	for (size_t i = 0; i < 2; i++) {
		mark = w.len;
		prs_write_card(&w, i == 0 ? &key->card : &new_key->card);
		values[i] = prs_written_since(&w, mark);
	}
	values[2] = succession_chain(succession(key, new_key));
	values[3] = PRS_ARRAY(challenge);
	values[4] = prs_string(prs_base64_encode(text, values[3], PRS_BASE64URL));
	values[5] = PRS_ARRAY(hash);
	fuzz_seed_text(ENROL ASK "['/veto' <[1 [#16 $0 <> " ASSERTION "]]>]", values);
	fuzz_seed_text(ENROL ASK "['/look' <[1 [#16 $1 <$2> " ASSERTION "]]>]", values);
	fuzz_seed_text(
	    ENROL ASK "150 ['/request' <[1 [#32 F]]>] ['/dismiss' <[1 [#16 #32 #16]]>]", values);
}

static void
clean_up(void)
{
	prs_db_close(&custodian.db);
	remove(custodian_path);
	world_teardown(NULL);
}

void
fuzz_setup(void)
{
	struct test_device *new_key, *spare;
	struct taken taken;

	openssl_load_dice();
	openssl_forges = true;
	unsetenv("PRS_TEST_DB");
	world_setup(NULL);
	atexit(clean_up);
	snprintf(custodian_path, sizeof(custodian_path), "%s.custodian", path);
	REQUIRE(prs_db_open(&custodian.db, custodian_path, &custodian_format, true) == PRS_DB_OK);
	prs_db_rollback(custodian.db); /* by which the sandbox learns of it */
	new_key = device_join(backup, PRS_ROLE_KEY, PIN);
	spare = device_join(new_key, PRS_ROLE_BACKUP, PIN);
	assert_ok(add_offers(backup, 1, 4));
	assert_ok(take(&taken, key, backup, 0, 2));
	assert_ok(append_run(key, backup, (struct test_record){ .serial = 1 }, 2));
	assert_ok(deposit(backup, 1, PRS_LITERAL("vault")));
	started = clock_now;
	start_over();
	tell_daily_use(new_key, spare);
	tell_successions(new_key);
	tell_move(new_key, spare);
	tell_custody(new_key);
}
