/* For each route: what an outsider, and a thief with the key, can do to an account. */
#include <stdio.h>
#include <string.h>

#include "client.h"

#define MAX_ROUTES 32
#define POOL	   8
#define SECRET	   PRS_LITERAL("the owner's vault")

enum caller {
	OUTSIDE_KEY, /* these two are verified members of another account */
	OUTSIDE_BACKUP,
	STOLEN_KEY,
	STOLEN_KEY_AND_PIN,
	THIEFS_BACKUP, /* which that key has enrolled */
	CALLERS,
};

static const struct test_record kept[] = { { 1, 0x71, 1, 2, 64 }, { 2, 0x73, 0, 2, 64 } };

/* Each aims its route at the owner's backup or key, as nearly as the arguments allow. */
typedef enum prs_service_status attempt(struct test_device *);

static enum prs_service_status
try_challenge(struct test_device *caller)
{
	const struct login_attempt owners = attempt_new(backup, PIN);

	for (int i = 0; i < 100; i++)
		attempt_new(caller, PIN);
	return attempt_login(backup, &owners);
}

static enum prs_service_status
pose_as_backup(struct test_device *caller, const uint8_t *invitation)
{
	struct login_attempt forged = attempt_new(caller, PIN), own = attempt_new(caller, PIN);
	struct test_device *intruder = device_copy(caller);

	forged.invitation = own.invitation = invitation;
	assert_refused(attempt_login(device_copy(backup), &forged), BAD_LOGIN);
	memcpy(intruder->account, backup->account, sizeof(intruder->account));
	return attempt_login(intruder, &own);
}

static enum prs_service_status
try_login(struct test_device *caller)
{
	return pose_as_backup(caller, NULL);
}

static enum prs_service_status
try_sign_up(struct test_device *caller)
{
	uint8_t invitation[PRS_SERVICE_INVITATION_LEN];

	assert_ok(prs_service_invite(invitation, service, 1));
	return pose_as_backup(caller, invitation);
}

static enum prs_service_status
try_enrol(struct test_device *caller)
{
	return enrol(caller, backup);
}

static enum prs_service_status
try_standing(struct test_device *caller)
{
	struct holdings out;

	return ask_standing(&out, caller, caller->card.role == PRS_ROLE_KEY ? caller : key, backup);
}

static enum prs_service_status
try_offers(struct test_device *caller)
{
	return add_offers(caller, 1, POOL + 1);
}

static enum prs_service_status
try_take(struct test_device *caller)
{
	struct taken taken;

	return take(&taken, caller, backup, 0, PRS_SERVICE_MAX_TAKE);
}

static enum prs_service_status
try_append(struct test_device *caller)
{
	struct test_record same_tag = kept[0];

	same_tag.part_len = 1;
	return append(caller, backup, same_tag);
}

static enum prs_service_status
try_records(struct test_device *caller)
{
	return records(caller, key, 0);
}

static enum prs_service_status
try_own_records(struct test_device *caller)
{
	return own_records(caller, backup);
}

static enum prs_service_status
try_retire(struct test_device *caller)
{
	struct succession step = succession(key, caller);

	step.kind = PRS_KIND_REVOKE;
	step.delegator = caller;
	return retire(caller, succession_chain(step));
}

static enum prs_service_status
try_authors(struct test_device *caller)
{
	const enum prs_service_status s = authors(caller);

	assert_true(s != PRS_SERVICE_OK || prs_read_array(&results, SIZE_MAX) == 0);
	return s;
}

static enum prs_service_status
try_inherit(struct test_device *caller)
{
	struct test_device *new_key = device_new(PRS_ROLE_KEY);
	struct succession step = succession(key, new_key);

	memcpy(new_key->account, backup->account, sizeof(new_key->account));
	step.delegator = caller;
	return inherit(new_key, succession_chain(step));
}

static enum prs_service_status
try_vault(struct test_device *caller)
{
	return vault(caller);
}

static enum prs_service_status
try_deposit(struct test_device *caller)
{
	return deposit(caller, 2, PRS_LITERAL("rubbish"));
}

static enum prs_service_status
try_export(struct test_device *caller)
{
	return export_page(caller, PRS_NOTHING);
}

static enum prs_service_status
try_import(struct test_device *caller)
{
	uint8_t buffer[64];
	struct prs_writer w = PRS_WRITER(buffer);

	prs_write_array(&w, 1);
	prs_write_array(&w, 3);
	prs_write_uint(&w, PRS_ITEM_FATE);
	prs_write_bytes(&w, PRS_ARRAY(backup->id));
	prs_write_uint(&w, PRS_FATE_REVOKED);
	return import_page(caller, 1, prs_written(&w), true);
}

static enum prs_service_status
try_delete(struct test_device *caller)
{
	return delete_own(caller);
}

#define GIVES(a, b, c, d, e)                                                        \
	{                                                                           \
		PRS_SERVICE_##a, PRS_SERVICE_##b, PRS_SERVICE_##c, PRS_SERVICE_##d, \
		    PRS_SERVICE_##e                                                 \
	}

static struct route_case {
	const char *name;
	attempt *run;
	enum prs_service_status gives[CALLERS];
} routes[] = {
	{ "challenge", try_challenge, GIVES(OK, OK, OK, OK, OK) },
	{ "login", try_login, GIVES(NOT_ENROLLED, NOT_ENROLLED, OK, OK, OK) },
	{ "sign-up", try_sign_up, GIVES(NOT_ENROLLED, NOT_ENROLLED, OK, OK, OK) },
	{ "enrol", try_enrol, GIVES(OK, OK, PIN_REQUIRED, OK, OK) },
	{ "standing", try_standing, GIVES(NO_DEVICE, FORBIDDEN, OK, OK, FORBIDDEN) },
	{ "offers", try_offers, GIVES(FORBIDDEN, OK, FORBIDDEN, FORBIDDEN, OK) },
	{ "take", try_take, GIVES(NO_DEVICE, FORBIDDEN, OK, OK, FORBIDDEN) },
	{ "append", try_append, GIVES(NO_DEVICE, FORBIDDEN, OK, OK, FORBIDDEN) },
	{ "records", try_records, GIVES(FORBIDDEN, NO_DEVICE, FORBIDDEN, FORBIDDEN, OK) },
	{ "own-records", try_own_records,
	    GIVES(NO_DEVICE, FORBIDDEN, PIN_REQUIRED, OK, FORBIDDEN) },
	{ "retire", try_retire, GIVES(FORBIDDEN, NO_DEVICE, FORBIDDEN, FORBIDDEN, BAD_CHAIN) },
	{ "authors", try_authors, GIVES(FORBIDDEN, OK, FORBIDDEN, FORBIDDEN, OK) },
	{ "inherit", try_inherit, GIVES(BAD_CHAIN, BAD_CHAIN, OK, OK, BAD_CHAIN) },
	{ "vault", try_vault, GIVES(FORBIDDEN, OK, FORBIDDEN, FORBIDDEN, OK) },
	{ "deposit", try_deposit, GIVES(FORBIDDEN, CONFLICT, FORBIDDEN, FORBIDDEN, CONFLICT) },
	{ "export", try_export, GIVES(FORBIDDEN, OK, FORBIDDEN, FORBIDDEN, OK) },
	{ "import", try_import, GIVES(FORBIDDEN, CONFLICT, FORBIDDEN, FORBIDDEN, CONFLICT) },
	{ "delete", try_delete, GIVES(FORBIDDEN, OK, FORBIDDEN, FORBIDDEN, OK) },
};

static void
stock_account(void)
{
	struct taken taken;

	assert_ok(add_offers(backup, 1, POOL));
	assert_ok(take(&taken, key, backup, 0, 1));
	for (size_t i = 0; i < PRS_COUNT(kept); i++)
		assert_ok(append(key, backup, kept[i]));
	assert_ok(deposit(backup, 1, SECRET));
}

static bool
reply_has(struct prs_bytes bytes)
{
	return results.rest.len > 0 &&
	    memmem(results.rest.ptr, results.rest.len, bytes.ptr, bytes.len) != NULL;
}

static void
outsiders_read_and_change_nothing(const struct route_case *route)
{
	static uint8_t buffer[8192];
	struct prs_writer pages = PRS_WRITER(buffer);
	const struct prs_bytes before = export_all(backup, &pages);

	for (int who = OUTSIDE_KEY; who <= OUTSIDE_BACKUP; who++) {
		struct test_device *founder = device_found(),
				   *own_key = device_join(founder, PRS_ROLE_KEY, PIN);

		assert_int_equal(
		    route->run(who == OUTSIDE_KEY ? own_key : founder), route->gives[who]);
		/* Offers start with their backup's id, and a record's part repeats its seed. */
		assert_false(reply_has(SECRET) || reply_has(PRS_ARRAY(backup->id)) ||
		    reply_has(PRS_ARRAY(key->id)) || reply_has(PRS_LITERAL("qqqqqqqq")));
		assert_bytes_equal(export_all(backup, &pages), before);
	}
}

static void
thief_removes_and_hides_nothing(const struct route_case *route, enum caller who)
{
	struct test_device *thief = device_copy(key);

	assert_ok(login(thief, who == STOLEN_KEY ? NO_PIN : PIN));
	if (who == THIEFS_BACKUP)
		thief = device_join(thief, PRS_ROLE_BACKUP, PIN);
	assert_int_equal(route->run(thief), route->gives[who]);

	assert_ok(login(backup, PIN));
	assert_records(backup, key, kept, PRS_COUNT(kept));
	assert_string_equal(standing(key, backup).ranges, "1-2 ");
	assert_true(who != STOLEN_KEY || standing(NULL, backup).left > 0);
	assert_vault(backup, 1, SECRET);
	assert_ok(authors(backup));
	assert_true(reply_has(PRS_ARRAY(key->id)));
}

static const struct route_case *
find(const char *name)
{
	for (size_t i = 0; i < PRS_COUNT(routes); i++)
		if (strcmp(routes[i].name, name) == 0)
			return &routes[i];
	return NULL;
}

static void
test_no_route_gives_a_stranger_anything_or_lets_a_thief_hide_anything(void **state)
{
	const struct route_case *route = find(*state);

	assert_non_null(route);
	for (int who = OUTSIDE_BACKUP; who < CALLERS; who++) {
		if (who != OUTSIDE_BACKUP) {
			assert_int_equal(world_teardown(NULL), 0);
			assert_int_equal(world_setup(NULL), 0);
		}
		stock_account();
		if (who == OUTSIDE_BACKUP)
			outsiders_read_and_change_nothing(route);
		else
			thief_removes_and_hides_nothing(route, (enum caller)who);
	}
}

/* The list is the service's own, so a new route fails until it has a row above. */
int
main(void)
{
	static char names[MAX_ROUTES][32];
	struct CMUnitTest tests[MAX_ROUTES] = { 0 };

	for (size_t i = 0; prs_service_route(i) != NULL; i++) {
		if (i == MAX_ROUTES)
			return 1;
		snprintf(names[i], sizeof(names[i]), "%s", prs_service_route(i));
		tests[i] = (struct CMUnitTest)WORLD(
		    test_no_route_gives_a_stranger_anything_or_lets_a_thief_hide_anything);
		tests[i].name = tests[i].initial_state = names[i];
	}
	return cmocka_run_group_tests(tests, NULL, NULL);
}
