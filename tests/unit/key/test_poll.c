/* presence_poll(), with a clock and a user that the tests control. */
#include <sched.h>
#include <signal.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "authenticator/presence/method.h"
#include "tests/unit/unit.h"
#include "util/clock.h"

/* A test takes under a second. Only one that would never end reaches this limit. */
#define WATCHDOG_SECONDS 20

static const uint8_t one[PRESENCE_SUBJECT_LEN] = { 1 }, other[PRESENCE_SUBJECT_LEN] = { 2 };

static struct presence presence;
static _Atomic uint64_t now;
static atomic_int asked, closed;
static int button;

uint64_t
prs_clock_ms(void)
{
	return now;
}

static bool
open_nothing(struct presence *unused)
{
	(void)unused;
	return true;
}

static enum prs_result
ask(const struct presence *unused, const char *action, const struct patience *patience)
{
	enum prs_result r;
	eventfd_t pressed;

	(void)unused;
	(void)action;
	asked++;
	if ((r = patience_wait(patience, button)) == PRS_OK && eventfd_read(button, &pressed) == 0)
		r = (enum prs_result)(pressed - 1);
	closed++;
	return r;
}

/* Ends the program, since a thread that is stuck would also block tear_down(). */
static void
give_up(int signum)
{
	static const char message[] = "test_poll: the test that was started last is stuck\n";

	(void)signum;
	_exit(write(STDERR_FILENO, message, sizeof(message) - 1) < 0 ? 2 : 1);
}

static int
set_up(void **state)
{
	static const struct presence_method method = { .open = open_nothing, .ask = ask };

	(void)state;
	signal(SIGALRM, give_up);
	alarm(WATCHDOG_SECONDS);
	now = 1;
	asked = closed = 0;
	button = eventfd(0, 0);
	return presence_open(&presence, &method) ? 0 : -1;
}

static int
tear_down(void **state)
{
	(void)state;
	presence_close(&presence);
	close(button);
	alarm(0);
	return asked == closed ? 0 : -1;
}

static enum prs_result
poll_for(const uint8_t *subject)
{
	return presence_poll(&presence, "log in", subject);
}

/* This loop and the one in outcome() rely on the watchdog to end them after a fault. */
static void
await(const atomic_int *count, int value)
{
	while (*count < value)
		sched_yield();
	assert_int_equal(*count, value);
}

static void
answer(enum prs_result r)
{
	int before = closed;

	eventfd_write(button, (eventfd_t)r + 1);
	await(&closed, before + 1);
}

static enum prs_result
outcome(const uint8_t *subject)
{
	enum prs_result r;

	while ((r = poll_for(subject)) == PRS_ERR_TIMEOUT)
		sched_yield();
	return r;
}

TEST(test_yes_serves_its_subject_once)
{
	assert_int_equal(poll_for(one), PRS_ERR_TIMEOUT);
	answer(PRS_OK);
	assert_int_equal(poll_for(other), PRS_ERR_TIMEOUT);
	assert_int_equal(outcome(one), PRS_OK);
	assert_int_equal(poll_for(one), PRS_ERR_TIMEOUT);
	await(&asked, 2);
}

TEST(test_yes_that_is_not_fetched_lapses)
{
	poll_for(one);
	answer(PRS_OK);
	now += 3000;
	assert_int_equal(poll_for(one), PRS_ERR_TIMEOUT);
	answer(PRS_OK);
	now += 2000;
	assert_int_equal(poll_for(other), PRS_ERR_TIMEOUT);
	assert_int_equal(poll_for(one), PRS_ERR_TIMEOUT);
	await(&asked, 3);
}

TEST(test_no_holds_while_the_client_polls_and_keeps_nobody_else_waiting)
{
	poll_for(one);
	answer(PRS_ERR_DENIED);
	assert_int_equal(outcome(one), PRS_ERR_DENIED);
	poll_for(other);
	answer(PRS_ERR_DENIED);
	assert_int_equal(outcome(other), PRS_ERR_DENIED);
	for (int i = 0; i < 60; i++) {
		now += 1000;
		assert_int_equal(poll_for(one), PRS_ERR_DENIED);
		assert_int_equal(poll_for(other), PRS_ERR_DENIED);
	}
	now += 3000;
	assert_int_equal(poll_for(one), PRS_ERR_TIMEOUT);
	await(&asked, 3);
}

TEST(test_second_subject_waits_until_the_first_falls_silent)
{
	for (int i = 0; i < 20; i++) {
		assert_int_equal(poll_for(one), PRS_ERR_TIMEOUT);
		now += 1000;
		assert_int_equal(poll_for(other), PRS_ERR_TIMEOUT);
		presence_wink(&presence, "key");
	}
	assert_int_equal(closed, 0);
	now += 500;
	poll_for(other);
	assert_int_equal(closed, 1);
	answer(PRS_OK);
	assert_int_equal(outcome(other), PRS_OK);
}

TEST(test_question_closes_when_nobody_polls)
{
	poll_for(one);
	now += 3000;
	await(&closed, 1);
}

TEST(test_question_gives_way_to_a_request_that_waits)
{
	struct request request = { .cancelled = eventfd(1, 0) };

	poll_for(one);
	assert_int_equal(presence_ask(&presence, &request, "register"), PRS_ERR_CANCELLED);
	assert_int_equal(closed, 2);
	close(request.cancelled);
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int
main(void)
{
	const struct CMUnitTest tests[] = {
		CASE(test_yes_serves_its_subject_once),
		CASE(test_yes_that_is_not_fetched_lapses),
		CASE(test_no_holds_while_the_client_polls_and_keeps_nobody_else_waiting),
		CASE(test_second_subject_waits_until_the_first_falls_silent),
		CASE(test_question_closes_when_nobody_polls),
		CASE(test_question_gives_way_to_a_request_that_waits),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
