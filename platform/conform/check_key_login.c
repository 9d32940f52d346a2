/*
 * The key answers for the ids that it has inherited. At the site of story->listed it also has a
 * credential of its own, story->own[1]. A probe shows which would answer, and needs no touch.
 */
#include "conform.h"

#define OLD(story) VIEW((story)->listed.first_id)
#define OWN(story) VIEW((story)->own[1].id)
#define MARKER	   PRS_LITERAL(PRS_SITE_MARKER)

static void
answer(struct login *login, struct story *story, const struct account *account,
    struct prs_bytes named, enum carrier carrier)
{
	static const char *const carriers[] = { [NO_CHAIN] = "no chain",
		[ENVELOPE] = "a chain in the envelope",
		[EXTENSION] = "a chain in authData" };

	expect_status(story->device, device_log_in(login, story->device, account), PRS_OK);
	expect(prs_equal(login->id, named), "The reply names another id.");
	expect(login->carrier == carrier, "The reply has %s, and should have %s.",
	    carriers[login->carrier], carriers[carrier]);
}

static void
recover_listed(struct story *story, struct login login, enum carrier carrier)
{
	answer(&login, story, &story->listed, OLD(story), carrier);
	site_login(&story->listed, &login, PRS_RP_KIND_RECOVERED);
}

static void
no_answer(struct story *story, const struct account *account, struct login probe)
{
	probe.probe = true;
	expect_status(
	    story->device, device_log_in(&probe, story->device, account), PRS_ERR_NOT_FOUND);
}

static void
probe(struct story *story)
{
	struct login login = { .allowed = { OLD(story) }, .probe = true, .unverified = true };
	struct prs_auth_data auth_data;

	answer(&login, story, &story->listed, OLD(story), NO_CHAIN);
	expect(prs_auth_data_parse(&auth_data, login.auth_data, false) &&
		(auth_data.flags & PRS_FLAG_UP) == 0,
	    "The reply has UP.");
}

static void
other_site(struct story *story)
{
	no_answer(story, &story->guarded, (struct login){ .allowed = { OLD(story) } });
}

static void
protection(struct story *story)
{
	const struct account *account = &story->guarded;
	struct login login = { .allowed = { VIEW(account->id) }, .probe = true };

	answer(&login, story, account, VIEW(account->id), NO_CHAIN);
	no_answer(
	    story, account, (struct login){ .allowed = { login.allowed[0] }, .unverified = true });
}

static void
envelope(struct story *story)
{
	recover_listed(story, (struct login){ .allowed = { OLD(story) } }, ENVELOPE);
}

static void
u2f(struct story *story)
{
	if (device_info(story->device).u2f)
		recover_listed(
		    story, (struct login){ .allowed = { OLD(story) }, .u2f = true }, ENVELOPE);
	else
		skip("getInfo does not list U2F_V2");
}

static void
own_wins(struct story *story)
{
	struct login login = { .allowed = { OLD(story), OWN(story) }, .probe = true };

	answer(&login, story, &story->listed, OWN(story), NO_CHAIN);
}

static void
extension(struct story *story)
{
	recover_listed(story,
	    (struct login){ .allowed = { OWN(story), OLD(story) }, .input = true }, EXTENSION);
}

static void
marker(struct story *story)
{
	struct login login = { .allowed = { OWN(story), OLD(story), MARKER }, .probe = true };

	answer(&login, story, &story->listed, OLD(story), NO_CHAIN);
	recover_listed(story, (struct login){ .allowed = { OWN(story), OLD(story) } }, ENVELOPE);
	own_wins(story);
}

static void
out_of_reach(struct story *story)
{
	const struct account *account = &story->much_moved;

	no_answer(story, account, (struct login){ .allowed = { VIEW(account->first_id) } });
}

/* This check gets the longest reply of the story. */
static void
no_list(struct story *story)
{
	const struct account *account = &story->much_moved;
	struct login login = { 0 };
	struct prs_chain chain;

	answer(&login, story, account, VIEW(account->newest), ENVELOPE);
	expect(prs_equal(login.user, prs_string(account->user)), "The reply lacks the user's id.");
	site_login(account, &login, PRS_RP_KIND_RECOVERED);
	if (ok() && prs_chain_parse(&chain, login.chain) == NULL)
		expect(PRS_FIXED_PARTS + story->left_out + chain.count ==
			story->device->records[account->number].count,
		    "The chain does not have all steps that are within reach.");
}

static void
exclude_list(struct story *story)
{
	struct account account = story->listed;

	touch(story->device);
	expect_status(story->device,
	    device_register(story->device, &account, PRS_NOTHING, OLD(story)), PRS_OK);
}

static bool
is_pending(struct story *story)
{
	return (traits(story->device, story->backup, story->listed.number) & PRS_TRAIT_PENDING) !=
	    0;
}

static void
probe_settles_nothing(struct story *story)
{
	struct login login = { .allowed = { VIEW(story->listed.newest) }, .probe = true };

	answer(&login, story, &story->listed, login.allowed[0], NO_CHAIN);
	expect(is_pending(story), "The entry is no longer pending.");
}

static void
settling(struct story *story)
{
	struct account *account = &story->listed;
	struct login login = { .allowed = { VIEW(account->newest) } };

	read_record(&story->record, story->device, story->backup, account->number);
	site_push_hops(account, &story->record, PRS_RP_KIND_RECOVERED);
	answer(&login, story, account, login.allowed[0], NO_CHAIN);
	site_login(account, &login, PRS_RP_KIND_LOGIN);
	expect(!is_pending(story), "The entry is still pending.");
	no_answer(story, account, (struct login){ .allowed = { OLD(story) } });
}

#define LOGINS "Logins on the key"

const struct check key_login_checks[] = {
	{ LOGINS, "a probe names the old id, and has no chain", probe, ASIDE },
	{ LOGINS, "an old id does not answer at another site", other_site, ASIDE },
	{ LOGINS, "a pending credential keeps its credProtect level", protection, ASIDE },
	{ "Carriers", "with no input, a site takes the chain from the envelope", envelope, ASIDE },
	{ LOGINS, "the envelope also serves under U2F", u2f, ASIDE },
	{ LOGINS, "the key's own credential wins over a chain", own_wins, ASIDE },
	{ "Carriers", "with the input, the chain comes first, in authData", extension, ASIDE },
	{ LOGINS, "a probe's marker puts the chain first for one login", marker, ASIDE },
	{ LOGINS, "an id that is out of reach does not answer", out_of_reach, ASIDE },
	{ LOGINS, "with no list, the newest id has all steps within reach", no_list, ASIDE },
	{ LOGINS, "an old id does not match an exclude list", exclude_list, ASIDE },
	{ LOGINS, "a probe for the newest id settles nothing", probe_settles_nothing, ASIDE },
	{ LOGINS, "a login with the newest id settles the chain", settling, ASIDE },
	{ 0 },
};
