/* CTAP1: FIDO U2F Raw Message Formats, version 1.2. */
#ifndef KEY_U2F_H
#define KEY_U2F_H

#include "authenticator/ctap/device.h"

#define U2F_VERSION "U2F_V2"

enum u2f_status {
	U2F_OK = 0x9000,
	U2F_WRONG_LENGTH = 0x6700,
	U2F_NEEDS_TOUCH = 0x6985, /* SW_CONDITIONS_NOT_SATISFIED */
	U2F_NOT_ALLOWED = 0x6986,
	U2F_WRONG_DATA = 0x6a80,
	U2F_FULL = 0x6a84,
	U2F_WRONG_CONTROL = 0x6a86,
	U2F_UNKNOWN_INSTRUCTION = 0x6d00,
	U2F_UNKNOWN_CLASS = 0x6e00,
	U2F_FAILED = 0x6f00,
};

/* The fields with which both U2F_REGISTER and U2F_AUTHENTICATE start. */
struct u2f_command {
	uint8_t control;
	struct prs_bytes challenge, rp_hash;
	struct prs_reader rest;
};

/* Answers the device's request. The reply counts only with U2F_OK. Commits nothing. */
enum u2f_status u2f_answer(struct prs_writer *reply, struct device *);
enum u2f_status u2f_status(enum prs_result);

/* For the files of this folder. */

enum u2f_status u2f_register(struct prs_writer *, struct device *, struct u2f_command *);
enum u2f_status u2f_authenticate(struct prs_writer *, struct device *, struct u2f_command *);
/* Asks for a touch and returns at once. A site with no name is shown by its hash. */
enum u2f_status u2f_touch(
    struct device *, const char *verb, struct prs_bytes rp_id, const struct u2f_command *);

#endif
