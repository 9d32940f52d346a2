/*
 * fido_dev_set_timeout() is one deadline. Each device here answers in the end, long after it, so a
 * call that succeeds has let the deadline move.
 */
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include "platform/lib/device/dev.h"
#include "platform/lib/device/transport.h"
#include "tests/unit/unit.h"

#define CHANNEL	   7
#define TIMEOUT_MS 300
#define AMPLE_MS   30000
#define STEP_MS	   100
#define STEPS	   30
#define FEW_STEPS  3
#define MAX_CALLS  100000

/* What a device does, step after step, before it answers. */
enum habit {
	KEEPALIVES,
	OTHER_CHANNEL,
	STRAY_PACKETS,
	SLOW_PACKETS,
	BUSY,
	SIGNALS,
	DEAF,
};

static struct {
	pid_t device;
	struct prs_platform *platform;
	struct prs_dev *dev;
} rig;

/* The device's process ends when its client has gone. */
static void
put(int fd, size_t index, uint32_t channel, uint8_t command, struct prs_bytes message)
{
	uint8_t report[PRS_HID_REPORT_LEN];

	if (!prs_hid_frame(report, index, channel, command, message) ||
	    send(fd, report, sizeof(report), MSG_NOSIGNAL) < 0)
		_exit(0);
}

static void
get(uint8_t report[PRS_HID_REPORT_LEN], int fd)
{
	if (recv(fd, report, PRS_HID_REPORT_LEN, 0) <= 0)
		_exit(0);
}

/* It claims no CBOR, so that libfido2 asks for nothing more as it opens it. */
static void
greet(int fd)
{
	uint8_t report[PRS_HID_REPORT_LEN], buffer[PRS_HID_REPORT_LEN];
	struct prs_writer w = PRS_WRITER(buffer);
	struct prs_reader r = prs_reader(PRS_ARRAY(report));

	get(report, fd);
	prs_read_raw(&r, sizeof(uint32_t) + 1 + sizeof(uint16_t));
	prs_write_raw(&w, prs_read_raw(&r, PRS_HID_NONCE_LEN));
	prs_write_be(&w, CHANNEL, sizeof(uint32_t));
	prs_write_raw(&w, PRS_LITERAL("\2\0\0\0\0"));
	put(fd, 0, PRS_HID_BROADCAST, PRS_HID_INIT, prs_written(&w));
}

/* Takes one request, and answers with the status of success. */
static void
dawdle(int fd, enum habit habit, size_t steps)
{
	static const uint8_t zeros[PRS_HID_MAX_MESSAGE], busy[] = { PRS_HID_ERR_BUSY };
	const struct prs_bytes done = PRS_BYTES(zeros, 1);
	const struct prs_bytes padded = PRS_BYTES(zeros, steps * (PRS_HID_REPORT_LEN - 5) - 2);
	uint8_t report[PRS_HID_REPORT_LEN];

	get(report, fd);
	for (size_t i = 0; i < steps; i++) {
		poll(NULL, 0, STEP_MS);
		if (habit == KEEPALIVES) {
			put(fd, 0, CHANNEL, PRS_HID_KEEPALIVE, done);
		} else if (habit == OTHER_CHANNEL) {
			put(fd, 0, CHANNEL + 1, PRS_HID_CBOR, done);
		} else if (habit == STRAY_PACKETS) {
			put(fd, 1, CHANNEL, PRS_HID_CBOR, padded);
		} else if (habit == SLOW_PACKETS) {
			put(fd, i, CHANNEL, PRS_HID_CBOR, padded);
		} else if (habit == BUSY) {
			put(fd, 0, CHANNEL, PRS_HID_ERROR, PRS_ARRAY(busy));
			get(report, fd);
		} else if (habit == SIGNALS) {
			kill(getppid(), SIGUSR1);
		}
	}
	put(fd, 0, CHANNEL, PRS_HID_CBOR, done);
}

static fido_dev_t *
start(enum habit habit, size_t steps, int timeout)
{
	static const struct prs_platform_ui ui;
	const struct sockaddr_un address = { AF_UNIX, "key" };
	const int listener = socket(AF_UNIX, SOCK_SEQPACKET, 0);

	assert_int_equal(bind(listener, (const struct sockaddr *)&address, sizeof(address)), 0);
	assert_int_equal(listen(listener, 1), 0);
	assert_true((rig.device = fork()) >= 0);
	if (rig.device == 0) {
		const int fd = accept(listener, NULL, NULL);

		greet(fd);
		dawdle(fd, habit, steps);
		_exit(0);
	}
	close(listener);
	assert_non_null(rig.platform = prs_platform_new(&ui, NULL));
	assert_int_equal(prs_dev_open(&rig.dev, rig.platform, "unix:key", PRS_DEV_FIDO), PF_OK);
	fido_dev_force_fido2(rig.dev->fido);
	assert_int_equal(fido_dev_set_timeout(rig.dev->fido, timeout), FIDO_OK);
	return rig.dev->fido;
}

static int
finish(void **state)
{
	(void)state;
	if (rig.device > 0) {
		kill(rig.device, SIGKILL);
		waitpid(rig.device, NULL, 0);
		rig.device = 0;
	}
	prs_dev_free(&rig.dev);
	prs_platform_free(&rig.platform);
	unlink("key");
	return 0;
}

/* The call ends at a short deadline. With a long one, or none, it gets its answer. */
static void
check(enum habit habit)
{
	static const int patient[] = { AMPLE_MS, -1 };
	int error;

	assert_int_equal(fido_dev_reset(start(habit, STEPS, TIMEOUT_MS)), FIDO_ERR_RX);
	error = rig.dev->transport->error;
	assert_true(error == ETIMEDOUT || (habit == BUSY && error == EBUSY));
	for (size_t i = 0; i < PRS_COUNT(patient); i++) {
		finish(NULL);
		assert_int_equal(fido_dev_reset(start(habit, FEW_STEPS, patient[i])), FIDO_OK);
	}
}

TEST(test_keepalives_do_not_move_the_deadline)
{
	check(KEEPALIVES);
}

TEST(test_reports_of_another_channel_do_not_move_the_deadline)
{
	check(OTHER_CHANNEL);
}

TEST(test_packets_of_no_message_do_not_move_the_deadline)
{
	check(STRAY_PACKETS);
}

TEST(test_all_packets_of_a_reply_share_the_deadline)
{
	check(SLOW_PACKETS);
}

TEST(test_all_tries_at_a_busy_device_share_the_deadline)
{
	check(BUSY);
}

TEST(test_signals_neither_move_the_deadline_nor_end_the_wait)
{
	check(SIGNALS);
}

TEST(test_device_that_has_stopped_reading_blocks_no_request)
{
	fido_dev_t *fido = start(DEAF, STEPS, 0);
	int status = FIDO_ERR_RX;

	for (size_t i = 0; i < MAX_CALLS && status == FIDO_ERR_RX; i++)
		status = fido_dev_reset(fido);
	assert_int_equal(status, FIDO_ERR_TX);
	assert_int_equal(rig.dev->transport->error, ETIMEDOUT);
}

/* The device has ended, so all that it sent is there to read. */
TEST(test_poll_for_a_touch_reads_what_has_arrived_without_waiting)
{
	fido_dev_t *fido = start(KEEPALIVES, FEW_STEPS, 0);
	int touched = 0;

	assert_int_equal(fido_dev_reset(fido), FIDO_ERR_RX);
	assert_int_equal(waitpid(rig.device, NULL, 0), rig.device);
	rig.device = 0;
	assert_int_equal(fido_dev_get_touch_status(fido, &touched, 0), FIDO_OK);
	assert_int_equal(touched, 1);
}

static void
take_signal(int number)
{
	(void)number;
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(test_keepalives_do_not_move_the_deadline, finish),
		cmocka_unit_test_teardown(
		    test_reports_of_another_channel_do_not_move_the_deadline, finish),
		cmocka_unit_test_teardown(
		    test_packets_of_no_message_do_not_move_the_deadline, finish),
		cmocka_unit_test_teardown(test_all_packets_of_a_reply_share_the_deadline, finish),
		cmocka_unit_test_teardown(
		    test_all_tries_at_a_busy_device_share_the_deadline, finish),
		cmocka_unit_test_teardown(
		    test_signals_neither_move_the_deadline_nor_end_the_wait, finish),
		cmocka_unit_test_teardown(
		    test_device_that_has_stopped_reading_blocks_no_request, finish),
		cmocka_unit_test_teardown(
		    test_poll_for_a_touch_reads_what_has_arrived_without_waiting, finish),
	};
	const struct sigaction action = { .sa_handler = take_signal, .sa_flags = SA_RESTART };
	char directory[] = "/tmp/prs-test-deadline-XXXXXX";
	int failed;

	if (sigaction(SIGUSR1, &action, NULL) != 0 || mkdtemp(directory) == NULL ||
	    chdir(directory) != 0)
		return 1;
	failed = cmocka_run_group_tests(tests, NULL, NULL);
	return rmdir(directory) != 0 || failed != 0;
}
