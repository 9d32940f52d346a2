/* A descriptor that carries CTAPHID reports: one client of the socket, or all clients of uhid. */
#ifndef KEY_LINK_H
#define KEY_LINK_H

#include <sys/stat.h>

#include "util/hid_reports.h"

enum link_event {
	LINK_NOTHING,
	LINK_REPORT,
	LINK_NO_CLIENTS, /* the last client has closed the device; others may open it */
	LINK_CLOSED,
};

/* None of these blocks. */
struct link_type {
	enum link_event (*receive)(uint8_t report[PRS_HID_REPORT_LEN], int fd);
	/* A message that is not vital may be left out, for a client that is behind. */
	void (*send)(int fd, struct prs_reports *, bool vital);
};

struct link {
	const struct link_type *type; /* NULL while it is not in use */
	int fd;
	uint32_t number;
};

extern const struct link_type socket_link, uhid_link;

struct listener {
	int fd;
	const char *path;
	struct stat file;
};

/* Prints why, if it fails. */
bool listener_open(struct listener *, const char *path);
void listener_close(struct listener *);

/* Returns the descriptor of a new HID device, or says why not and returns -1. */
int uhid_create(const char *name, uint16_t vendor, uint16_t product);

#endif
