#ifndef PF_DEVICE_OPERATION_H
#define PF_DEVICE_OPERATION_H

#include "platform/lib/device/dev.h"

/* Inside a ceremony every operation is authenticated, both ways. */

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

#endif
