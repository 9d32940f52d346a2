#include "authenticator/transport/hid.h"
#include "util/clock.h"

#define PACKET_TIMEOUT_MS 750
#define STALL_MS	  60
#define QUEUE_TIMEOUT_MS  5000
#define KEEPALIVE_MS	  50 /* half of what section 11.2.9.1.7 allows */
#define TICK_MS		  10
#define PROTOCOL_VERSION  2
#define COMMAND_WINK	  0x08
#define CAPABILITY_WINK	  0x01
#define CAPABILITY_CBOR	  0x04
#define INIT_REPLY_LEN	  17

static void
send_message(const struct link *link, uint32_t channel, uint8_t command, struct prs_bytes message)
{
	struct prs_reports reports;

	prs_reports_frame(&reports, channel, command, message);
	link->type->send(link->fd, &reports, command != PRS_HID_KEEPALIVE);
	prs_reports_wipe(&reports);
}

static void
send_error(const struct link *link, uint32_t channel, uint8_t error)
{
	send_message(link, channel, PRS_HID_ERROR, PRS_BYTES(&error, 1));
}

static void
end(struct transaction *t, struct prs_bytes reply)
{
	send_message(t->link, t->channel, t->command, reply);
	t->state = HID_FREE;
}

static void
fail(struct transaction *t, uint8_t error)
{
	send_error(t->link, t->channel, error);
	t->state = HID_FREE;
}

static struct transaction *
find(struct hid *hid, const struct link *link, uint32_t channel)
{
	for (size_t i = 0; i < HID_MAX_TRANSACTIONS; i++) {
		struct transaction *t = &hid->transactions[i];

		if (t->state != HID_FREE && t->link == link && t->channel == channel)
			return t;
	}
	return NULL;
}

static struct transaction *
earliest(struct hid *hid, enum transaction_state state)
{
	struct transaction *found = NULL;

	for (size_t i = 0; i < HID_MAX_TRANSACTIONS; i++) {
		struct transaction *t = &hid->transactions[i];

		if (t->state == state && (found == NULL || t->turn < found->turn))
			found = t;
	}
	return found;
}

static void
abandon(struct hid *hid, struct transaction *t)
{
	if (t->state == HID_WORKING) {
		worker_cancel(&hid->worker);
		worker_join(&hid->worker);
		hid->working = NULL;
	}
	t->state = HID_FREE;
}

void
hid_abandon(struct hid *hid, const struct link *link)
{
	for (size_t i = 0; i < HID_MAX_TRANSACTIONS; i++)
		if (hid->transactions[i].link == link)
			abandon(hid, &hid->transactions[i]);
}

/* INIT is answered even while the key is busy, so that a second client can open it. */
static void
init(struct hid *hid, const struct link *link, const struct prs_hid_packet *packet)
{
	uint8_t buffer[INIT_REPLY_LEN];
	struct prs_writer reply = PRS_WRITER(buffer);
	uint32_t channel = packet->channel;
	struct transaction *t = find(hid, link, channel);

	if (packet->total != PRS_HID_NONCE_LEN) {
		send_error(link, channel, PRS_HID_ERR_INVALID_LENGTH);
		return;
	}
	if (channel == PRS_HID_BROADCAST)
		channel = hid->last_channel = hid->last_channel % (PRS_HID_BROADCAST - 1) + 1;
	else if (t != NULL)
		abandon(hid, t);
	prs_hid_collect(&reply, PRS_HID_NONCE_LEN, packet);
	prs_write_be(&reply, channel, 4);
	prs_write_be(&reply, PROTOCOL_VERSION, 1);
	prs_write_be(&reply, KEY_VERSION_MAJOR, 1);
	prs_write_be(&reply, KEY_VERSION_MINOR, 1);
	prs_write_be(&reply, KEY_VERSION_PATCH, 1);
	prs_write_be(&reply, CAPABILITY_WINK | CAPABILITY_CBOR, 1);
	send_message(link, packet->channel, PRS_HID_INIT, prs_written(&reply));
}

static void
execute(struct hid *hid, struct transaction *t)
{
	const struct device *device = hid->worker.device;
	struct prs_bytes message = prs_written(&t->message);
	uint64_t sender = (uint64_t)t->link->number << 32 | t->channel;
	bool for_worker = t->command == PRS_HID_CBOR || t->command == PRS_HID_MSG;

	if (t->command == PRS_HID_PING) {
		end(t, message);
	} else if (t->command == COMMAND_WINK && message.len == 0) {
		presence_wink(device->presence, store_role_name(device->store->role));
		end(t, message);
	} else if (t->command == COMMAND_WINK || (for_worker && message.len == 0)) {
		fail(t, PRS_HID_ERR_INVALID_LENGTH);
	} else if (!for_worker) {
		fail(t, PRS_HID_ERR_INVALID_COMMAND);
	} else {
		worker_start(&hid->worker, sender, t->command == PRS_HID_MSG, message);
		t->state = HID_WORKING;
		hid->working = t;
	}
}

static void
collect(struct transaction *t, const struct prs_hid_packet *packet)
{
	t->heard_ms = prs_clock_ms();
	t->keepalive_ms = t->heard_ms + KEEPALIVE_MS;
	if (prs_hid_collect(&t->message, t->total, packet))
		t->state = HID_WAITING;
}

static void
begin(struct hid *hid, const struct link *link, const struct prs_hid_packet *packet)
{
	struct transaction *t = earliest(hid, HID_FREE);

	if (packet->total > PRS_HID_MAX_MESSAGE) {
		send_error(link, packet->channel, PRS_HID_ERR_INVALID_LENGTH);
	} else if (t == NULL) {
		send_error(link, packet->channel, PRS_HID_ERR_BUSY);
	} else {
		*t = (struct transaction){
			.state = HID_RECEIVING,
			.link = link,
			.channel = packet->channel,
			.turn = ++hid->last_turn,
			.command = packet->command,
			.total = packet->total,
			.message = PRS_WRITER(t->buffer),
		};
		collect(t, packet);
	}
}

/* CANCEL itself is never answered: section 11.2.9.1.5. */
static void
cancel(struct hid *hid, struct transaction *t)
{
	const uint8_t status = PRS_ERR_CANCELLED;

	t->cancelled = true;
	if (t->state == HID_RECEIVING)
		abandon(hid, t);
	else if (t->state == HID_WORKING)
		worker_cancel(&hid->worker);
	else if (t->command == PRS_HID_CBOR)
		end(t, PRS_BYTES(&status, 1));
}

void
hid_receive(struct hid *hid, const struct link *link, const uint8_t report[PRS_HID_REPORT_LEN])
{
	struct prs_hid_packet packet;
	struct transaction *t;
	bool receiving;

	prs_hid_parse(&packet, report);
	t = find(hid, link, packet.channel);
	receiving = t != NULL && t->state == HID_RECEIVING;
	if (!packet.first) {
		/* Stray continuations are ignored: section 11.2.5.4. */
		if (receiving && packet.sequence == t->sequence++)
			collect(t, &packet);
		else if (receiving)
			fail(t, PRS_HID_ERR_INVALID_SEQUENCE);
	} else if (packet.command == PRS_HID_CANCEL) {
		if (t != NULL)
			cancel(hid, t);
	} else if (packet.command == PRS_HID_INIT && packet.channel != 0) {
		init(hid, link, &packet);
	} else if (packet.channel == 0 || packet.channel == PRS_HID_BROADCAST) {
		/*
		 * Any other channel is served even if INIT never gave it out, as test suites
		 * expect.
		 */
		send_error(link, packet.channel, PRS_HID_ERR_INVALID_CHANNEL);
	} else if (receiving) {
		fail(t, PRS_HID_ERR_INVALID_SEQUENCE);
	} else if (t != NULL) {
		send_error(link, packet.channel, PRS_HID_ERR_BUSY);
	} else {
		begin(hid, link, &packet);
	}
}

bool
hid_is_receiving(const struct hid *hid, const struct link *link)
{
	for (size_t i = 0; i < HID_MAX_TRANSACTIONS; i++)
		if (hid->transactions[i].state == HID_RECEIVING &&
		    hid->transactions[i].link == link)
			return true;
	return false;
}

void
hid_finish(struct hid *hid)
{
	if (hid->working != NULL)
		end(hid->working, worker_join(&hid->worker));
	hid->working = NULL;
}

/*
 * Several messages may arrive at once. Section 11.2.5.1 would refuse all but the first as busy.
 * Here a later one is refused only if it stalls while an earlier one is still incomplete.
 */
static void
tick_receiving(struct hid *hid, struct transaction *t, uint64_t now, bool quiet)
{
	if (now >= t->heard_ms + PACKET_TIMEOUT_MS)
		fail(t, PRS_HID_ERR_TIMEOUT);
	else if (quiet && now >= t->heard_ms + STALL_MS && t != earliest(hid, HID_RECEIVING))
		fail(t, PRS_HID_ERR_BUSY);
}

static void
tick_whole(const struct hid *hid, struct transaction *t, uint64_t now)
{
	bool touch = hid->worker.request.needs_touch && !hid->working->cancelled;
	uint8_t status = touch ? PRS_HID_UP_NEEDED : PRS_HID_PROCESSING;

	if (t->state == HID_WAITING && (touch || now >= t->heard_ms + QUEUE_TIMEOUT_MS)) {
		fail(t, PRS_HID_ERR_BUSY);
	} else if (t->command == PRS_HID_CBOR && now >= t->keepalive_ms) {
		send_message(t->link, t->channel, PRS_HID_KEEPALIVE, PRS_BYTES(&status, 1));
		t->keepalive_ms = now + KEEPALIVE_MS;
	}
}

void
hid_tick(struct hid *hid, bool quiet)
{
	uint64_t now = prs_clock_ms();
	struct transaction *t;

	while (hid->working == NULL && (t = earliest(hid, HID_WAITING)) != NULL)
		execute(hid, t);
	for (size_t i = 0; i < HID_MAX_TRANSACTIONS; i++) {
		t = &hid->transactions[i];
		if (t->state == HID_RECEIVING)
			tick_receiving(hid, t, now, quiet);
		else if (t->state != HID_FREE && hid->working != NULL)
			tick_whole(hid, t, now);
	}
}

int
hid_timeout(const struct hid *hid)
{
	for (size_t i = 0; i < HID_MAX_TRANSACTIONS; i++)
		if (hid->transactions[i].state != HID_FREE)
			return TICK_MS;
	return -1;
}
