/* Connects to a device, and exchanges CTAPHID messages with it under libfido2's deadline. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/hidraw.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

#include "platform/lib/device/splice.h"
#include "platform/lib/device/transport.h"
#include "platform/lib/device/udp.h"
#include "util/file.h"
#include "util/hid_reports.h"

#define SOCKET_PREFIX "unix:"
#define UDP_PREFIX    "udp:"
/*
 * fido_dev_open() replaces our transport with its own if it recognises the start of a path. So it
 * is given every path with this prefix, which it does not know.
 */
#define OWN_PREFIX "prs:"

#define SILENCE_MS  60000 /* a device that waits for a touch sends keepalives */
#define GREETING_MS 5000  /* for INIT over UDP, where nothing else shows that anyone is there */
#define PAUSE_MS    50
#define BUSY_TRIES  (60000 / PAUSE_MS)
#define LOCK_TRIES  (20000 / PAUSE_MS)
#define MAX_BACKLOG (2 * PRS_MAX_REPORTS) /* a reply, and what may be queued before it */

/* When the wait for one reply ends. */
struct deadline {
	int64_t end; /* on the clock of now_ms() */
	int silence; /* with no timeout, how far each report of our channel moves the end; or 0 */
	int overdue; /* reports that were read after the end, since they had arrived already */
};

/*
 * The error of the transport that was closed last. When fido_dev_open() fails it has closed the
 * transport, and its callbacks have no argument through which the error could come back.
 */
static _Thread_local int closing_error;

static int
failed(struct pf_transport *t, int error)
{
	t->error = error;
	return -1;
}

static int64_t
now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* libfido2 passes what is left of its timeout for the whole call, or -1 if none is set. */
static struct deadline
deadline_in(const struct pf_transport *t, int ms)
{
	const bool greeting = t->bus == PF_BUS_UDP && t->channel == PRS_HID_BROADCAST;
	const int silence = greeting ? GREETING_MS : SILENCE_MS;

	if (ms >= 0)
		return (struct deadline){ .end = now_ms() + ms };
	return (struct deadline){ .end = now_ms() + silence, .silence = silence };
}

static int
time_left(const struct deadline *deadline)
{
	const int64_t left = deadline->end - now_ms();

	return left > 0 ? (int)left : 0;
}

enum pf_bus
pf_bus_of(const char *path)
{
	static const struct {
		const char *prefix;
		enum pf_bus bus;
	} known[] = {
		{ SOCKET_PREFIX, PF_BUS_UNIX },
		{ UDP_PREFIX, PF_BUS_UDP },
		{ "nfc:", PF_BUS_READER },
		{ "pcsc:", PF_BUS_READER },
	};

	for (size_t i = 0; i < PRS_COUNT(known); i++)
		if (strncmp(path, known[i].prefix, strlen(known[i].prefix)) == 0)
			return known[i].bus;
	return PF_BUS_HIDRAW;
}

/* The socket does not block: its buffer fills only if the device has stopped reading. */
static int
connect_socket(struct pf_transport *t, const char *path)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };

	if (path[0] == '\0' || strlen(path) >= sizeof(address.sun_path))
		return failed(t, path[0] == '\0' ? ENOENT : ENAMETOOLONG);
	prs_copy(address.sun_path, prs_string(path));
	if ((t->fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)) < 0 ||
	    connect(t->fd, (const struct sockaddr *)&address, sizeof(address)) != 0)
		return failed(t, errno == EAGAIN ? EBUSY : errno);
	return 0;
}

/* Only one of a simulator's clients would get its replies, so they take turns. */
static int
connect_udp(struct pf_transport *t, const char *address)
{
	uint16_t port = pf_udp_port(address);

	if (port == 0)
		return failed(t, EINVAL);
	if ((t->lock = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0)) < 0)
		return failed(t, errno);
	for (int tries = 0; pf_udp_lock(t->lock, port) != 0; tries++) {
		if (errno != EADDRINUSE || tries == LOCK_TRIES)
			return failed(t, errno == EADDRINUSE ? EBUSY : errno);
		poll(NULL, 0, PAUSE_MS);
	}
	if ((t->fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0)) < 0 ||
	    pf_udp_connect(t->fd, port) != 0)
		return failed(t, errno);
	return 0;
}

/* Refuses any file but a hidraw node, and takes the lock that libfido2's own clients take. */
static int
open_hidraw(struct pf_transport *t, const char *path)
{
	int size;

	if ((t->fd = prs_file_open(path, O_RDWR)) < 0)
		return failed(t, errno);
	if (ioctl(t->fd, HIDIOCGRDESCSIZE, &size) != 0)
		return failed(t, ENOTTY);
	for (int tries = 0; flock(t->fd, LOCK_EX | LOCK_NB) != 0; tries++) {
		if (errno != EWOULDBLOCK || tries == LOCK_TRIES)
			return failed(t, errno == EWOULDBLOCK ? EBUSY : errno);
		poll(NULL, 0, PAUSE_MS);
	}
	return 0;
}

static void
io_close(void *handle)
{
	struct pf_transport *t = handle;

	closing_error = t->error;
	if (t->fd >= 0)
		close(t->fd);
	if (t->lock >= 0)
		close(t->lock);
	prs_wipe(t, sizeof(*t));
	free(t);
}

static void *
io_open(const char *own_path)
{
	const char *path = own_path + strlen(OWN_PREFIX);
	struct pf_transport *t = calloc(1, sizeof(*t));
	int r;

	if (t == NULL)
		return NULL;
	t->fd = t->lock = -1;
	t->channel = PRS_HID_BROADCAST;
	t->bus = pf_bus_of(path);
	if (t->bus == PF_BUS_UNIX)
		r = connect_socket(t, path + strlen(SOCKET_PREFIX));
	else if (t->bus == PF_BUS_UDP)
		r = connect_udp(t, path + strlen(UDP_PREFIX));
	else if (t->bus == PF_BUS_HIDRAW)
		r = open_hidraw(t, path);
	else
		r = failed(t, EPROTONOSUPPORT);
	if (r != 0) {
		io_close(t);
		return NULL;
	}
	return t;
}

static int
await_report(struct pf_transport *t, struct deadline *deadline)
{
	struct pollfd wait = { .fd = t->fd, .events = POLLIN };
	int ms, ready;

	do
		ready = poll(&wait, 1, ms = time_left(deadline));
	while (ready < 0 && errno == EINTR);
	if (ready < 0)
		return failed(t, errno);
	if (ready == 0 || (ms == 0 && ++deadline->overdue > MAX_BACKLOG))
		return failed(t, ETIMEDOUT);
	return 0;
}

static int
read_report(uint8_t *report, size_t len, struct pf_transport *t, struct deadline *deadline)
{
	const bool udp = t->bus == PF_BUS_UDP;
	ssize_t got = -1;

	/*
	 * Reads before it polls, since the rest of a reply has usually arrived with its first
	 * report.
	 */
	if (t->bus == PF_BUS_UNIX && time_left(deadline) > 0)
		got = read(t->fd, report, len);
	if (got < 0) {
		if (await_report(t, deadline) != 0)
			return -1;
		got = udp ? recv(t->fd, report, len, MSG_TRUNC) : read(t->fd, report, len);
	}
	if (got != (ssize_t)len)
		return failed(t, got < 0 ? errno : got == 0 && !udp ? ECONNRESET : EPROTO);
	return (int)len;
}

/* libfido2 requires this callback, although it reads through receive(). */
static int
io_read(void *handle, unsigned char *report, size_t len, int ms)
{
	struct deadline deadline = deadline_in(handle, ms);

	return read_report(report, len, handle, &deadline);
}

/*
 * Writes a report to hidraw, after its number. libfido2 requires this callback, but uses
 * transmit().
 */
static int
io_write(void *handle, const unsigned char *report, size_t len)
{
	struct pf_transport *t = handle;

	return write(t->fd, report, len) < 0 ? failed(t, errno) : (int)len;
}

static int
write_hidraw(struct pf_transport *t, const struct prs_reports *reports)
{
	uint8_t numbered[1 + PRS_HID_REPORT_LEN] = { 0 };
	int r = 0;

	for (size_t i = 0; r >= 0 && i < reports->count; i++) {
		memcpy(numbered + 1, reports->report[i], PRS_HID_REPORT_LEN);
		r = io_write(t, numbered, sizeof(numbered));
	}
	prs_wipe(numbered, sizeof(numbered));
	return r < 0 ? -1 : 0;
}

static int
send_message(struct pf_transport *t, uint8_t command, struct prs_bytes message)
{
	struct prs_reports reports;
	int r;

	prs_reports_frame(&reports, t->channel, command, message);
	if (t->bus == PF_BUS_HIDRAW)
		r = write_hidraw(t, &reports);
	else
		r = prs_reports_send(t->fd, &reports) ?
		    0 :
		    failed(t, errno == EAGAIN ? ETIMEDOUT : errno);
	prs_reports_wipe(&reports);
	return r;
}

/* Every reader of a hidraw node sees all its reports, so those of other channels are skipped. */
static int
receive_message(struct prs_writer *message, struct pf_transport *t, struct deadline *deadline)
{
	uint8_t report[PRS_HID_REPORT_LEN], sequence = 0;
	struct prs_hid_packet packet;
	int command = -1;
	size_t total = 0;

	for (;;) {
		if (read_report(report, sizeof(report), t, deadline) < 0)
			return -1;
		prs_hid_parse(&packet, report);
		if (packet.channel != t->channel)
			continue;
		if (deadline->silence > 0)
			deadline->end = now_ms() + deadline->silence;
		if (packet.first ? packet.command == PRS_HID_KEEPALIVE : command < 0)
			continue;
		if (packet.first) {
			prs_write_rewind(message, 0);
			command = packet.command;
			total = packet.total;
			sequence = 0;
		} else if (packet.sequence != sequence++) {
			return failed(t, EPROTO);
		}
		if (total > message->size)
			return failed(t, EMSGSIZE);
		if (prs_hid_collect(message, total, &packet))
			return command;
	}
}

static int
transmit(fido_dev_t *dev, uint8_t command, const unsigned char *data, size_t len)
{
	struct pf_transport *t = fido_dev_io_handle(dev);
	struct prs_writer request = PRS_WRITER(t->request);

	if (command == PRS_HID_CANCEL)
		return send_message(t, command, PRS_NOTHING);
	t->extended = pf_splice_request(
	    &request, PRS_BYTES(data, len), command == PRS_HID_CBOR ? t->input : PRS_NOTHING);
	if (request.failed)
		return failed(t, EMSGSIZE);
	t->request_len = request.len;
	t->just_sent = true;
	return send_message(t, command, prs_written(&request));
}

/* Takes the channel from the reply to our own INIT. Another client's has another nonce. */
static bool
take_channel(struct pf_transport *t, struct prs_bytes reply)
{
	struct prs_reader r = prs_reader(reply);

	if (!prs_equal(prs_read_raw(&r, PRS_HID_NONCE_LEN), PRS_BYTES(t->request, t->request_len)))
		return false;
	t->channel = prs_read_be(&r, sizeof(t->channel));
	return true;
}

static int
receive(fido_dev_t *dev, uint8_t command, unsigned char *data, size_t size, int ms)
{
	struct pf_transport *t = fido_dev_io_handle(dev);
	struct prs_writer reply = PRS_WRITER(t->reply);
	struct deadline deadline = deadline_in(t, ms);
	const bool too_late = ms == 0 && t->just_sent;
	int got, tries = 0;

	t->output = PRS_NOTHING;
	t->just_sent = false;
	/* libfido2 1.12 repeats a U2F request until one fails, even with no time left. */
	if (too_late)
		return failed(t, ETIMEDOUT);
	while ((got = receive_message(&reply, t, &deadline)) >= 0) {
		bool busy =
		    got == PRS_HID_ERROR && reply.len == 1 && t->reply[0] == PRS_HID_ERR_BUSY;

		if (++tries > BUSY_TRIES || (busy && time_left(&deadline) <= PAUSE_MS))
			return failed(t, EBUSY);
		if (busy) {
			poll(NULL, 0, PAUSE_MS);
			if (send_message(t, command, PRS_BYTES(t->request, t->request_len)) != 0)
				return -1;
		} else if (got != command || reply.len > size) {
			return failed(t, got != command ? EPROTO : EMSGSIZE);
		} else if (command != PRS_HID_INIT || take_channel(t, prs_written(&reply))) {
			if (t->extended)
				t->output = pf_splice_output(t->request[0], prs_written(&reply));
			return (int)(t->reply_len = prs_copy(data, prs_written(&reply)));
		}
	}
	return -1;
}

struct pf_transport *
pf_transport_open(fido_dev_t *dev, const char *path)
{
	static const fido_dev_io_t io = { io_open, io_close, io_read, io_write };
	static const fido_dev_transport_t transport = { receive, transmit };
	char own_path[sizeof(OWN_PREFIX) + PATH_MAX];
	int status;

	if (snprintf(own_path, sizeof(own_path), OWN_PREFIX "%s", path) >= (int)sizeof(own_path)) {
		errno = ENAMETOOLONG;
		return NULL;
	}
	closing_error = 0;
	if ((status = fido_dev_set_io_functions(dev, &io)) == FIDO_OK &&
	    (status = fido_dev_set_transport_functions(dev, &transport)) == FIDO_OK &&
	    (status = fido_dev_open(dev, own_path)) == FIDO_OK)
		return fido_dev_io_handle(dev);
	/* While it opens a device, libfido2 gives this code only if it cannot get a resource. */
	errno = closing_error != 0 ? closing_error : status == FIDO_ERR_INTERNAL ? ENOMEM : EPROTO;
	return NULL;
}
