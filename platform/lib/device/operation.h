/*
 * Runs one operation of the extension on a device. Within a ceremony, both the request and the
 * result are authenticated. After a refusal, the device's status holds its code.
 */
#ifndef PF_DEVICE_OPERATION_H
#define PF_DEVICE_OPERATION_H

#include "platform/lib/device/dev.h"
#include "prs/ctaphid.h"

/* Starts an operation with this many arguments, which the caller then writes. */
struct prs_writer *pf_op(struct prs_dev *, enum prs_op, size_t arguments);

/*
 * Sends the operation. The result is an array, and lasts until the device's next operation. After a
 * failure the reader has failed too, so it is safe to read.
 */
enum prs_platform_result pf_op_call(struct prs_reader *result, struct prs_dev *);

/* The same for a result of a known number of items. The reader starts at the first. */
enum prs_platform_result pf_op_tuple(struct prs_reader *result, struct prs_dev *, size_t count);

/* The same for an empty result. */
enum prs_platform_result pf_op_run(struct prs_dev *);

/* Runs LOGIN: the device's identity signs the hash, and the assertion gets the signature. */
enum prs_platform_result pf_op_login(
    fido_assert_t *, struct prs_dev *, const uint8_t client_data_hash[PRS_HASH_LEN]);

/*
 * As pf_op_call(), but with the PIN and a touch. They authorise the hash of the message, which is
 * given back.
 */
enum prs_platform_result pf_op_verified(struct prs_reader *result,
    uint8_t client_data_hash[PRS_HASH_LEN], struct prs_dev *, const char *pin);

/* What a caller may still be using between two operations: the next message, or the last result. */
struct pf_op_state {
	int status, error;
	struct prs_writer message;
	struct prs_bytes output;
	uint8_t message_buffer[PRS_MAX_REQUEST], reply[PRS_HID_MAX_MESSAGE];
};

/* Saves that state of a device with a transport, so that another operation can be slipped in. */
void pf_op_suspend(struct pf_op_state *, const struct prs_dev *);

/* Puts the state back, and wipes the copy. */
void pf_op_resume(struct prs_dev *, struct pf_op_state *);

#endif
