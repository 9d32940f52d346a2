/* The authenticator, above its transport. */
#ifndef KEY_DEVICE_H
#define KEY_DEVICE_H

#include "authenticator/attestation/attestation.h"
#include "authenticator/ctap/assertion.h"
#include "authenticator/ctap/listing.h"
#include "authenticator/ctap/token.h"
#include "authenticator/presence.h"

/*
 * The maxMsgSize that clients are told. Linux queues 31 reports for a uhid device and drops the
 * rest, so a longer request arrives whole only if the key reads in time. Such a request is accepted
 * too.
 */
#define DEVICE_MAX_MESSAGE 1792

#define DEVICE_MAX_LARGE_BLOBS 65536
#define DEVICE_NEXT_MS	       30000 /* between the requests of one enumeration */

/* The commands that prs/ctap.h does not name. */
enum ctap_command {
	CTAP_GET_INFO = 0x04,
	CTAP_CLIENT_PIN = 0x06,
	CTAP_RESET = 0x07,
	CTAP_GET_NEXT_ASSERTION = 0x08,
	CTAP_CREDENTIAL_MANAGEMENT = 0x0a,
	CTAP_SELECTION = 0x0b,
	CTAP_LARGE_BLOBS = 0x0c,
	CTAP_CONFIG = 0x0d,
	CTAP_CREDENTIAL_MANAGEMENT_PREVIEW = 0x41,
};

/* The map keys in a request of authenticatorConfig or of credential management. */
enum wrapper_key {
	WRAPPER_SUBCOMMAND = 0x01,
	WRAPPER_ARGUMENTS = 0x02,
	WRAPPER_PROTOCOL = 0x03,
	WRAPPER_AUTH = 0x04,
};

/* A large-blob array that is coming in fragments. */
struct upload {
	uint64_t sender;
	struct prs_writer array;
	uint8_t buffer[DEVICE_MAX_LARGE_BLOBS];
};

struct device {
	struct store *store;
	const struct presence *presence;
	const struct key_attestation *attestation;
	struct request *request; /* the one that is being answered */
	uint64_t started_ms;
	struct prs_host host;

	/* The rest is not stored. It is lost when the key stops, and cleared by a reset. */
	struct pin_agreement agreements[PIN_PROTOCOLS];
	unsigned int wrong_pins; /* in a row */
	struct token token;
	struct assertions assertions;
	struct credential_listing listing;
	struct upload upload;
	struct prs_ext ext;
};

/* The device must be stopped also if it fails to start. */
enum prs_result device_start(
    struct device *, struct store *, const struct presence *, const struct key_attestation *);
void device_stop(struct device *);
/* Forgets all that is not stored. */
enum prs_result device_forget(struct device *);

/* Deletes a credential, and has the extension mark its record. */
enum prs_result device_delete(
    struct device *, const uint8_t rp_hash[PRS_HASH_LEN], struct prs_bytes id);

/* Writes the reply and its status, once all that the request changed is on the disk. */
void device_answer(struct prs_writer *reply, struct device *, struct request *);

/* The commands. Each writes its reply's map, if it has one, and returns the status. */
ctap_status ctap_make_credential(struct prs_writer *, struct device *, struct prs_bytes parameters);
ctap_status ctap_get_assertion(struct prs_writer *, struct device *, struct prs_bytes parameters);
ctap_status ctap_get_next_assertion(
    struct prs_writer *, struct device *, struct prs_bytes parameters);
ctap_status ctap_get_info(struct prs_writer *, struct device *, struct prs_bytes parameters);
ctap_status ctap_client_pin(struct prs_writer *, struct device *, struct prs_bytes parameters);
ctap_status ctap_reset(struct prs_writer *, struct device *, struct prs_bytes parameters);
ctap_status ctap_credential_management(
    struct prs_writer *, struct device *, struct prs_bytes parameters);
ctap_status ctap_credential_management_preview(
    struct prs_writer *, struct device *, struct prs_bytes parameters);
ctap_status ctap_selection(struct prs_writer *, struct device *, struct prs_bytes parameters);
ctap_status ctap_large_blobs(struct prs_writer *, struct device *, struct prs_bytes parameters);
ctap_status ctap_config(struct prs_writer *, struct device *, struct prs_bytes parameters);

#endif
