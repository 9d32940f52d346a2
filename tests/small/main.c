/* The small key's program: serves CTAPHID on a UNIX socket, and on UDP as Solo's simulator does. */
#include <arpa/inet.h>
#include <err.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "authenticator/transport/link.h"
#include "small.h"

#define USAGE                                                                                   \
	"usage: small-key STATE SOCKET key|backup auto|never PAGES ENTRIES STEPS FINGERPRINTS " \
	"RESIDENTS REPLY_PORT"
#define MAX_CLIENTS  32
#define CAPABILITIES 0x04 /* CBOR */
#define APDU_HEAD    7

enum {
	STATE = 1,
	SOCKET,
	ROLE,
	PRESENCE,
	PAGES,
	ENTRIES,
	STEPS,
	FINGERPRINTS,
	RESIDENTS,
	REPLY,
	ARGS
};
enum {
	SIGNALS,
	LISTENER,
	UDP,
	SLOTS = UDP + MAX_CLIENTS
};

struct prs_solo solo;

static struct pollfd fds[SLOTS];
static struct sockaddr_in reply_to;
static uint16_t reply_port; /* where UDP replies go, or 0 for the sender's port */

static struct client {
	struct prs_hid_packet first;
	struct prs_writer message;
	uint8_t buffer[PRS_MAX_REQUEST];
} clients[SLOTS];

static void
reply(size_t slot, uint8_t command, struct prs_bytes message)
{
	struct prs_reports reports;

	prs_reports_frame(&reports, clients[slot].first.channel, command, message);
	if (slot != UDP)
		socket_link.send(fds[slot].fd, &reports, true);
	for (size_t i = 0; slot == UDP && i < reports.count; i++)
		sendto(fds[UDP].fd, reports.report[i], PRS_HID_REPORT_LEN, 0,
		    (struct sockaddr *)&reply_to, sizeof(reply_to));
}

static void
refuse(size_t slot, uint8_t error)
{
	reply(slot, PRS_HID_ERROR, PRS_BYTES(&error, 1));
}

static void
serve(size_t slot)
{
	static struct solo_response response;
	static uint32_t last_channel;
	struct client *c = &clients[slot];
	struct prs_reader r = prs_reader(prs_written(&c->message));
	uint8_t buffer[1 + sizeof(response.data)];
	struct prs_writer w = PRS_WRITER(buffer);
	size_t len;

	response.len = 0;
	switch (c->first.command) {
	case PRS_HID_INIT:
		prs_write_raw(&w, prs_read_raw(&r, PRS_HID_NONCE_LEN));
		prs_write_be(&w,
		    c->first.channel == PRS_HID_BROADCAST ? ++last_channel : c->first.channel, 4);
		prs_write_raw(&w, PRS_LITERAL("\x02\0\0\0"));
		prs_write_be(&w, CAPABILITIES, 1);
		break;
	case PRS_HID_CBOR:
		prs_write_be(
		    &w, prs_solo_ctap(&solo, c->buffer, (int)c->message.len, &response), 1);
		break;
	case PRS_HID_MSG:
		prs_read_raw(&r, sizeof(struct solo_apdu));
		len = prs_read_raw(&r, prs_read_be(&r, APDU_HEAD - sizeof(struct solo_apdu))).len;
		prs_solo_u2f(&solo, c->buffer, c->buffer + APDU_HEAD, (uint32_t)len, &response);
		break;
	case PRS_HID_CANCEL:
		return;
	default:
		refuse(slot, PRS_HID_ERR_INVALID_COMMAND);
		return;
	}
	prs_write_copy(&w, response.data, response.len);
	reply(slot, c->first.command, prs_written(&w));
}

static void
take(size_t slot, const uint8_t report[PRS_HID_REPORT_LEN])
{
	struct client *c = &clients[slot];
	struct prs_hid_packet packet;

	prs_hid_parse(&packet, report);
	if (packet.first) {
		c->first = packet;
		c->message = PRS_WRITER(c->buffer);
		if ((c->message.failed = packet.total > sizeof(c->buffer)))
			refuse(slot, PRS_HID_ERR_INVALID_LENGTH);
	}
	if (!c->message.failed && prs_hid_collect(&c->message, c->first.total, &packet)) {
		serve(slot);
		c->message.failed = true;
	}
}

static void
receive(size_t slot)
{
	uint8_t report[PRS_HID_REPORT_LEN];
	socklen_t size = sizeof(reply_to);

	if (slot == UDP) {
		if (recvfrom(fds[UDP].fd, report, sizeof(report), MSG_TRUNC,
			(struct sockaddr *)&reply_to, &size) != sizeof(report))
			return;
		if (reply_port != 0)
			reply_to.sin_port = htons(reply_port);
	} else if (socket_link.receive(report, fds[slot].fd) != LINK_REPORT) {
		close(fds[slot].fd);
		fds[slot].fd = -1;
		return;
	}
	take(slot, report);
}

static void
accept_client(void)
{
	size_t slot = UDP + 1;

	while (fds[slot].fd >= 0)
		if (++slot == SLOTS)
			errx(1, "too many clients");
	fds[slot].fd = accept(fds[LISTENER].fd, NULL, NULL);
	clients[slot].message.failed = true;
}

/* Listens on a UDP port of 127.0.0.1 that the system chooses, and returns that port. */
static uint16_t
open_udp(void)
{
	struct sockaddr_in address = { .sin_family = AF_INET,
		.sin_addr = { htonl(INADDR_LOOPBACK) } };
	socklen_t size = sizeof(address);

	if ((fds[UDP].fd = socket(AF_INET, SOCK_DGRAM, 0)) < 0 ||
	    bind(fds[UDP].fd, (struct sockaddr *)&address, size) != 0 ||
	    getsockname(fds[UDP].fd, (struct sockaddr *)&address, &size) != 0)
		err(1, "UDP");
	clients[UDP].message.failed = true;
	return ntohs(address.sin_port);
}

static uint16_t
number(const char *text, uint16_t most)
{
	char *end;
	unsigned long value = strtoul(text, &end, 10);

	if (*end != '\0' || value > most)
		errx(2, USAGE);
	return (uint16_t)value;
}

static void
power_up(char *argv[])
{
	struct prs_solo_config config = {
		.role = strcmp(argv[ROLE], "backup") == 0 ? PRS_ROLE_BACKUP : PRS_ROLE_KEY,
		.room = { .entries = number(argv[ENTRIES], UINT16_MAX),
		    .steps = number(argv[STEPS], UINT16_MAX),
		    .prints = (uint8_t)number(argv[FINGERPRINTS], UINT8_MAX) },
		.first_page = FIRST_PAGE,
		.pages = (uint8_t)number(argv[PAGES], UINT8_MAX - FIRST_PAGE),
	};
	enum prs_result r;

	config.mapped = board_open(argv[STATE], config.pages,
	    number(argv[RESIDENTS], MAX_RESIDENTS), strcmp(argv[PRESENCE], "auto") == 0);
	if ((r = prs_solo_start(&solo, &config)) != PRS_OK)
		warnx("%s", prs_strerror(r));
	if (!state->made)
		ctap_reset();
	pin_start();
}

int
main(int argc, char *argv[])
{
	struct listener listener;
	sigset_t signals;

	if (argc != ARGS)
		errx(2, USAGE);
	power_up(argv);
	reply_port = number(argv[REPLY], UINT16_MAX);
	for (size_t slot = 0; slot < SLOTS; slot++)
		fds[slot] = (struct pollfd){ -1, POLLIN, 0 };
	sigemptyset(&signals);
	sigaddset(&signals, SIGTERM);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	if ((fds[SIGNALS].fd = signalfd(-1, &signals, 0)) < 0 ||
	    !listener_open(&listener, argv[SOCKET]))
		return 1;
	fds[LISTENER].fd = listener.fd;
	printf("ready at udp:127.0.0.1:%u\n", open_udp());
	fflush(stdout);
	while (poll(fds, SLOTS, -1) > 0 && fds[SIGNALS].revents == 0) {
		for (size_t slot = UDP; slot < SLOTS; slot++)
			if (fds[slot].revents != 0)
				receive(slot);
		if (fds[LISTENER].revents != 0)
			accept_client();
	}
	listener_close(&listener);
	return 0;
}
