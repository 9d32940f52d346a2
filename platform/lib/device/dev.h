/* A device: an authenticator, or a backup that runs in this process. */
#ifndef PF_DEVICE_DEV_H
#define PF_DEVICE_DEV_H

#include <time.h>

#include "platform/lib/base/context.h"
#include "prs/ext.h"
#include "prs/protocol.h"

/* What is sent along with one operation's message. */
struct pf_exchange {
	fido_assert_t *assert; /* gets the assertion */
	uint8_t client_data_hash[PRS_HASH_LEN];
	const char *pin; /* or NULL */
};

/* What differs between an authenticator and a backup that runs in this process. */
struct pf_dev_ops {
	/* Sends the message and sets the status. The output lasts until the next operation. */
	enum prs_platform_result (*send)(
	    struct prs_bytes *output, struct prs_dev *, const struct pf_exchange *);
	void (*close)(struct prs_dev *);
};

struct prs_dev {
	const struct pf_dev_ops *ops;
	struct prs_platform *platform;
	struct prs_dev *next;
	fido_dev_t *fido;
	struct pf_transport *transport; /* beneath fido; NULL if libfido2 uses its own */
	struct pf_soft *soft;		/* set in place of those two for a soft backup */
	char *path;
	const char *noun; /* "key", "backup" or "device" */
	struct prs_card card;
	uint8_t id[PRS_DEVICE_ID_LEN];
	int status; /* of the last operation: libfido2's code, or an enum prs_result */
	struct pf_ceremony {
		bool open;
		enum prs_purpose purpose;
		uint8_t key[PRS_SECRET_LEN];
		uint32_t counter;
		time_t used;
	} ceremony;
	struct prs_dev *keep_alive; /* a device whose ceremony this one's work must keep open */
	bool keeps_pin;		    /* the next ceremony keeps its PIN for the one after */
	char pin[PRS_PLATFORM_PIN_SIZE];
	struct prs_writer message; /* the operation and arguments that are being written */
	uint8_t message_buffer[PRS_MAX_REQUEST];
};

/*
 * Makes a device that is not connected yet, and adds it to the platform's list. NULL if memory ran
 * out.
 */
struct prs_dev *pf_dev_new(
    struct prs_platform *, const struct pf_dev_ops *, const char *path, enum prs_dev_kind);

/* Reads the device's card and id. Call it again after a renewal, which changes both. */
enum prs_platform_result pf_dev_identify(struct prs_dev *);

/* "key", "backup" or "device". NULL if there is no such kind. */
const char *pf_dev_noun(enum prs_dev_kind);

/* Whether one of the platform's open devices has this path. */
bool pf_dev_is_open(const struct prs_platform *, const char *path);

#endif
