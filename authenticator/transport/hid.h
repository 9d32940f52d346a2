/*
 * CTAPHID transactions: CTAP 2.1, section 11.2.
 *
 * One request runs at a time. Section 11.2.5.1 says to tell all other channels at once that the key
 * is busy, but browsers and libfido2 then give up. So their requests wait in a queue, unless the
 * running request is waiting for a touch.
 */
#ifndef KEY_HID_H
#define KEY_HID_H

#include "authenticator/transport/link.h"
#include "authenticator/transport/worker.h"

#define HID_MAX_TRANSACTIONS 16

enum transaction_state {
	HID_FREE,
	HID_RECEIVING,
	HID_WAITING,
	HID_WORKING,
};

struct transaction {
	enum transaction_state state;
	const struct link *link; /* each link has its own channels */
	uint32_t channel;
	uint64_t turn;	   /* lower for one that began earlier */
	uint64_t heard_ms; /* when its last report came */
	uint64_t keepalive_ms;
	uint8_t command, sequence;
	bool cancelled;
	size_t total;
	struct prs_writer message;
	uint8_t buffer[PRS_HID_MAX_MESSAGE];
};

/* Starts zeroed, with the worker open. */
struct hid {
	struct worker worker;
	struct transaction *working; /* the one that has the worker, or NULL */
	uint32_t last_channel;
	uint64_t last_turn;
	struct transaction transactions[HID_MAX_TRANSACTIONS];
};

void hid_receive(struct hid *, const struct link *, const uint8_t report[PRS_HID_REPORT_LEN]);
/* Whether the link is in the middle of a message. */
bool hid_is_receiving(const struct hid *, const struct link *);
/* Ends the link's transactions with no reply. */
void hid_abandon(struct hid *, const struct link *);
/* Call when the worker is done. */
void hid_finish(struct hid *);
/*
 * Does what is due; call it after the others, and again within hid_timeout(), which is for poll().
 * quiet says that no link has a report waiting.
 */
void hid_tick(struct hid *, bool quiet);
int hid_timeout(const struct hid *);

#endif
