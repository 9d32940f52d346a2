/*
 * One call from the host into the extension: the host, the transaction and the reply. Every other
 * value is a parameter. A function takes its outputs, then the call, and then its inputs.
 *
 * Errors stick, as they do in the CBOR reader. After the first one, nothing more reaches the host,
 * and the host undoes the transaction. Outputs are then still initialised and within their bounds,
 * but mean nothing. An operation is therefore a plain list of its steps.
 *
 * The ceremony lives in RAM and is not undone, so an operation asks prs_ok() before it changes it.
 * There are two exceptions, which both take a right away: a turn of a pairing that fails ends the
 * pairing, and a MEET that fails forgets the key of the last one.
 *
 * Whoever declares a variable that holds a secret wipes it with WIPE().
 */
#ifndef PRS_EXT_CALL_H
#define PRS_EXT_CALL_H

#include <string.h>

#include "prs/ext.h"
#include "prs/protocol.h"
#include "prs/record.h"

#define WIPE(variable) prs_wipe(&(variable), sizeof(variable))

struct prs_call {
	const struct prs_host *host;
	void *arg; /* of the host's callbacks */

	/* The transaction: its first error, and the two buffers that only storage.c uses. */
	enum prs_result status;
	uint8_t *loaded, *scratch;

	/* An operation writes one CBOR array here. If it writes nothing, its result is []. */
	struct prs_writer reply;
};

void prs_call_start(struct prs_call *, struct prs_ext *);
/* Wipes the transaction's buffers, and returns its first error. */
enum prs_result prs_call_finish(struct prs_call *);

static inline bool
prs_ok(const struct prs_call *c)
{
	return c->status == PRS_OK;
}

/* Fails the call with this error unless the condition holds. Returns prs_ok(). */
bool prs_require(struct prs_call *, bool condition, enum prs_result error);
/* The same, unless the reader has read all its input without a fault. */
bool prs_require_end(struct prs_call *, const struct prs_reader *, enum prs_result error);

/* Turns all that was written to the reply into a result of one byte string. */
void prs_reply_wrap(struct prs_call *);
/* Appends a copy of the bytes, and returns a view of the copy. PRS_ERR_LIMIT if it does not fit. */
struct prs_bytes prs_hold(struct prs_writer *, struct prs_call *, struct prs_bytes);
/* Takes back what was written since mark, and returns false, unless it fits with room to spare. */
bool prs_keep_if_fits(struct prs_writer *, size_t mark, size_t spare);
/* Wipes a writer's unused room, which may hold content that was taken back before it was sealed. */
void prs_wipe_room(struct prs_writer *);

/* Shows the prompt, and fails the call unless the user touches the device. */
void prs_confirm(struct prs_call *, const struct prs_prompt *);

#endif
