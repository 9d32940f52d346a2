#ifndef PF_DEVICE_DEV_H
#define PF_DEVICE_DEV_H

#include <time.h>

#include "platform/lib/base/context.h"
#include "prs/ext.h"
#include "prs/protocol.h"

/* One operation on its way. */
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
	struct pf_transport *transport; /* beneath it; NULL if that is libfido2's own */
	struct pf_soft *soft; /* in their place; such a backup takes no PIN and no touch */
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
	struct prs_dev *keep_alive; /* one whose ceremony must stay open while this one syncs */
	bool keeps_pin;		    /* for a second ceremony of the same command */
	char pin[PRS_PLATFORM_PIN_SIZE];
	struct prs_writer message; /* the operation and arguments that are being written */
	uint8_t message_buffer[PRS_MAX_REQUEST];
};

/* A device that is not connected yet, or NULL. */
struct prs_dev *pf_dev_new(
    struct prs_platform *, const struct pf_dev_ops *, const char *path, enum prs_dev_kind);

/* Reads the card and id, which a renewal changes. */
enum prs_platform_result pf_dev_identify(struct prs_dev *);
const char *pf_dev_noun(enum prs_dev_kind);
bool pf_dev_is_open(const struct prs_platform *, const char *path);

#endif
