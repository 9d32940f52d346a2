/* A host in memory, whose clock, user and failures are the test's to choose. */
#ifndef PRS_FAKE_H
#define PRS_FAKE_H

#include "../unit.h"
#include "prs/ext.h"
#include "prs/protocol.h"
#include "prs/record.h"

#define MAX_VALUES	64
#define MAX_CREDENTIALS 8
#define HOST_CALLBACKS	20 /* those that can fail */

struct value {
	uint8_t name[PRS_MAX_STORAGE_NAME], content[PRS_MAX_STORAGE_VALUE];
	size_t name_len, len; /* a free slot has no name */
};

struct storage {
	struct value values[MAX_VALUES];
	size_t credentials;
	struct {
		uint8_t id[PRS_MAX_KEY_ID], secret[PRS_SECRET_LEN];
	} credential[MAX_CREDENTIALS];
};

/* Its credential ids have the greatest length. */
struct fake {
	struct prs_ext ext;
	struct storage storage;
	uint64_t now_ms;
	enum prs_result touch;
	size_t fail_in; /* if not 0, counts callbacks down to the one that fails */

	/* The platform's side. */
	uint8_t id[PRS_DEVICE_ID_LEN], key[PRS_SECRET_LEN];
	bool in_ceremony;
	uint32_t counter;
	uint8_t message_buffer[PRS_MAX_REQUEST], reply_buffer[2 * PRS_MAX_REPLY];
	struct prs_writer message, reply;
	struct prs_reader result;
};

extern const struct prs_host fake_host;

/* While this is set, transact() first tries each call with each of its callbacks failing. */
extern bool fake_faults;
/* How many different callbacks have been made to fail. */
size_t fake_callbacks_failed(void);

/* If set, it makes each call for transact(). */
extern enum prs_result (*fake_run)(
    struct fake *, enum prs_result (*call)(struct fake *, void *), void *arg);
/* If set, it is shown each key that the extension passes to the host's cryptography. */
extern void (*fake_sees_secret)(const uint8_t secret[PRS_SECRET_LEN]);

/* Makes one call into the extension, with an empty fake->reply, and undoes it if it fails. */
enum prs_result transact(struct fake *, enum prs_result (*call)(struct fake *, void *), void *arg);

#endif
