/* Frames a CTAPHID message, and sends its reports over a socket. */
#include <sys/socket.h>

#include "util/hid_reports.h"

void
prs_reports_frame(
    struct prs_reports *reports, uint32_t channel, uint8_t command, struct prs_bytes message)
{
	size_t i = 0;

	while (
	    i < PRS_MAX_REPORTS && prs_hid_frame(reports->report[i], i, channel, command, message))
		i++;
	reports->count = i;
}

void
prs_reports_wipe(struct prs_reports *reports)
{
	prs_wipe(reports->report, reports->count * PRS_HID_REPORT_LEN);
}

bool
prs_reports_send(int socket, struct prs_reports *reports)
{
	const unsigned int count = (unsigned int)reports->count;
	struct mmsghdr headers[PRS_MAX_REPORTS];
	struct iovec parts[PRS_MAX_REPORTS];
	int sent = 0;

	for (unsigned int i = 0; i < count; i++) {
		parts[i] = (struct iovec){ reports->report[i], PRS_HID_REPORT_LEN };
		headers[i].msg_hdr = (struct msghdr){ .msg_iov = &parts[i], .msg_iovlen = 1 };
	}
	for (unsigned int done = 0; sent >= 0 && done < count; done += (unsigned int)sent)
		sent = sendmmsg(socket, &headers[done], count - done, MSG_NOSIGNAL);
	return sent >= 0;
}
