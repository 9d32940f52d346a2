/* One CTAPHID message, cut into its reports. */
#ifndef PRS_HID_REPORTS_H
#define PRS_HID_REPORTS_H

#include "prs/ctaphid.h"

#define PRS_MAX_REPORTS 129 /* in PRS_HID_MAX_MESSAGE */

struct prs_reports {
	size_t count;
	uint8_t report[PRS_MAX_REPORTS][PRS_HID_REPORT_LEN];
};

void prs_reports_frame(
    struct prs_reports *, uint32_t channel, uint8_t command, struct prs_bytes message);
void prs_reports_wipe(struct prs_reports *);

/* Sends each as a datagram, all in one call so that the reader wakes once. Sets errno if not. */
bool prs_reports_send(int socket, struct prs_reports *);

#endif
