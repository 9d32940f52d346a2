/* A HID device of the kernel's, which every client can use: Documentation/hid/uhid.rst. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/uhid.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "authenticator/transport/link.h"

#define UHID_PATH "/dev/uhid"

/* CTAP 2.1, section 11.2.8.1. */
static const uint8_t report_descriptor[] = {
	0x06, 0xd0, 0xf1,	  /* usage page: FIDO */
	0x09, 0x01,		  /* usage: CTAPHID */
	0xa1, 0x01,		  /* collection: application */
	0x09, 0x20,		  /*   usage: data in */
	0x15, 0x00,		  /*   logical minimum */
	0x26, 0xff, 0x00,	  /*   logical maximum */
	0x75, 0x08,		  /*   bits in a field */
	0x95, PRS_HID_REPORT_LEN, /*   fields */
	0x81, 0x02,		  /*   input */
	0x09, 0x21,		  /*   usage: data out */
	0x15, 0x00,		  /*   logical minimum */
	0x26, 0xff, 0x00,	  /*   logical maximum */
	0x75, 0x08,		  /*   bits in a field */
	0x95, PRS_HID_REPORT_LEN, /*   fields */
	0x91, 0x02,		  /*   output */
	0xc0,			  /* end of collection */
};

static bool
put(int fd, const struct uhid_event *event)
{
	return write(fd, event, sizeof(*event)) == (ssize_t)sizeof(*event);
}

static enum link_event
take_output(uint8_t report[PRS_HID_REPORT_LEN], const struct uhid_output_req *output)
{
	struct prs_reader r = prs_reader(PRS_BYTES(output->data, output->size));

	/* hidraw passes on the report number that clients write first. */
	if (output->size == PRS_HID_REPORT_LEN + 1)
		prs_read_raw(&r, 1);
	prs_copy(report, prs_read_raw(&r, PRS_HID_REPORT_LEN));
	return prs_read_end(&r) ? LINK_REPORT : LINK_NOTHING;
}

/*
 * The key has no feature reports. A request for one must be refused, or the kernel keeps the client
 * waiting.
 */
static void
refuse_feature(int fd, const struct uhid_event *asked)
{
	struct uhid_event answer = { 0 };

	if (asked->type == UHID_GET_REPORT) {
		answer.type = UHID_GET_REPORT_REPLY;
		answer.u.get_report_reply.id = asked->u.get_report.id;
		answer.u.get_report_reply.err = EIO;
	} else {
		answer.type = UHID_SET_REPORT_REPLY;
		answer.u.set_report_reply.id = asked->u.set_report.id;
		answer.u.set_report_reply.err = EIO;
	}
	put(fd, &answer);
}

static enum link_event
uhid_receive(uint8_t report[PRS_HID_REPORT_LEN], int fd)
{
	struct uhid_event event = { 0 };

	if (read(fd, &event, sizeof(event)) < 0)
		return errno == EAGAIN ? LINK_NOTHING : LINK_CLOSED;
	switch (event.type) {
	case UHID_OUTPUT:
		return take_output(report, &event.u.output);
	case UHID_CLOSE:
		return LINK_NO_CLIENTS;
	case UHID_GET_REPORT:
	case UHID_SET_REPORT:
		refuse_feature(fd, &event);
		return LINK_NOTHING;
	default:
		return LINK_NOTHING;
	}
}

static void
uhid_send(int fd, struct prs_reports *reports, bool vital)
{
	struct uhid_event event = { .type = UHID_INPUT2, .u.input2.size = PRS_HID_REPORT_LEN };

	for (size_t i = 0; i < reports->count; i++) {
		memcpy(event.u.input2.data, reports->report[i], PRS_HID_REPORT_LEN);
		if (!put(fd, &event) && vital)
			warn("cannot write to " UHID_PATH);
	}
}

const struct link_type uhid_link = { uhid_receive, uhid_send };

static void
explain_open_failure(void)
{
	if (errno == ENOENT || errno == ENODEV || errno == ENXIO)
		warnx(UHID_PATH " is missing. Run \"modprobe uhid\" as root, or use --socket.");
	else if (errno == EACCES || errno == EPERM)
		warnx("you may not open " UHID_PATH ". Install the udev rules that prs-key(1) "
		      "describes, or use --socket.");
	else
		warn("cannot open " UHID_PATH);
}

int
uhid_create(const char *name, uint16_t vendor, uint16_t product)
{
	struct uhid_event event = {
		.type = UHID_CREATE2,
		.u.create2 = {
			.rd_size = sizeof(report_descriptor),
			.bus = BUS_USB, /* libfido2 lists no other kind */
			.vendor = vendor,
			.product = product,
		},
	};
	int fd = open(UHID_PATH, O_RDWR | O_NONBLOCK | O_CLOEXEC);

	if (fd < 0) {
		explain_open_failure();
		return -1;
	}
	snprintf(
	    (char *)event.u.create2.name, sizeof(event.u.create2.name), "prsRecovery %s", name);
	memcpy(event.u.create2.rd_data, report_descriptor, sizeof(report_descriptor));
	if (!put(fd, &event)) {
		warn("cannot create a HID device");
		close(fd);
		return -1;
	}
	return fd;
}
