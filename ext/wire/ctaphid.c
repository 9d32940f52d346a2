/* Splits a CTAPHID message into reports, and joins reports into one. */
#include <string.h>

#include "prs/ctaphid.h"

#define FIRST_BIT  0x80U
#define FIRST_DATA (PRS_HID_REPORT_LEN - 7) /* after the channel, command and length */
#define LATER_DATA (PRS_HID_REPORT_LEN - 5) /* after the channel and sequence number */

static size_t
least(size_t a, size_t b)
{
	return a < b ? a : b;
}

void
prs_hid_parse(struct prs_hid_packet *packet, const uint8_t report[PRS_HID_REPORT_LEN])
{
	struct prs_reader r = prs_reader(PRS_BYTES(report, PRS_HID_REPORT_LEN));
	uint32_t type;

	memset(packet, 0, sizeof(*packet));
	packet->channel = prs_read_be(&r, 4);
	type = prs_read_be(&r, 1);
	packet->first = (type & FIRST_BIT) != 0;
	if (packet->first) {
		packet->command = (uint8_t)(type & ~FIRST_BIT);
		packet->total = prs_read_be(&r, 2);
	} else {
		packet->sequence = (uint8_t)type;
	}
	packet->data = r.rest;
}

bool
prs_hid_collect(struct prs_writer *message, size_t total, const struct prs_hid_packet *packet)
{
	prs_write_raw(
	    message, PRS_BYTES(packet->data.ptr, least(packet->data.len, total - message->len)));
	return !message->failed && message->len == total;
}

bool
prs_hid_frame(uint8_t report[PRS_HID_REPORT_LEN], size_t index, uint32_t channel, uint8_t command,
    struct prs_bytes message)
{
	struct prs_writer w = prs_writer(report, PRS_HID_REPORT_LEN);
	struct prs_reader r = prs_reader(message);

	memset(report, 0, PRS_HID_REPORT_LEN);
	prs_write_be(&w, channel, 4);
	if (index == 0) {
		prs_write_be(&w, command | FIRST_BIT, 1);
		prs_write_be(&w, (uint32_t)message.len, 2);
	} else {
		prs_write_be(&w, (uint32_t)index - 1, 1);
		prs_read_raw(&r, FIRST_DATA + (index - 1) * LATER_DATA);
		if (r.rest.len == 0)
			return false;
	}
	prs_write_raw(&w, prs_read_raw(&r, least(r.rest.len, w.size - w.len)));
	return true;
}
