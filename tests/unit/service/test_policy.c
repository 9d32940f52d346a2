/* What the operator decides: who may sign up, and how much an account may store. */
#include "client.h"

#define MIB 1048576

static enum prs_service_status
sign_up(struct test_device *device, uint8_t flags, const uint8_t *invitation)
{
	struct login_attempt attempt = attempt_new(device, flags);

	attempt.invitation = invitation;
	return attempt_login(device, &attempt);
}

TEST(test_an_invitation_founds_one_account_and_only_founding_uses_it_up)
{
	struct test_device *first = device_new(PRS_ROLE_BACKUP),
			   *second = device_new(PRS_ROLE_BACKUP);
	uint8_t invitation[PRS_SERVICE_INVITATION_LEN] = { 0 };

	prs_service_set_policy(service, (struct prs_service_policy){ .by_invitation = true });
	assert_refused(login(first, PIN), INVITATION);
	assert_refused(sign_up(first, PIN, invitation), INVITATION);
	assert_ok(prs_service_invite(invitation, service, 60));
	assert_refused(sign_up(first, NO_PIN, invitation), NOT_ENROLLED);
	assert_ok(sign_up(backup, PIN, invitation));
	assert_ok(sign_up(first, PIN, invitation));
	assert_ok(sign_up(first, PIN, invitation));
	assert_refused(sign_up(second, PIN, invitation), INVITATION);
	device_join(first, PRS_ROLE_BACKUP, PIN);
}

TEST(test_an_invitation_expires)
{
	uint8_t early[PRS_SERVICE_INVITATION_LEN], late[PRS_SERVICE_INVITATION_LEN];

	prs_service_set_policy(service, (struct prs_service_policy){ .by_invitation = true });
	assert_ok(prs_service_invite(early, service, 60));
	assert_ok(prs_service_invite(late, service, 60));
	clock_now += 59;
	assert_ok(sign_up(device_new(PRS_ROLE_BACKUP), PIN, early));
	clock_now++;
	assert_refused(sign_up(device_new(PRS_ROLE_BACKUP), PIN, late), INVITATION);
}

/* Appends until it is refused. Returns the MiB that it stored, to the nearest. */
static size_t
fill(const struct test_device *caller, const struct test_device *to)
{
	struct test_record next = { .parts = PRS_SERVICE_MAX_PARTS,
		.part_len = PRS_SERVICE_MAX_PART };
	enum prs_service_status s;

	while ((s = append_run(caller, to, next, 4)) == PRS_SERVICE_OK)
		next.seed += 4;
	assert_refused(s, LIMIT);
	return (next.seed * PRS_SERVICE_MAX_RECORD + MIB / 2) / MIB;
}

TEST(test_a_full_account_leaves_room_for_others_and_for_a_recovery)
{
	const struct test_device *other = device_found(),
				 *spare = device_join(backup, PRS_ROLE_BACKUP, PIN);

	prs_service_set_policy(service, (struct prs_service_policy){ .quota = 6LL * MIB });
	assert_int_equal(fill(key, spare), 6);
	assert_int_equal(fill(device_join(other, PRS_ROLE_KEY, NO_PIN), other), 6);
	assert_ok(add_offers(backup, 1, PRS_SERVICE_DEVICE_RESERVE / PRS_SERVICE_MAX_OFFER));
	assert_refused(add_offers(backup, UINT32_MAX, 1), LIMIT);
	assert_int_equal(fill(device_join(backup, PRS_ROLE_KEY, NO_PIN), backup), 4);
	assert_ok(delete_own(spare));
	assert_int_equal(fill(key, backup), 4);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		WORLD(test_an_invitation_founds_one_account_and_only_founding_uses_it_up),
		WORLD(test_an_invitation_expires),
		WORLD(test_a_full_account_leaves_room_for_others_and_for_a_recovery),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
