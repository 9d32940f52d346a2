/* Answers one line of prs-rp's input. */
#ifndef PRS_RP_ANSWER_H
#define PRS_RP_ANSWER_H

#include "prs/bytes.h"
#include "prs/rp.h"

#define MAX_LINE ((size_t)1 << 20) /* bytes, without the line's end */

/*
 * Writes the answer to one line to standard output, with no newline. Then clears the site's
 * settings.
 */
void answer(prs_rp_t *, prs_rp_outcome_t *, struct prs_bytes line);

#endif
