/* A device, and its operations at the reserved RP id. */
#ifndef PF_DEV_H
#define PF_DEV_H

#include <time.h>

#include "context.h"
#include "prs/ext.h"

#define PF_OK PRS_PLATFORM_OK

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

extern const struct pf_dev_ops pf_fido_ops;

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
	struct prs_dev *waiting; /* one whose ceremony must stay open while this one syncs */
	bool keeps_pin;		 /* for a second ceremony of the same command */
	char pin[PRS_PLATFORM_PIN_SIZE];
	struct prs_writer message; /* the operation and arguments that are being written */
	uint8_t message_buffer[PRS_MAX_REQUEST];
};

/* A device that is not connected yet, or NULL. */
struct prs_dev *pf_dev_new(
    struct prs_platform *, const struct pf_dev_ops *, const char *path, enum prs_dev_kind);

/* Fails for a path on which the extension cannot be used. */
enum prs_platform_result pf_path_check(struct prs_platform *, const char *path);

/* The paths of all FIDO devices, as far as they fit. It opens none on USB as a client. */
void pf_usb_paths(char *out, size_t size);

/* Reads the card and id, which a renewal changes. */
enum prs_platform_result pf_dev_identify(struct prs_dev *);

/* errors.c */

/* Words a code of libfido2 or of the extension, with its remedy. */
enum prs_platform_result pf_dev_fail(struct prs_dev *, int status);
/* Fails unless the whole of a device's result was read. */
enum prs_platform_result pf_dev_parsed(struct prs_dev *, const struct prs_reader *);

/* operation.c. Inside a ceremony every operation is authenticated, both ways. */

/* Starts an operation; the caller writes its arguments. */
struct prs_writer *pf_op(struct prs_dev *, enum prs_op, size_t arguments);
/* Sends it. The result is an array, and lasts until the device's next operation. */
enum prs_platform_result pf_op_call(struct prs_reader *result, struct prs_dev *);
/* The same for a result of a known length, whose head it reads. */
enum prs_platform_result pf_op_tuple(struct prs_reader *result, struct prs_dev *, size_t count);
/* The same for an empty result. */
enum prs_platform_result pf_op_run(struct prs_dev *);
/* Has the device's identity sign a login. */
enum prs_platform_result pf_op_login(
    fido_assert_t *, struct prs_dev *, const uint8_t client_data_hash[PRS_HASH_LEN]);
/* Sends the operation with a PIN, over the hash of its input, which it gives. */
enum prs_platform_result pf_op_verified(struct prs_reader *result,
    uint8_t client_data_hash[PRS_HASH_LEN], struct prs_dev *, const char *pin);

/* pin.c */

/* Asks for the PIN or, if there is none, for one to set. */
enum prs_platform_result pf_pin_get(char pin[PRS_PLATFORM_PIN_SIZE], struct prs_dev *);

/* ceremony.c */

/* What a recovery, transfer or revocation is opened for. The peer is the other device. */
struct pf_terms {
	const uint8_t *lost, *peer;
	const char *lost_name, *key_name;
	bool even_if_last;
};

/* Asks for the PIN, or for a new one if there is none, and a touch. terms may be NULL. */
enum prs_platform_result pf_ceremony_begin(
    struct prs_dev *, enum prs_purpose, const struct pf_terms *terms);
/* Keeps a ceremony from timing out while another device works. The device may be NULL. */
enum prs_platform_result pf_ceremony_keep(struct prs_dev *);
/* Ends the ceremony if there is one, and leaves the last error as it is. */
void pf_ceremony_end(struct prs_dev *);

#endif
