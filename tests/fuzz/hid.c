/*
 * CTAPHID. An input is a series of events at the key's transport: reports from two links, time that
 * passes, and the worker's progress. The clock and the worker are stand-ins, so there is no thread.
 */
#include <string.h>

#include "authenticator/transport/hid.h"
#include "fuzz.h"
#include "util/clock.h"

#define LINKS	   2
#define MAX_EVENTS 200
#define LONG_MS	   60000 /* over every timeout */

/* Each is [event, link, number, bytes]. */
enum event {
	EVENT_REPORT,  /* the bytes, filled up with zeros */
	EVENT_MESSAGE, /* the same, and then the rest of the message that they start */
	EVENT_WAIT,    /* for the number of milliseconds */
	EVENT_TOUCH,   /* the worker starts or stops waiting for the user */
	EVENT_FINISH,  /* the worker replies with the number of bytes */
	EVENT_LEAVE,
};

static struct hid hid;
static uint64_t now;
static bool working;
static struct prs_bytes request; /* as the worker got it */
static uint8_t pattern[PRS_HID_MAX_MESSAGE];
static size_t reply_len;

/* The message that the key is sending, or last sent. */
static struct {
	int fd;
	struct prs_hid_packet first;
	uint8_t sequence, buffer[PRS_HID_MAX_MESSAGE];
	struct prs_writer message;
	bool whole;
} sent;

uint64_t
prs_clock_ms(void)
{
	return now;
}

void
presence_wink(const struct presence *presence, const char *role)
{
	REQUIRE(presence == NULL && role != NULL && !working);
}

const char *
store_role_name(enum prs_role role)
{
	return role == PRS_ROLE_KEY ? "key" : "backup";
}

void
worker_start(struct worker *worker, uint64_t sender, bool u2f, struct prs_bytes message)
{
	(void)sender;
	(void)u2f;
	REQUIRE(!working && message.len > 0);
	worker->request.message = message;
	request = fuzz_copy(message);
	working = true;
}

void
worker_cancel(const struct worker *worker)
{
	REQUIRE(working && worker == &hid.worker);
}

struct prs_bytes
worker_join(struct worker *worker)
{
	REQUIRE(working && memcmp(worker->request.message.ptr, request.ptr, request.len) == 0);
	worker->request.needs_touch = working = false;
	return PRS_BYTES(pattern, reply_len);
}

/* The key sends whole messages, one after the other. */
static void
hear(int fd, const uint8_t report[PRS_HID_REPORT_LEN], bool vital)
{
	struct prs_hid_packet packet;

	prs_hid_parse(&packet, report);
	REQUIRE(packet.first == sent.whole);
	if (packet.first) {
		REQUIRE(packet.total <= PRS_HID_MAX_MESSAGE);
		REQUIRE(vital || packet.command == PRS_HID_KEEPALIVE);
		sent.fd = fd;
		sent.first = packet;
		sent.sequence = 0;
		sent.message = PRS_WRITER(sent.buffer);
	} else {
		REQUIRE(fd == sent.fd && packet.channel == sent.first.channel);
		REQUIRE(packet.sequence == sent.sequence);
		sent.sequence++;
	}
	sent.whole = prs_hid_collect(&sent.message, sent.first.total, &packet);
}

static void
hear_all(int fd, struct prs_reports *reports, bool vital)
{
	for (size_t i = 0; i < reports->count; i++)
		hear(fd, reports->report[i], vital);
}

static const struct link_type type = { .send = hear_all };
static const struct link links[LINKS] = { { &type, 0, 1 }, { &type, 1, 2 } };

static void
send_reports(const struct link *link, uint32_t channel, uint8_t command, size_t len, size_t from)
{
	uint8_t report[PRS_HID_REPORT_LEN];

	while (prs_hid_frame(report, from++, channel, command, PRS_BYTES(pattern, len)))
		hid_receive(&hid, link, report);
}

static void
happen(struct prs_reader *r)
{
	uint8_t report[PRS_HID_REPORT_LEN] = { 0 };
	struct prs_hid_packet packet;
	const struct link *link;
	enum event event;
	uint32_t number;

	prs_read_tuple(r, 4);
	event = prs_read_u8(r, EVENT_LEAVE);
	link = &links[prs_read_u8(r, LINKS - 1)];
	number = prs_read_u32(r);
	prs_copy(report, prs_read_bytes(r, sizeof(report)));
	prs_hid_parse(&packet, report);
	if (event == EVENT_REPORT || event == EVENT_MESSAGE)
		hid_receive(&hid, link, report);
	if (event == EVENT_MESSAGE && packet.first && packet.total <= sizeof(pattern)) {
		send_reports(link, packet.channel, packet.command, packet.total, 1);
	} else if (event == EVENT_WAIT) {
		now += number;
	} else if (event == EVENT_TOUCH) {
		hid.worker.request.needs_touch = working && number > 0;
	} else if (event == EVENT_FINISH) {
		reply_len = number % (PRS_MAX_REPLY + 1);
		hid_finish(&hid);
	} else if (event == EVENT_LEAVE) {
		hid_abandon(&hid, link);
		REQUIRE(!hid_is_receiving(&hid, link));
	}
	hid_tick(&hid, event == EVENT_WAIT);
	REQUIRE(sent.whole && working == (hid.working != NULL));
}

/* Whatever came before, every transaction ends, and the key then answers a ping. */
static void
require_recovery(size_t len)
{
	for (size_t i = 0; i <= HID_MAX_TRANSACTIONS && hid_timeout(&hid) != -1; i++) {
		now += LONG_MS;
		hid_finish(&hid);
		hid_tick(&hid, true);
	}
	REQUIRE(hid_timeout(&hid) == -1 && !working);
	send_reports(&links[0], 1, PRS_HID_PING, len, 0);
	hid_tick(&hid, true);
	REQUIRE(sent.whole && sent.first.command == PRS_HID_PING && sent.message.len == len);
	REQUIRE(memcmp(sent.buffer, pattern, len) == 0);
}

void
fuzz_run(struct prs_reader *r)
{
	static struct store store = { .role = PRS_ROLE_KEY };
	static struct device device = { .store = &store };
	const size_t len = r->rest.len;

	hid = (struct hid){ .worker.device = &device };
	now = reply_len = 0;
	sent.whole = true;
	for (size_t i = 0; i < MAX_EVENTS && fuzz_more(r); i++)
		happen(r);
	require_recovery(len % sizeof(pattern));
}

static void
write_event(struct prs_writer *w, enum event event, uint8_t command, uint32_t channel, size_t len)
{
	uint8_t report[PRS_HID_REPORT_LEN];

	prs_hid_frame(report, 0, channel, command, PRS_BYTES(pattern, len));
	prs_write_array(w, 4);
	prs_write_uint(w, event);
	prs_write_uint(w, channel % LINKS);
	prs_write_uint(w, len);
	prs_write_fixed(w, report, 8);
}

void
fuzz_setup(void)
{
	static const uint8_t commands[] = { PRS_HID_PING, PRS_HID_MSG, PRS_HID_CBOR };
	uint8_t buffer[FUZZ_MAX_INPUT];

	for (size_t i = 0; i < sizeof(pattern); i++)
		pattern[i] = (uint8_t)(i % 251);
	for (size_t i = 0; i < sizeof(commands); i++) {
		struct prs_writer w = PRS_WRITER(buffer);

		write_event(&w, EVENT_REPORT, PRS_HID_INIT, PRS_HID_BROADCAST, PRS_HID_NONCE_LEN);
		write_event(&w, EVENT_MESSAGE, commands[i], 1, 200);
		write_event(&w, EVENT_MESSAGE, PRS_HID_CBOR, 2, 1);
		write_event(&w, EVENT_REPORT, PRS_HID_CANCEL, 1, 0);
		write_event(&w, EVENT_REPORT, PRS_HID_INIT, 2, PRS_HID_NONCE_LEN);
		for (enum event event = EVENT_WAIT; event <= EVENT_LEAVE; event++)
			write_event(&w, event, 0, 1, 100);
		for (uint32_t channel = 0; channel < i * HID_MAX_TRANSACTIONS / 2; channel++)
			write_event(&w, EVENT_REPORT, commands[i], 3 + channel, 100);
		fuzz_seed(&w);
	}
}
