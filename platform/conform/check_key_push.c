/* The key lets the platform push its chains, and later retires a backup. */
#include "conform.h"

static void
begin_push(struct story *story)
{
	enter(story->device, PRS_PURPOSE_PUSH, NULL, NULL);
}

/* Gives its traits, as SITES has them. */
static uint32_t
find_site(struct party *key, const struct account *account)
{
	struct prs_credential about;

	ASK(key, OP(SITES), NUMBER(account->number - 1));
	key->result = item_at(key, 0);
	expect(number_at(key, 0) == account->number &&
		prs_equal(bytes_at(key, 2), PRS_ARRAY(account->rp_hash)) &&
		prs_about_parse(&about, bytes_at(key, 3)) &&
		prs_equal(about.rp_id, prs_string(account->rp_id)),
	    "SITES does not give entry %u with its site.", account->number);
	return number_at(key, 1);
}

static void
sites(struct story *story)
{
	struct party *key = story->device;

	expect(find_site(key, &story->much_moved) == (PRS_TRAIT_DISCOVERABLE | PRS_TRAIT_PENDING),
	    "Its traits are not those of a discoverable, pending credential.");
	ASK(key, OP(SITES), NUMBER(entries(key) - 1));
	expect(key->count == 0, "The list goes on past the last entry.");
}

static void
outcome(struct party *key, const struct account *account, enum prs_outcome outcome)
{
	ASK(key, OP(OUTCOME), NUMBER(account->number), NUMBER(outcome));
}

static void
not_taken(struct story *story)
{
	const uint32_t both = PRS_TRAIT_PENDING | PRS_TRAIT_UNSUPPORTED;
	struct party *key = story->device;

	outcome(key, &story->guarded, PRS_OUTCOME_DECLINED);
	expect(
	    find_site(key, &story->guarded) == PRS_TRAIT_PENDING, "Outcome 2 changed its traits.");
	outcome(key, &story->guarded, PRS_OUTCOME_UNSUPPORTED);
	expect(find_site(key, &story->guarded) == both, "Outcome 3 did not just add trait 0x800.");
}

static void
push_and_settle(struct party *key, struct account *account, enum prs_rp_kind kind)
{
	struct login old = { .allowed = { VIEW(account->first_id) }, .probe = true },
		     newest = { .allowed = { VIEW(account->newest) }, .probe = true };

	push(key, account, kind);
	outcome(key, account, PRS_OUTCOME_TAKEN);
	expect((find_site(key, account) & (PRS_TRAIT_PENDING | PRS_TRAIT_SETTLED)) ==
		PRS_TRAIT_SETTLED,
	    "Outcome 1 did not settle the chain.");
	REFUSED(PRS_ERR_NOT_FOUND, key, OP(HOP), NUMBER(account->number), NUMBER(0));
	expect_status(key, device_log_in(&old, key, account), PRS_ERR_NOT_FOUND);
	expect_status(key, device_log_in(&newest, key, account), PRS_OK);
}

static void
taken(struct story *story)
{
	push_and_settle(story->device, &story->guarded, PRS_RP_KIND_RECOVERED);
	push_and_settle(story->device, &story->much_moved, PRS_RP_KIND_RECOVERED);
}

static void
still_discoverable(struct story *story)
{
	struct login probe = { .probe = true };

	expect_status(
	    story->device, device_log_in(&probe, story->device, &story->much_moved), PRS_OK);
	expect(prs_equal(probe.id, VIEW(story->much_moved.newest)) &&
		prs_equal(probe.user, prs_string(story->much_moved.user)),
	    "The reply names another id or user.");
}

const struct check key_push_checks[] = {
	{ "Push", "BEGIN opens a push", begin_push, VITAL },
	{ "Ceremonies", "the purpose push allows nothing else", check_purpose, ASIDE },
	{ "Registration and sync", "SITES lists a pending credential", sites, ASIDE },
	{ "Push", "a chain that no site took stays pending", not_taken, ASIDE },
	{ "Push", "HOP gives chains that sites take, and OUTCOME settles them", taken, VITAL },
	{ "Logins on the key", "a settled credential is still discoverable", still_discoverable,
	    ASIDE },
	{ 0 },
};

static bool
can_retire(const struct story *story)
{
	if (story->device->small)
		skip("a small key cannot retire a backup");
	return !story->device->small;
}

static void
begin_rotation(struct story *story)
{
	if (!can_retire(story))
		return;
	enter(story->device, PRS_PURPOSE_ROTATE, NULL, NULL);
	check_purpose(story);
}

static void
retire(struct story *story)
{
	struct party *key = story->device;
	const struct prs_card before = key->card;

	if (!can_retire(story))
		return;
	touch(key);
	ASK(key, OP(RETIRE), ID(story->spare));
	REFUSED(PRS_ERR_NOT_PAIRED, key, OP(RECORD), ID(story->spare), NUMBER(PRS_IDENTITY),
	    NUMBER(0), BYTES(PRS_NOTHING));
	identify(key);
	expect(!prs_same(before.identity, key->card.identity, PRS_POINT_LEN),
	    "The key has not renewed its identity.");
	REFUSED(PRS_ERR_NOT_FOUND, key, OP(BACKUP), NUMBER(1));
	ASK(key, OP(SLOT), NUMBER(1));
	expect(flag_at(key, 7), "SLOT does not show the backup as retired.");
	adopt(story->backup, key, true);
}

static void
rotate(struct story *story)
{
	struct account *account = &story->own[0];
	struct login login = { .allowed = { VIEW(account->first_id) } };
	struct party *key = story->device;
	bool has_secrets;
	int status;

	if (!can_retire(story))
		return;
	has_secrets = traits(key, story->backup, account->number) & PRS_TRAIT_SECRETS;
	status = TRY(key, OP(ROTATE), NUMBER(account->number));
	if (status == PRS_ERR_UNSUPPORTED && has_secrets) {
		skip("the key gives every credential a secret that it cannot copy");
		return;
	}
	expect_status(key, status, PRS_OK);
	account->number = number_at(key, 0);
	REFUSED(PRS_ERR_ORDER, key, OP(HOP), NUMBER(account->number), NUMBER(0));
	sync_key(key, story->backup);

	expect_status(key, device_log_in(&login, key, account), PRS_OK);
	expect(login.carrier == NO_CHAIN, "A site that is not known to take chains got one.");
	site_login(account, &login, PRS_RP_KIND_LOGIN);

	read_record(&story->record, key, story->backup, account->number);
	keep(&account->newest, core_of(&story->record).id);
	push_and_settle(key, account, PRS_RP_KIND_TRANSFERRED);
}

#define RETIRING "Retiring a backup"

const struct check key_rotation_checks[] = {
	{ RETIRING, "BEGIN opens a rotation, which allows nothing else", begin_rotation, ASIDE },
	{ RETIRING, "RETIRE ends that backup's records, and renews the identity", retire, VITAL },
	{ RETIRING, "a rotation leaves the old login working until it settles", rotate, ASIDE },
	{ 0 },
};
